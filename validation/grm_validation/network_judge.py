"""Regret in a network, from sums over its meetings."""

from fractions import Fraction
from functools import cached_property
from typing import Any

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
# A player's tables are added up over this many of the outcomes that can occur, at most.
_MOST_OUTCOMES = 10_000


class NetworkJudge(CompactJudge[NetworkGame]):
    @cached_property
    def scale(self) -> NetworkScale:
        return NetworkScale(self.game)

    def _sums(self, flat: Floats, likeliest: Ints) -> Sums:
        firsts = self._starts[:-1]
        # Measured from each table's anchor, floats lose nothing to an offset.
        anchors, sums = np.zeros(len(firsts)), np.zeros((4, len(flat)))
        for members, tables in stacks_of(self.game):
            places = [
                firsts[own, None] + np.arange(size)
                for own, size in zip(members.T, tables.shape[2:], strict=True)
            ]
            weights, chosen = [flat[own] for own in places], [*likeliest[members.T]]
            meetings = np.arange(len(members))
            at_likeliest = np.moveaxis(tables, 1, -1)[meetings, *chosen]
            anchors += np.bincount(members.ravel(), at_likeliest.ravel(), len(firsts))
            for seat, own in enumerate(places):
                own_last = np.moveaxis(tables[:, seat], seat + 1, -1)
                line = own_last[meetings, *chosen[:seat], *chosen[seat + 1 :]]
                anchor = at_likeliest[:, seat, None]
                cells = own_last.reshape(len(own), -1, own.shape[1]) - anchor[:, None]
                chances = _joint(len(members), weights[:seat] + weights[seat + 1 :])
                terms = [np.einsum("mcs,mc->ms", each, chances) for each in (cells, np.abs(cells))]
                terms += [line - anchor, (np.abs(line) + np.abs(anchor)) * (line != anchor)]
                sums += [np.bincount(own.ravel(), each.ravel(), len(flat)) for each in terms]
        values, distances, changes, sizes = sums
        across = self.scale.spacings_across(changes, sizes)

        def least_scales() -> Floats:
            # However the tables cancel, a payoff lies no nearer to its anchor than its mean does.
            return self.scale.least(np.add.reduceat(flat * np.abs(values), firsts), across)

        def scale_of(player: int) -> float:
            spread = self._spread(player, flat, likeliest)
            return self.scale.at(player, likeliest, spread, across[player])

        # Huge amounts that cancel may have rounded away the ordinary ones in a good deviation.
        in_play = self._shortfalls(values) < _ROUNDING * distances
        largest = np.maximum.reduceat(distances * in_play, firsts)
        for player in np.flatnonzero(largest / STRETCH > least_scales()).tolist():
            values[firsts[player] : self._starts[player + 1]] = self._exact(player, flat, likeliest)
        payoffs = anchors + np.add.reduceat(flat * values, firsts)
        return Sums(values, payoffs, least_scales(), scale_of)

    def _spread(self, player: int, flat: Floats, likeliest: Ints) -> float:
        """Return the expected distance of a player's payoff from its anchor.

        The tables are added up first, so that huge amounts can cancel. The members of the widest
        come first, and what the rest add by mixing is counted table by table.
        """
        seats = sorted(seats_of(self.game, player), key=lambda seat: -np.ptp(seat.table))
        members = [player, *(member for seat in seats for member in seat.members)]
        weights = {member: self._own(member, flat) for member in members}
        choices, chances = dict[int, Any](), np.ones(1)
        for member, own in weights.items():
            if len(used := np.flatnonzero(own)) * len(chances) <= _MOST_OUTCOMES:
                choices = {other: each.repeat(len(used)) for other, each in choices.items()}
                choices[member] = np.tile(used, len(chances))
                chances = np.outer(chances, own[used]).ravel()
        total, apart = 0.0, 0.0
        for _, group, place, table in seats:
            held = table
            for axis, member in enumerate(group):
                held = held if member in choices else held.take([likeliest[member]], axis)
            total += held[*(choices.get(i, 0) for i in group)] - table[*likeliest[list(group)]]
            distances = expected(np.abs(table - held), [weights[i] for i in group], place)
            apart += distances @ weights[player]
        return float(np.sum(np.abs(total) * chances) + apart)

    def _exact(self, player: int, flat: Floats, likeliest: Ints) -> Floats:
        values = np.zeros(self.game.shape[player], dtype=object)
        for _, members, place, table in seats_of(self.game, player):
            weights = [to_fractions(self._own(member, flat), False) for member in members]
            cells = to_fractions(table, False) - Fraction(table[*likeliest[list(members)]])
            values += expected(cells, [own / own.sum() for own in weights], place)
        return values.astype(float)

    def _own(self, player: int, flat: Floats) -> Floats:
        return flat[self._starts[player] : self._starts[player + 1]]


def _joint(meetings: int, weights: list[Floats]) -> Floats:
    """Return, for each meeting, the chance of each combination of these seats' strategies."""
    chances = np.ones((meetings, 1))
    for own in weights:
        chances = (chances[:, :, None] * own[:, None, :]).reshape(meetings, -1)
    return chances
