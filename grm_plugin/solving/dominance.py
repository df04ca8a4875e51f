"""Removing dominated strategies, and putting the answer to what is left back in place."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters.payoffs import Ints
from grm_plugin.runtime.clock import Clock


def undominated(table: NDArray[Any], clock: Clock, weakly: bool = False) -> list[Ints]:
    """Return each player's strategies that outlast the repeated removal of dominated ones.

    Every equilibrium of what is left is one of the whole game. Strict removal also loses none.
    """
    kept = [np.arange(size) for size in table.shape[1:]]
    player = unchanged = 0
    while unchanged < len(kept) and clock.running():
        rows = np.moveaxis(table[player][np.ix_(*kept)], player, 0).reshape(len(kept[player]), -1)
        alive = _survivors(rows, weakly, clock)
        unchanged = 1 + unchanged * bool(alive.all())
        kept[player], player = kept[player][alive], (player + 1) % len(kept)
    return kept


def _survivors(rows: NDArray[Any], weakly: bool, clock: Clock) -> NDArray[np.bool_]:
    beats = np.greater_equal if weakly else np.greater
    alive = np.ones(len(rows), dtype=bool)
    for j in reversed(range(len(rows))):
        if not clock.running():
            break
        alive[j] = False
        rivals, first, width = np.flatnonzero(alive), 0, 8
        # Most rivals fall within a few columns.
        while len(rivals) and first < rows.shape[1]:
            columns = slice(first, first + width)
            rivals = rivals[beats(rows[rivals, columns], rows[j, columns]).all(axis=1)]
            first, width = first + width, 4 * width
        alive[j] = not len(rivals)
    return alive


def flat_positions(kept: Sequence[Ints], shape: Sequence[int]) -> Ints:
    """Return where the kept strategies lie in a flat profile of the whole game."""
    firsts = np.cumsum([0, *shape[:-1]])
    return np.concatenate([own + first for own, first in zip(kept, firsts, strict=True)])
