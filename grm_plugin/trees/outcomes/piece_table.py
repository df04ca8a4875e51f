"""A piece as a table of its movers' reduced plans, for any payoffs at its ends."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Objects
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.runtime.clock import Clock

from ..subgames import NO_MOVE, Choice, Piece

# A table of so few payoffs is filled without a look at the clock.
_QUICK_CELLS = 10_000
# So many marks of which plan makes which sequence take the memory of one cell.
_SEQUENCES_PER_CELL = 25


class PieceTable:
    """Sequences are numbered as in the piece, with the empty one last."""

    def __init__(self, piece: Piece) -> None:
        self.movers = _movers(piece)
        self._size = sum(choice.width for choice in piece.choices) + 1
        # Per mover: which sequences each plan makes, and the last one on the way to each end.
        self.plans = [self._plans(_own(piece, player)) for player in self.movers]
        self.moves = np.array([end.moves for end in piece.ends])[:, self.movers].T
        self.chances = [end.chance for end in piece.ends]
        # The chances as whole numbers, which are quicker.
        self.odds = over_one_denominator(np.array(self.chances, dtype=object))[0]
        making = [list(map(np.flatnonzero, own.T)) for own in self.plans]
        self._blocks = [np.ix_(*map(list.__getitem__, making, end)) for end in self.moves.T]

    def _plans(self, choices: list[Choice]) -> NDArray[np.bool_]:
        plans: NDArray[np.bool_] = np.arange(self._size)[None] == self._size - 1
        for choice in choices:
            comes = plans[:, choice.parent]
            plans = plans.repeat(np.where(comes, choice.width, 1), axis=0)
            actions = np.tile(np.eye(choice.width, dtype=bool), (comes.sum(), 1))
            plans[plans[:, choice.parent], choice.moves] = actions
        return plans

    def payoffs(self, at_ends: Sequence[Sequence[Any]], clock: Clock) -> Objects:
        """From a row of payoffs for each end, make a table for each column, in some unit."""
        table = np.zeros((*map(len, self.plans), len(at_ends[0])), dtype=object)
        rows = np.array(at_ends, dtype=object) * self.odds[:, None]
        for block, row in zip(self._blocks, rows, strict=True):
            table[block] += row
            if table.size > _QUICK_CELLS:
                clock.check()
        return np.moveaxis(table, -1, 0)

    def sequence_weights(self, profile: Sequence[Objects]) -> Objects:
        pairs = zip(profile, self.plans, strict=True)
        weights: Objects = np.sum([own[own > 0] @ plans[own > 0] for own, plans in pairs], axis=0)
        weights[NO_MOVE] = 1
        return weights


def table_size(piece: Piece) -> int:
    """Count its cells, and the sequences of all plans."""
    counts, sequences = [], sum(choice.width for choice in piece.choices) + 1
    for player in _movers(piece):
        after = [1] * sequences
        for choice in reversed(_own(piece, player)):
            after[choice.parent] *= sum(after[choice.moves])
        counts.append(after[NO_MOVE])
    return math.prod(counts) + sum(counts) * sequences // _SEQUENCES_PER_CELL


def _movers(piece: Piece) -> list[int]:
    return sorted({choice.player for choice in piece.choices})


def _own(piece: Piece, player: int) -> list[Choice]:
    return [choice for choice in piece.choices if choice.player == player]
