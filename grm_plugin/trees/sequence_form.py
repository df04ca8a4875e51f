"""The sequence form (von Stengel, 1996): a weight for each sequence of one player's own moves.

A plan holds those weights for all players, and a behaviour each action's probability, in the same
order. Position -1 of an extended vector is the empty sequence.
"""

import itertools

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.search.conditions import Mask

from .subgames import Piece


class SequenceForm:
    def __init__(self, piece: Piece) -> None:
        columns: list[Ints] = list(np.array(piece.choices).T.copy())
        players, _, self.firsts, widths, self.parents, levels = columns
        self.size = int(widths.sum())
        self.movers: list[int] = np.unique(players).tolist()
        self.choice_of: Ints = np.repeat(np.arange(len(widths)), widths)
        self.owner: Ints = np.searchsorted(self.movers, players)[self.choice_of]
        self.before: Ints = self.parents[self.choice_of]
        moves = np.array([end.moves for end in piece.ends])[:, self.movers]
        # Ends that the same moves lead to differ by chance alone, and are summed into one cell.
        cells, cell_of = np.unique(moves, axis=0, return_inverse=True)
        self.cells: Ints = cells.T.copy()
        self.cell_of: Ints = cell_of.ravel()
        bounds = np.searchsorted(levels, np.arange(levels[-1] + 2)).tolist()
        starts = [*self.firsts.tolist(), self.size]
        # Per level: its information sets, its moves, and where each set begins among those.
        self.levels = [
            (slice(a, b), slice(starts[a], starts[b]), self.firsts[a:b] - starts[a])
            for a, b in itertools.pairwise(bounds)
        ]

    def sums(self, weights: Floats) -> Floats:
        """Sum over the actions of each information set."""
        return np.add.reduceat(weights, self.firsts)

    def gather(self, places: Ints, amounts: Floats) -> Floats:
        """Sum amounts by sequence, leaving out the empty one."""
        return np.bincount(places + 1, amounts, self.size + 1)[1:].astype(float, copy=False)

    def plan(self, behavior: Floats) -> Floats:
        plan = np.ones(self.size + 1)
        for _, moves, _ in self.levels:
            plan[moves] = behavior[moves] * plan[self.before[moves]]
        return plan[:-1]

    def behavior(self, weights: Floats, otherwise: Floats | None = None) -> Floats:
        """Scale each information set's weights to sum to 1. Where all are zero, use `otherwise`."""
        weights = np.maximum(weights, 0.0)
        empty = (self.sums(weights) == 0)[self.choice_of]
        weights = np.where(empty, 1.0 if otherwise is None else otherwise, weights)
        return weights / self.sums(weights)[self.choice_of]

    def raised(self, weights: Floats) -> Floats:
        """Raise each sequence's weight to that of all that follow it at any one information set."""
        raised = np.append(np.maximum(weights, 0.0), 0.0)
        for choices, moves, firsts in reversed(self.levels):
            np.maximum.at(raised, self.parents[choices], np.add.reduceat(raised[moves], firsts))
        return raised[:-1]

    def backed_up(self, values: Floats, behavior: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the value of each action and of each information set, given later play.

        That play is `behavior`, or else the best.
        """
        totals, infosets = np.append(values, 0.0), np.empty(len(self.firsts))
        for choices, moves, firsts in reversed(self.levels):
            if behavior is None:
                infosets[choices] = np.maximum.reduceat(totals[moves], firsts)
            else:
                infosets[choices] = np.add.reduceat(totals[moves] * behavior[moves], firsts)
            np.add.at(totals, self.parents[choices], infosets[choices])
        return totals[:-1], infosets

    def highest(self, scores: Floats) -> Mask:
        """Mark the first action of highest score at each information set."""
        tops = scores >= np.maximum.reduceat(scores, self.firsts)[self.choice_of]
        places = np.minimum.reduceat(np.where(tops, np.arange(self.size), self.size), self.firsts)
        marked = np.zeros(self.size + 1, dtype=bool)
        marked[places] = True
        return marked[:-1]

    def values(self, payoffs: Floats, plan: Floats) -> Floats:
        """Return what each sequence earns at once. `payoffs` has a row of cells per mover."""
        reach, values = np.append(plan, 1.0)[self.cells], np.zeros(self.size)
        for mover, own in enumerate(payoffs):
            for other in range(len(reach)):
                own = own if other == mover else own * reach[other]
            values += self.gather(self.cells[mover], own)
        return values
