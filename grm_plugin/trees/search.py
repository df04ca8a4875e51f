"""Answers for one piece: GRM leads, and the finishes take turns."""

import contextlib
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.base import START, Options, Search, StandIn
from grm_plugin.search.driver import steps_of
from grm_plugin.search.plan import Lead, Stage, Step
from grm_plugin.search.shrinking import RATIOS, UNSHRUNK
from grm_validation.metrics import SAME_DISTANCE

from .conditions import SequenceConditions
from .exact import ExactPiece
from .piece_problem import PieceProblem
from .plan import OPENING, plan

# GRM's steps take a tenth of a millisecond or more here, so alone it gets fewer than the paper's.
_MOST_ITERATIONS, _STEPS_PER_SOLVE = 10_000, 10
# With opposed payoffs the interior point is sure to arrive, and a longer lead saves it no steps.
_CONVEX_STEPS = 5


class PieceAnswer(NamedTuple):
    regret: float
    # Each action's probability, in floats or Fractions.
    behavior: Sequence[Any]
    method: str
    # Made exact, it is another equilibrium than the one in floats.
    moved: bool = False
    # Of a sequential equilibrium: the fully mixed behaviour that its beliefs come from.
    trembles: Sequence[float] = ()


class PieceSearch(Search[PieceAnswer, StandIn]):
    """What the searches for a Nash and for a sequential equilibrium share."""

    def __init__(self, problem: PieceProblem, options: Options, ratios: Sequence[float]) -> None:
        super().__init__(options)
        self._problem, self.ratios, self.ratio = problem, ratios, ratios[0]

    def opening(self) -> list[Stage]:
        return [START] * (self.options.start is not None) + OPENING

    def most_iterations(self) -> int:
        return _MOST_ITERATIONS

    def iterated(self, steps: int) -> Step:
        best, work = self.best_point(self.start(), steps), self.conditions.step_work
        return Step(steps * work // _STEPS_PER_SOLVE, best, Lead(best, steps))

    def _other_answers(self) -> Iterator[PieceAnswer]:
        self.options = self.options._replace(method=None)
        for _, point, lead, method, _ in steps_of(self):
            self.clock.check()
            if point is not None:
                yield self.checked(point, method, lead)

    @abstractmethod
    def made_exact(self, found: PieceAnswer) -> PieceAnswer | None:
        """Return the exact equilibrium beside `found`, or else another; None when out of time."""

    @cached_property
    def _exact(self) -> ExactPiece:
        return ExactPiece(self._problem, self.clock, stay_near=self.options.start is not None)


class NashSearch(PieceSearch[SequenceConditions]):
    def __init__(self, problem: PieceProblem, options: Options) -> None:
        if options.start is not None:
            options = options._replace(start=problem.form.plan(options.start))
        super().__init__(problem, options, RATIOS if problem.has_outliers else [UNSHRUNK])
        # With more than two players, the weights may be irrational.
        self._is_rational = len(problem.form.movers) <= 2

    def plan(self) -> list[Stage]:
        return plan(self.ratios)

    def stand_in(self, ratio: float) -> SequenceConditions:
        return self._problem.stand_in(ratio)

    def affordable_steps(self, work: int) -> int:
        return _CONVEX_STEPS if self.conditions.convex else super().affordable_steps(work)

    def checked(self, point: Floats, method: str, lead: Lead) -> PieceAnswer:
        """A point in Fractions is a behaviour, and has been checked exactly."""
        regret, behavior = (0.0, point) if point.dtype == object else self._problem.judged(point)
        return PieceAnswer(regret, behavior.tolist(), method)

    def refitted(self, solved: Step) -> Iterator[Step]:
        _, point, lead, method, _ = solved
        assert point is not None
        yield Step(0, self._problem.true.on_support(point, point > 0), lead, method)
        if self._is_rational and (
            exact := next(self._exact.on_support(self.conditions, point), [])
        ):
            yield Step(0, np.array(exact), lead, f"{method}+exact-weights")

    def pivot_exactly(self) -> Iterator[Step]:
        for behavior in self._exact.pivots() if self._is_rational and self._exact.can_pivot else ():
            yield Step(self.conditions.step_work, np.array(behavior) if behavior else None)

    def made_exact(self, found: PieceAnswer) -> PieceAnswer | None:
        if isinstance(found.behavior[0], Fraction):
            return found
        exact, form = self._exact, self._problem.form
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            plan = form.plan(floats := np.array(found.behavior))
            if behavior := next(exact.beside(floats), []):
                finish = "" if found.regret <= self.options.tol else "+exact-weights"
                return PieceAnswer(0.0, behavior, found.method + finish)
            other = self._any_exact()
            gap = np.abs(form.plan(np.array(other.behavior, dtype=float)) - plan).max()
            return other._replace(moved=bool(gap > SAME_DISTANCE))
        return None

    def _any_exact(self) -> PieceAnswer:
        problem, exact = self._problem, self._exact
        for other in () if exact.can_pivot else self._other_answers():
            plan = problem.form.plan(np.array(other.behavior))
            if other.regret < 1e-12 and (
                behavior := next(exact.on_support(problem.true, plan), [])
            ):
                return PieceAnswer(0.0, behavior, other.method)
        return PieceAnswer(0.0, next(filter(None, exact.pivots())), "exact-pivoting")
