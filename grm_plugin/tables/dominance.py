"""Removing dominated strategies, and putting the answer to what is left back in place."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Ints
from grm_adapters.forms.payoffs import by_own_strategy
from grm_plugin.runtime.clock import Clock

# What a few calls to NumPy cost, on the scale of a kernel's multiply-adds.
NUMPY_CALL_WORK = 50_000


def undominated(table: NDArray[Any], clock: Clock) -> list[Ints]:
    """Return each player's strategies that outlast the repeated removal of strictly dominated."""
    steps = removals(table, False, [np.arange(size) for size in table.shape[1:]])
    kept, _ = next(steps)
    while clock.running() and (step := next(steps, None)):
        kept, _ = step
    return kept


def removals(
    table: NDArray[Any], weakly: bool, kept: list[Ints]
) -> Iterator[tuple[list[Ints], int]]:
    """Yield the strategies that are left after each short stretch of work, and that work."""
    player = unchanged = 0
    yield kept, 0
    while unchanged < len(kept):
        rows = by_own_strategy(table[player][np.ix_(*kept)], player)
        alive = np.ones(len(rows), dtype=bool)
        for work in _strike_dominated(rows, alive, weakly):
            yield kept, work
        unchanged = unchanged + 1 if alive.all() else 1
        kept = [own[alive] if p == player else own for p, own in enumerate(kept)]
        player = (player + 1) % len(kept)
    yield kept, 0


def _strike_dominated(rows: NDArray[Any], alive: NDArray[np.bool_], weakly: bool) -> Iterator[int]:
    beats = np.greater_equal if weakly else np.greater
    # A best response to something is not dominated, and where ties count, a sole one is not.
    best = rows == rows.max(axis=0)
    safe = (best & (best.sum(axis=0) == 1) if weakly else best).any(axis=1)
    yield 4 * NUMPY_CALL_WORK + 30 * rows.size
    for j in np.flatnonzero(~safe)[::-1]:
        alive[j], work = False, 0
        rivals, first, width = np.flatnonzero(alive), 0, 8
        # Most rivals fall within a few columns.
        while len(rivals) and first < rows.shape[1]:
            columns = slice(first, first + width)
            work += NUMPY_CALL_WORK + 10 * len(rivals) * min(width, rows.shape[1])
            rivals = rivals[beats(rows[rivals, columns], rows[j, columns]).all(axis=1)]
            first, width = first + width, 4 * width
        alive[j] = not len(rivals)
        yield work


def flat_positions(kept: Sequence[Ints], shape: Sequence[int]) -> Ints:
    """Return where the kept strategies lie in a flat profile of the whole game."""
    firsts = np.cumsum([0, *shape[:-1]])
    return np.concatenate([own + first for own, first in zip(kept, firsts, strict=True)])
