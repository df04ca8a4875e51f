"""A mixture that dominates a strategy, with few and simple weights; or the proof that none does."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Floats, Game, Ints, Objects
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.game import exact_cells
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import Mask
from grm_plugin.search.rational import as_fractions
from grm_plugin.tables.dominance import Mixture

from ..bounds import EPS, TINY, rounded_product
from .programs import Optimum, in_floats, in_integers

# A linear program cannot see ordinary gaps beside those that are this many times wider.
_WIDEST_GAP = 1e6
# Trying every pair of rivals takes a few milliseconds up to this many comparisons.
_PAIR_CELLS = 400_000
# Every denominator up to this is tried, and then the powers of ten.
_SIMPLE_DENOMINATOR = 100
# Nobody reads a wider mixture, so it is not worth a program for each member that might go.
_MOST_PRUNED = 12


class Belief(NamedTuple):
    """The columns that it weighs, and the rows that it proves undominated."""

    columns: Ints
    best_responses: Ints


class Rivals:
    """Some strategies of one player, against what is left of the others'.

    `cells` holds their flat positions in the game's table, a row for each strategy.
    """

    def __init__(self, game: Game, player: int, cells: Ints, weak: bool, clock: Clock) -> None:
        self._game, self._player, self._cells = game, player, cells
        self._weak, self._clock = weak, clock
        scale = conditioned(game).scales[player]
        self._floats: Floats = scale.payoffs.take(cells)
        self._units = np.ptp(self._floats, axis=0).clip(TINY, max(scale.ordinary.range, TINY))

    def plain_best_responses(self, rows: Ints) -> Mask:
        """Mark the rows that are best when the others play where those rows lose least."""
        regrets = self._floats.max(axis=0) - self._floats[rows]
        in_order, found = np.sort(regrets, axis=1), np.zeros(len(rows), dtype=bool)
        width = regrets.shape[1]
        while (width := width // 2) and not found.all():
            self._clock.check()
            beliefs = (in_order[~found, width, None] - regrets[~found]).clip(min=0)
            found[~found] = self._are_clearly_best(rows[~found], beliefs)
        return found

    def contest(self, j: int) -> Mixture | Belief:
        rivals = np.delete(np.arange(len(self._cells)), j)
        found = self._pair(j, rivals) or self._search(j, rivals)
        if isinstance(found, Belief) or len(found) > _MOST_PRUNED:
            return found
        for lightest in sorted(found, key=found.__getitem__):
            if lightest in found and len(found) > 2:
                fewer = self._search(j, np.setdiff1d(list(found), [lightest]))
                found = found if isinstance(fewer, Belief) else fewer
        return found

    def _pair(self, j: int, rivals: Ints) -> Mixture | None:
        """Take the two rivals with the widest interval of weights that serve, at its middle."""
        if len(rivals) ** 2 * self._cells.shape[1] > _PAIR_CELLS:
            return None
        gaps = self._gaps(j, rivals)
        losses, gains = (EPS * (not self._weak) - gaps).clip(min=0)[:, None], gaps.clip(min=0)
        # The least weight that the second needs to make up for the first's losses.
        needs = (losses / (losses + gains).clip(min=TINY)).max(axis=2)
        room = 1 - needs - needs.T
        first, second = np.unravel_index(room.argmax(), room.shape)
        if first == second or room.max() < -4 * EPS:
            return None
        weights = np.array([needs[second, first], needs[first, second]]) + room.max() / 2
        return self._simplest(j, rivals[[first, second]], weights)

    def _search(self, j: int, rivals: Ints) -> Mixture | Belief:
        rough = in_floats(self._gaps(j, rivals), self._weak, self._clock)
        if rough.mixture_wins and (found := self._simplest(j, rivals[rough.rows], rough.weights)):
            return found
        belief = np.zeros((1, self._cells.shape[1]))
        belief[0, rough.columns] = rough.belief / self._units[rough.columns] * self._units.min()
        if self._are_clearly_best(np.array([j]), belief, np.append(rivals, j)):
            return Belief(np.flatnonzero(belief), np.array([j]))
        return self._search_exactly(j, rivals, rough)

    def _search_exactly(self, j: int, rivals: Ints, rough: Optimum) -> Mixture | Belief:
        gaps = self._all_exact[rivals] - self._all_exact[j]
        rows, columns = rough.rows[rough.weights > 0], rough.columns[rough.belief > 0]
        if self._weak:
            # A mixture that never loses must gain in the sum of the columns.
            gaps, columns = np.column_stack([gaps.sum(axis=1), gaps]), np.append(0, columns + 1)
        best = in_integers(gaps, rows, columns, self._weak, self._clock)
        if best.mixture_wins:
            found = self._simplest(j, rivals[best.rows], best.weights)
            assert found
            return found
        tied = rivals[gaps[:, best.columns] @ best.belief == 0]
        weighed = np.arange(self._cells.shape[1]) if self._weak else best.columns[best.belief > 0]
        return Belief(weighed, np.append(tied, j))

    def _simplest(self, j: int, rows: Ints, weights: NDArray[Any]) -> Mixture | None:
        """Round the weights to the least denominator at which they dominate, exactly."""
        used = np.argsort(weights, kind="stable")[np.count_nonzero(weights <= 0) :]
        rows, (whole, total) = rows[used], over_one_denominator(as_fractions(weights[used]))
        tens = (10**digits for digits in range(3, total.bit_length() * 3 // 10))
        bottoms = np.array([*range(2, _SIMPLE_DENOMINATOR + 1), *tens, total], dtype=object)
        # Rounding the running sums keeps the total.
        sums = (2 * np.outer(bottoms, np.cumsum(whole)) + total) // (2 * total)
        tops = np.diff(sums, prepend=0)
        values, errors = rounded_product(
            (tops / bottoms[:, None]).astype(float), self._floats[rows]
        )
        if not (may_hold := (values + errors >= self._floats[j]).all(axis=1)).any():
            return None
        exact = self._exact(np.append(rows, j))
        gaps = exact[:-1] - exact[-1]
        for counts in tops[may_hold]:
            self._clock.check()
            gains = counts @ gaps
            if gains.min() > 0 or (self._weak and gains.min() == 0 < gains.max()):
                return {int(row): top for row, top in zip(rows, counts, strict=True) if top}
        return None

    def _are_clearly_best(self, rows: Ints, beliefs: Floats, among: Ints | None = None) -> Mask:
        """Tell whether each row beats all others under its belief, by more than rounding."""
        among = np.arange(len(self._cells)) if among is None else among
        beliefs = beliefs / beliefs.sum(axis=1, keepdims=True).clip(min=TINY)
        values, errors = rounded_product(beliefs, self._floats[among].T)
        is_own = among == rows[:, None]
        best: Mask = (values - errors)[is_own] > np.where(is_own, -np.inf, values + errors).max(1)
        return best

    def _gaps(self, j: int, rivals: Ints) -> Floats:
        widest = _WIDEST_GAP * self._units
        gaps: Floats = (self._floats[rivals] - self._floats[j]).clip(-widest, widest) / self._units
        return gaps

    def _exact(self, rows: Any) -> Objects:
        index = np.unravel_index(self._cells[rows], self._game.shape)
        return over_one_denominator(exact_cells(self._game, self._player, index), True)[0]

    @cached_property
    def _all_exact(self) -> Objects:
        return self._exact(...)
