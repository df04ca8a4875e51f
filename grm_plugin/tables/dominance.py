"""Removing dominated strategies, and putting the answer to what is left back in place."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Ints
from grm_adapters.forms.payoffs import by_own_strategy
from grm_plugin.runtime.clock import Clock

# What a few calls to NumPy cost, on the scale of a kernel's multiply-adds.
NUMPY_CALL_WORK = 50_000

# The last also removes all but one of the strategies that pay their player alike.
Relation = Literal["strict", "weak", "weak or equal"]
# A whole number for each strategy in use. Its weight is its share of their sum.
Mixture = dict[int, int]


class Elimination:
    """Each round removes the strategies that another dominates, given the earlier rounds.

    `tables` holds each player's payoffs, or any numbers in the same order.
    """

    def __init__(
        self, tables: Sequence[NDArray[Any]] | NDArray[Any], relation: Relation = "strict"
    ) -> None:
        self._tables, self._relation, self.round = tables, relation, 0
        self.alive = [np.ones(size, dtype=bool) for size in tables[0].shape]
        # Each has its round, player and strategy, and what dominates that.
        self.removals: list[tuple[int, int, int, Mixture]] = []

    @property
    def kept(self) -> list[Ints]:
        return list(map(np.flatnonzero, self.alive))

    def rounds(self) -> Iterator[int]:
        """Yield the work of each short stretch. It is safe to stop after any."""
        players = due = list(range(len(self.alive)))
        while due:
            self.round, kept, done = self.round + 1, self.kept, len(self.removals)
            for player in due:
                rows = by_own_strategy(self._tables[player][np.ix_(*kept)], player)
                yield from self._strike(player, kept, rows)
            shrunk = {player for _, player, *_ in self.removals[done:]}
            due = [player for player in players if shrunk - {player}]

    def finish(self, clock: Clock) -> bool:
        """Tell whether the last round ended in time."""
        return all(clock.running() for _ in self.rounds())

    def _strike(self, player: int, kept: list[Ints], rows: NDArray[Any]) -> Iterator[int]:
        own, is_safe = kept[player], self._plainly_undominated(rows)
        standing, others = np.flatnonzero(is_safe), np.flatnonzero(~is_safe)
        # In lexicographic order, a row comes after any that dominates it.
        others = others[np.lexsort(-rows[others].T[::-1])] if len(others) > 1 else others
        yield 4 * NUMPY_CALL_WORK + 30 * rows.size
        for j in others.tolist():
            rivals, work = self._dominating(rows, j, standing)
            if len(rivals):
                self._remove(player, own[j], {int(own[rivals[0]]): 1})
            else:
                standing = np.append(standing, j)
            yield work

    def _plainly_undominated(self, rows: NDArray[Any]) -> NDArray[np.bool_]:
        """Mark the best responses to something, and where ties count, only the sole ones."""
        best = rows == rows.max(axis=0)
        if self._relation != "strict":
            best &= best.sum(axis=0) == 1
        safe: NDArray[np.bool_] = best.any(axis=1)
        return safe

    def _dominating(self, rows: NDArray[Any], j: int, rivals: Ints) -> tuple[Ints, int]:
        """Return those rivals that dominate row `j`, and the work."""
        beats = np.greater if self._relation == "strict" else np.greater_equal
        first, width, work = 0, 8, 0
        # Most rivals fall within a few columns.
        while len(rivals) and first < rows.shape[1]:
            columns = slice(first, first + width)
            work += NUMPY_CALL_WORK + 10 * len(rivals) * min(width, rows.shape[1])
            rivals = rivals[beats(rows[rivals, columns], rows[j, columns]).all(axis=1)]
            first, width = first + width, 4 * width
        if self._relation == "weak":
            rivals = rivals[(rows[rivals] != rows[j]).any(axis=1)]
        return rivals, work

    def _remove(self, player: int, strategy: int, by: Mixture) -> None:
        self.alive[player][strategy] = False
        self.removals.append((self.round, player, int(strategy), by))


def undominated(table: NDArray[Any], clock: Clock) -> list[Ints]:
    """Return each player's strategies that outlast the repeated removal of strictly dominated."""
    elimination = Elimination(table)
    elimination.finish(clock)
    return elimination.kept


def flat_positions(kept: Sequence[Ints], shape: Sequence[int]) -> Ints:
    """Return where the kept strategies lie in a flat profile of the whole game."""
    firsts = np.cumsum([0, *shape[:-1]])
    return np.concatenate([own + first for own, first in zip(kept, firsts, strict=True)])
