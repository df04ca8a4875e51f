"""Regret in a network, from sums over its meetings."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from grm_adapters import Floats, Ints, NetworkGame
from grm_adapters.forms.network import seats_of, stacks_of
from grm_adapters.forms.network_scale import NetworkScale
from grm_adapters.forms.payoffs import to_fractions
from grm_adapters.forms.scale import STRETCH

from .compact_judge import CompactJudge, Sums
from .continuum import expected

# A float sum is taken to be right to this share of the size of its terms.
_ROUNDING = 1e-13


class NetworkJudge(CompactJudge[NetworkGame]):
    @cached_property
    def scale(self) -> NetworkScale:
        return NetworkScale(self.game)

    def _sums(self, flat: Floats, likeliest: Ints) -> Sums:
        firsts = self._starts[:-1]
        # Measured from each table's anchor, floats lose nothing to an offset.
        values, distances, anchors = np.zeros(len(flat)), np.zeros(len(flat)), np.zeros(len(firsts))
        for members, tables in stacks_of(self.game):
            places = [
                firsts[own, None] + np.arange(size)
                for own, size in zip(members.T, tables.shape[2:], strict=True)
            ]
            weights = [flat[own] for own in places]
            at_likeliest = np.moveaxis(tables, 1, -1)[
                np.arange(len(members)), *likeliest[members.T]
            ]
            anchors += np.bincount(members.ravel(), at_likeliest.ravel(), len(firsts))
            for seat, own in enumerate(places):
                cells = np.moveaxis(tables[:, seat], seat + 1, 1).reshape(*own.shape, -1)
                cells = cells - at_likeliest[:, seat, None, None]
                chances = _joint(len(members), weights[:seat] + weights[seat + 1 :])
                for total, terms in (values, cells), (distances, np.abs(cells)):
                    sums = np.einsum("msc,mc->ms", terms, chances)
                    total += np.bincount(own.ravel(), sums.ravel(), len(flat))
        spreads = np.add.reduceat(flat * distances, firsts)
        # Huge amounts that cancel may have rounded away the ordinary ones in a good deviation.
        in_play = self._shortfalls(values) < _ROUNDING * distances
        largest = np.maximum.reduceat(distances * in_play, firsts)
        for player in np.flatnonzero(largest / STRETCH > self._least_scales(spreads)).tolist():
            values[firsts[player] : self._starts[player + 1]] = self._exact(player, flat, likeliest)
        return Sums(values, anchors + np.add.reduceat(flat * values, firsts), spreads)

    def _exact(self, player: int, flat: Floats, likeliest: Ints) -> Floats:
        values = np.zeros(self.game.shape[player], dtype=object)
        for _, members, place, table in seats_of(self.game, player):
            weights = [to_fractions(flat[slice(*self._starts[i : i + 2])], False) for i in members]
            cells = to_fractions(table, False) - Fraction(table[*likeliest[list(members)]])
            values += expected(cells, weights, place)
        return values.astype(float)

    def _least_scales(self, spreads: Floats) -> Floats:
        return self.scale.least(spreads)

    def _scale(self, player: int, likeliest: Ints, spread: float) -> float:
        return self.scale.at(player, likeliest, spread)


def _joint(meetings: int, weights: list[Floats]) -> Floats:
    """Return, for each meeting, the chance of each combination of these seats' strategies."""
    chances = np.ones((meetings, 1))
    for own in weights:
        chances = (chances[:, :, None] * own[:, None, :]).reshape(meetings, -1)
    return chances
