"""One piece with its payoffs, and the check that its answers pass through."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters.payoffs import Floats, Objects
from grm_plugin.solving.outliers import shrunk

from .conditions import SequenceConditions
from .sequence_form import SequenceForm
from .subgames import Piece

# Per player, in floats or Fractions: payoffs less their origin, in units of the ordinary range.
Worth = Sequence[Any]
_LARGEST, _MOST_ORDINARY_RANGES = 1e305, 1000


class PieceProblem:
    def __init__(self, piece: Piece, worths: Sequence[Worth]) -> None:
        self.piece, self.worths, self.form = piece, worths, SequenceForm(piece)
        self._chances = np.array([float(end.chance) for end in piece.ends])
        given: Objects = np.array(worths)[:, self.form.movers].T
        floats = np.clip(given, -_LARGEST, _LARGEST).astype(float)
        self._stretched = np.ptp(floats, axis=1) > _MOST_ORDINARY_RANGES
        self.has_outliers = bool(self._stretched.any())
        # Payoffs that differ only far behind the point are told apart from their own lowest.
        lowest = np.where(self._stretched, 0, given.min(axis=1))
        self._shifted = np.clip(given - lowest[:, None], -_LARGEST, _LARGEST).astype(float)
        self._ranges = np.ptp(self._shifted, axis=1)
        self.true = SequenceConditions(self.form, self._by_cell(self._shifted))
        self._stakes = self._by_cell(np.abs(floats))

    def _by_cell(self, payoffs: Floats) -> Floats:
        return np.array([np.bincount(self.form.cell_of, own * self._chances) for own in payoffs])

    def stand_in(self, ratio: float) -> SequenceConditions:
        """Return the conditions with payoffs on [0, 1], and outliers shrunk by `ratio`."""
        tables = [
            shrunk(own, 0.0, 1.0, ratio) if stretched else own
            for own, stretched in zip(self._shifted, self._stretched, strict=True)
        ]
        unit = np.array([(own - own.min()) / (np.ptp(own) or 1) for own in tables])
        convex = len(unit) == 2 and bool(np.ptp(unit.sum(axis=0)) < 1e-13)
        return SequenceConditions(self.form, self._by_cell(unit), convex)

    def judged(self, plan: Floats) -> tuple[float, Floats]:
        """Return a plan's regret, and its behaviour, with best play where its player never gets."""
        form = self.form
        actions, worths = form.backed_up(self.true.values(plan))
        behavior = form.behavior(plan, form.highest(actions).astype(float))
        losses = plan * (worths[form.choice_of] - actions)
        stakes = self._stakes @ np.append(plan, 1.0)[form.cells].prod(axis=0)
        scales = np.minimum(self._ranges, 1 + stakes / 2)
        gains = np.bincount(form.owner, losses)[scales > 0] / scales[scales > 0]
        return float(np.nan_to_num(gains, nan=np.inf).max(initial=0.0)), behavior

    def worth(self, behavior: Sequence[Any]) -> Worth:
        """Return what the piece pays every player, in the arithmetic of its ends."""
        if not isinstance(self.worths[0][0], Fraction):
            plan = np.append(self.form.plan(np.array(behavior, dtype=float)), 1.0)
            reach = plan[self.form.cells].prod(axis=0)[self.form.cell_of] * self._chances
            floats: list[float] = (reach @ np.array(self.worths)).tolist()
            return floats
        exact, totals = exact_plan(self.piece, behavior), [Fraction(0)] * len(self.worths[0])
        for end, worth in zip(self.piece.ends, self.worths, strict=True):
            if all(exact[move] for move in end.moves):
                chance = math.prod((exact[move] for move in end.moves), start=end.chance)
                totals = [total + chance * each for total, each in zip(totals, worth, strict=True)]
        return totals


def exact_plan(piece: Piece, behavior: Sequence[Any]) -> list[Fraction]:
    """Return the plan in Fractions, with the empty sequence last."""
    plan = [*map(Fraction, behavior), Fraction(1)]
    for choice in piece.choices:
        moves = slice(choice.first, choice.first + choice.width)
        share = plan[choice.parent] / sum(plan[moves])
        plan[moves] = [share * weight for weight in plan[moves]]
    return plan
