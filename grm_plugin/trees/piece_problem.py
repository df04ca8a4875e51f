"""One piece with its payoffs, and the check that its answers pass through."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_adapters.forms.scale import STRETCH, Ordinary, scale_of
from grm_plugin.search.shrinking import shrunk

from .conditions import SequenceConditions
from .sequence_form import SequenceForm
from .subgames import Piece

# Per player, in floats or in exact numbers: payoffs less their origin.
Values = Sequence[Any]
_LARGEST = 1e305


class PieceProblem:
    """`finest` holds the least scale that any profile of the tree has, for each player."""

    def __init__(
        self,
        piece: Piece,
        end_values: Sequence[Values],
        finest: Values | None = None,
        tree_has_outliers: bool = False,
    ) -> None:
        self.piece, self.end_values, self.form = piece, end_values, SequenceForm(piece)
        self._chances = np.array([float(end.chance) for end in piece.ends])
        self._exact = not isinstance(end_values[0][0], float)
        given = np.array(end_values, dtype=object if self._exact else float)[:, self.form.movers].T
        # Payoffs that differ only far behind the point are told apart from one of their own.
        given = given - np.take_along_axis(given, np.abs(given).argmin(axis=1)[:, None], 1)
        if finest:
            given = given / np.array(finest)[self.form.movers, None]
        # Per mover and end.
        self.payoffs: Floats = np.clip(given, -_LARGEST, _LARGEST).astype(float)
        self._ranges = np.ptp(self.payoffs, axis=1)
        self._clusters = [_cluster(own) if tree_has_outliers else None for own in self.payoffs]
        self.has_outliers = any(self._clusters)
        self.true = SequenceConditions(self.form, self._by_cell(self.payoffs))

    def _by_cell(self, payoffs: Floats) -> Floats:
        return np.array([np.bincount(self.form.cell_of, own * self._chances) for own in payoffs])

    def _reach(self, plan: Floats) -> Floats:
        """Return each end's chance."""
        cells = np.append(plan, 1.0)[self.form.cells].prod(axis=0)
        reach: Floats = cells[self.form.cell_of] * self._chances
        return reach

    def unit_payoffs(self, ratio: float) -> Floats:
        """Return the payoffs on [0, 1], with outliers shrunk by `ratio`."""
        tables = [
            shrunk(own, cluster, ratio) if cluster else own
            for own, cluster in zip(self.payoffs, self._clusters, strict=True)
        ]
        return np.array([(own - own.min()) / (np.ptp(own) or 1) for own in tables])

    def stand_in(self, ratio: float) -> SequenceConditions:
        unit = self.unit_payoffs(ratio)
        convex = len(unit) == 2 and bool(np.ptp(unit.sum(axis=0)) < 1e-13)
        return SequenceConditions(self.form, self._by_cell(unit), convex)

    def judged(self, plan: Floats) -> tuple[float, Floats]:
        """Return a plan's regret, and its behaviour, with best play where its player never gets."""
        form = self.form
        actions, infosets = form.backed_up(self.true.values(plan))
        behavior = form.behavior(plan, form.highest(actions).astype(float))
        losses = plan * (infosets[form.choice_of] - actions)
        reach = self._reach(plan)
        # Half the distance from the mean is less than that from any payoff, so no scale is finer.
        spreads = np.abs(self.payoffs - (self.payoffs @ reach)[:, None]) @ reach / 2
        scales = np.minimum(self._ranges, 1 + spreads)
        gains = np.bincount(form.owner, losses)[scales > 0] / scales[scales > 0]
        return float(np.nan_to_num(gains, nan=np.inf).max(initial=0.0)), behavior

    def values(self, behavior: Sequence[Any]) -> Values:
        """Return what the piece pays every player, in the arithmetic of its ends."""
        if not self._exact:
            reach = self._reach(self.form.plan(np.array(behavior, dtype=float)))
            floats: list[float] = (reach @ np.array(self.end_values)).tolist()
            return floats
        exact, totals = exact_plan(self.piece, behavior), [Fraction(0)] * len(self.end_values[0])
        for end, paid in zip(self.piece.ends, self.end_values, strict=True):
            if all(exact[move] for move in end.moves):
                chance = math.prod((exact[move] for move in end.moves), start=end.chance)
                totals = [total + chance * each for total, each in zip(totals, paid, strict=True)]
        return [int(total) if total.denominator == 1 else total for total in totals]


def _cluster(values: Floats) -> Ordinary | None:
    """Return where values lie close together, if a few others are far away."""
    scale = scale_of(values)
    origin, width = scale.ordinary
    if not scale.has_outliers:
        origin, width = 0.0, scale.finest
    # Subgames of the same value come out slightly apart, which is no cluster.
    width = max(width, 1.0)
    return Ordinary(origin, width) if width < scale.range / STRETCH else None


def exact_plan(piece: Piece, behavior: Sequence[Any]) -> list[Fraction]:
    """Return the plan in Fractions, with the empty sequence last."""
    plan = [*map(Fraction, behavior), Fraction(1)]
    for choice in piece.choices:
        moves = choice.moves
        share = plan[choice.parent] / sum(plan[moves])
        plan[moves] = [share * weight for weight in plan[moves]]
    return plan
