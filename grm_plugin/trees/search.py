"""Answers for one piece: GRM leads, and the finishes take turns."""

import contextlib
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.driver import GrmStandIn, InteriorDriver
from grm_plugin.search.finishes import Lead
from grm_plugin.search.options import Options
from grm_plugin.search.solution import method_name
from grm_validation.metrics import SAME_DISTANCE

from .conditions import SequenceConditions
from .exact import ExactPiece
from .piece_problem import PieceProblem

# Most pieces have a pure equilibrium, which a short lead and a few best responses find.
_FIRST_STEPS, _BEST_RESPONSE_ROUNDS = 10, 3
# They take about as long as a turn of the finishes.
_PIVOTS_PER_TURN = 200


class Answer(NamedTuple):
    regret: float
    # Each action's probability, in floats or Fractions.
    behavior: Sequence[Any]
    method: str
    # Made exact, it is another equilibrium than the one in floats.
    moved: bool = False
    # Of a sequential equilibrium: the fully mixed behaviour that its beliefs come from.
    trembles: Sequence[float] = ()


class PieceDriver(InteriorDriver[Answer, GrmStandIn]):
    """What the searches for a Nash and for a sequential equilibrium share."""

    def __init__(self, problem: PieceProblem, options: Options, needs_shrinking: bool) -> None:
        super().__init__(options, needs_shrinking)
        self._problem = problem

    def first_answers(self) -> Iterator[Answer]:
        conditions = self.stand_in(self.ratios[0])
        lead = self.lead(conditions, conditions.normalized(np.ones(conditions.size)), _FIRST_STEPS)
        point = lead.point
        for _ in range(_BEST_RESPONSE_ROUNDS):
            point = conditions.sharpened(point)
            yield self.checked(point, method_name("best-response", lead.steps), lead)

    @abstractmethod
    def made_exact(self, found: Answer) -> Answer | None:
        """Return the exact equilibrium beside `found`, or else another; None when out of time."""

    @cached_property
    def _exact(self) -> ExactPiece:
        return ExactPiece(self._problem, self.options.clock)


class PieceSearch(PieceDriver[SequenceConditions]):
    def __init__(self, problem: PieceProblem, options: Options) -> None:
        super().__init__(problem, options, problem.has_outliers)
        # With more than two players, the weights may be irrational.
        self._is_rational = len(problem.form.movers) <= 2

    def stand_in(self, ratio: float) -> SequenceConditions:
        return self._problem.stand_in(ratio)

    def checked(self, point: Floats, method: str, lead: Lead) -> Answer:
        regret, behavior = self._problem.judged(point)
        return Answer(regret, behavior.tolist(), method)

    def refitted(
        self, conditions: SequenceConditions, point: Floats, method: str, lead: Lead
    ) -> Iterator[Answer]:
        yield self.checked(self._problem.true.on_support(point, point > 0), method, lead)
        if self._is_rational and (behavior := next(self._exact.on_support(conditions, point), [])):
            yield Answer(0.0, behavior, f"{method}+exact-weights")

    def between_turns(self, turn: int) -> Iterator[Answer]:
        if self.needs_shrinking:
            for behavior in filter(None, islice(self._pivots, _PIVOTS_PER_TURN)):
                yield Answer(0.0, behavior, "exact-pivoting")

    @cached_property
    def _pivots(self) -> Iterator[Sequence[Fraction] | None]:
        return self._exact.pivots() if self._is_rational and self._exact.can_pivot else iter(())

    def made_exact(self, found: Answer) -> Answer | None:
        if isinstance(found.behavior[0], Fraction):
            return found
        exact, form = self._exact, self._problem.form
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            plan = form.plan(floats := np.array(found.behavior))
            if behavior := next(exact.beside(floats), []):
                return Answer(0.0, behavior, found.method)
            other = self._any_exact()
            gap = np.abs(form.plan(np.array(other.behavior, dtype=float)) - plan).max()
            return other._replace(moved=bool(gap > SAME_DISTANCE))
        return None

    def _any_exact(self) -> Answer:
        problem, exact = self._problem, self._exact
        for other in () if exact.can_pivot else self.answers():
            plan = problem.form.plan(np.array(other.behavior))
            if other.regret < 1e-12 and (
                behavior := next(exact.on_support(problem.true, plan), [])
            ):
                return Answer(0.0, behavior, other.method)
        return Answer(0.0, next(filter(None, exact.pivots())), "exact-pivoting")
