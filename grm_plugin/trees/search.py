"""Answers for one piece: GRM leads, and the finishes take turns."""

import contextlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from grm_adapters.forms.payoffs import Floats
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.solving.finishes import Setting, Step
from grm_plugin.solving.schedule import INTERIOR, take_turns
from grm_validation.metrics import SAME_DISTANCE

from .conditions import SequenceConditions
from .exact import ExactPiece
from .leading import best_responses, run_grm
from .piece_problem import PieceProblem

_RATIOS = (1e3, 30.0, 1e5)
_FIRST_STEPS, _STEPS = 10, 100
_TURNS_PER_STAND_IN = 150


class Answer(NamedTuple):
    regret: float
    # Each action's probability, in floats or Fractions.
    behavior: Sequence[Any]
    method: str
    # Made exact, it is another equilibrium than the one in floats.
    moved: bool = False


class PieceSearch:
    def __init__(self, problem: PieceProblem, lead: int | None, seed: int, clock: Clock) -> None:
        self._problem, self._lead, self._seed, self._clock = problem, lead, seed, clock
        self.steps = 0

    def run(self, tol: float) -> Answer:
        """Return the first answer within `tol`, or the best when time runs out."""
        best = None
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            for found in self._answers():
                best = found if best is None or found.regret < best.regret else best
                if best.regret <= tol:
                    break
                self._clock.status = f"best regret {best.regret:.1e}"
                self._clock.check()
        assert best is not None
        return best

    def _answer(self, plan: Floats, stage: str) -> Answer:
        regret, behavior = self._problem.judged(plan)
        return Answer(regret, behavior.tolist(), "grm+" * (self._lead != 0) + stage)

    def _led(self, conditions: SequenceConditions, plan: Floats, steps: int) -> Floats:
        steps = steps if self._lead is None else self._lead
        self.steps += steps
        return run_grm(conditions, plan, steps, self._clock)

    def _answers(self) -> Iterator[Answer]:
        problem, conditions = self._problem, self._problem.stand_in(_RATIOS[0])
        plan = self._led(conditions, conditions.normalized(np.ones(conditions.size)), _FIRST_STEPS)
        for _ in range(3):
            yield self._answer(plan := best_responses(conditions, plan), "best-response")
        if problem.has_outliers:
            yield from self._with_outliers()
        for stage, proposal in self._proposals(conditions, self._seed):
            if proposal is not None:
                yield self._answer(proposal, stage)

    def _proposals(
        self, conditions: SequenceConditions, seed: int
    ) -> Iterator[tuple[str, Floats | None]]:
        def lead(plan: Floats, work: int) -> Floats:
            return self._led(conditions, plan, _STEPS) if work else plan

        def sharpen(plan: Floats) -> Iterator[Step]:
            yield Step(0, best_responses(conditions, plan))

        for stage, step in take_turns(Setting(conditions, lead, sharpen, seed), INTERIOR):
            self._clock.check()
            yield stage, step.proposal

    def _with_outliers(self) -> Iterator[Answer]:
        """Solve stand-ins, and fit the weights to the true payoffs; two players also pivot."""
        problem = self._problem
        exact = ExactPiece(problem, self._clock) if len(problem.form.movers) <= 2 else None
        pivots = exact.pivots() if exact and exact.can_pivot else iter(())
        for turn in count():
            conditions = problem.stand_in(_RATIOS[turn % len(_RATIOS)])
            proposals = self._proposals(conditions, self._seed + turn)
            for stage, plan in islice(proposals, _TURNS_PER_STAND_IN * (1 + turn // len(_RATIOS))):
                if plan is None:
                    continue
                yield self._answer(plan, stage)
                actions, worths = conditions.form.backed_up(conditions.values(plan))
                if plan @ (worths[conditions.form.choice_of] - actions) < 1e-13:
                    yield self._answer(problem.true.on_support(plan, plan > 0), stage)
                    if exact and (behavior := exact.on_support(conditions, plan)):
                        method = "grm+" * (self._lead != 0) + f"{stage}+exact-weights"
                        yield Answer(0.0, behavior, method)
                    break
            for behavior in filter(None, islice(pivots, 200 * (turn + 1))):
                yield Answer(0.0, behavior, "exact-pivoting")

    def made_exact(self, found: Answer) -> Answer | None:
        """Return the exact equilibrium beside `found`, or else another; None when out of time."""
        if isinstance(found.behavior[0], Fraction):
            return found
        exact, form = ExactPiece(self._problem, self._clock), self._problem.form
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            plan = form.plan(np.array(found.behavior))
            behavior = exact.rounded(found.behavior) or exact.on_support(self._problem.true, plan)
            if behavior:
                return Answer(0.0, behavior, found.method)
            other = self._any_exact(exact)
            gap = np.abs(form.plan(np.array(other.behavior, dtype=float)) - plan).max()
            return other._replace(moved=bool(gap > SAME_DISTANCE))
        return None

    def _any_exact(self, exact: ExactPiece) -> Answer:
        problem = self._problem
        for other in () if exact.can_pivot else self._answers():
            plan = problem.form.plan(np.array(other.behavior))
            if other.regret < 1e-12 and (behavior := exact.on_support(problem.true, plan)):
                return Answer(0.0, behavior, other.method)
        return Answer(0.0, next(filter(None, exact.pivots())), "exact-pivoting")
