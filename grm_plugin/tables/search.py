"""A table as the driver and the finishes see it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import Any

from grm_adapters import Floats
from grm_plugin.dynamics.kernels import KernelPayoffs, grm_kernel, run_kernel
from grm_plugin.search.base import Options, Search
from grm_plugin.search.conditions import LEAD_RATE
from grm_plugin.search.driver import steps_until_solved
from grm_plugin.search.plan import Lead, Step
from grm_plugin.search.shrinking import RATIOS
from grm_plugin.search.solution import Solution

from . import outliers
from .conditions import BimatrixConditions, TensorConditions
from .leading import without_extremes
from .problem import Problem
from .restarts.running import Restarts, expect_restarts

# GRM's lead for the finishes in NumPy. Beyond the most steps its point hardly moves.
_FEWEST_STEPS, _MOST_STEPS = 10, 500
# Floats resolve cliffs up to this height, so a game with none higher needs just one stand-in.
_MILD_RATIO = 1e5


class TableSearch(Search[Solution, BimatrixConditions | TensorConditions]):
    """Its finishes need this much. `plan.PlannedSearch` says which they are."""

    # A longer turn solves more stand-ins at the first go, but wastes more on one that does not fit.
    turn, of_stand_in = 10, ("conditions", "restarts", "_clipped")

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(options)
        self.problem, self.game, self._seeds = problem, problem.game, count(options.seed + 1)
        self.ratios: tuple[float, ...] = ()
        if problem.has_outliers:
            spans = zip(problem.scales, problem.ordinary, strict=True)
            is_mild = all(own.range / _MILD_RATIO <= usual.range for own, usual in spans)
            self.ratios = (_MILD_RATIO,) if is_mild else RATIOS
            self.ratio = self.ratios[0]

    @cached_property
    def restarts(self) -> Restarts:
        expect_restarts(self.game.shape)
        restarts = Restarts(outliers.shrunk_problem(self.problem, self.ratio), self.seed)
        start = self.options.start if self.seed == self.options.seed else None
        if start is not None or self.options.lead is not None or self.options.method:
            restarts.plan(start, self.options.lead, alone=bool(self.options.method))
        return restarts

    def stand_in(self, ratio: float) -> BimatrixConditions | TensorConditions:
        payoffs, problem = self.restarts.payoffs, self.restarts.problem
        conditions = (
            BimatrixConditions(payoffs, self.clock)
            if len(self.game.shape) == 2
            else TensorConditions(payoffs, problem.starts)
        )
        conditions.solved_gap = max(problem.tol, conditions.solved_gap)
        return conditions

    def start(self) -> Floats:
        return self.problem.uniform() if self.options.start is None else self.options.start

    def last_resort(self) -> Step:
        found = self.restarts.best()
        return super().last_resort() if found.proposal is None else found

    def checked(self, point: Floats, method: str, lead: Lead) -> Solution:
        return self.problem.solution(point, method, *lead, max(self.tally.attempts, 1))

    def refitted(self, solved: Step) -> Iterator[Step]:
        assert solved.proposal is not None
        problem, rough = self.problem, solved.proposal
        if not problem.has_outliers:
            # It was solved on the whole range, at a point where payoffs lie much closer.
            yield from self.steps_on(problem.seen_from(rough), self.options.start)
        for flat, stage in outliers.refits(problem, self.restarts.problem, rough, self.clock):
            yield Step(0, flat, solved.lead, solved.method + stage)

    def steps_on(self, problem: Problem, start: Floats | None) -> Iterator[Step]:
        """Yield the steps of a whole search of a related game."""
        related = type(self)(problem, self.options._replace(start=start, tol=problem.tol))
        related.tally = self.tally
        return steps_until_solved(related)

    def affordable_steps(self, work: int) -> int:
        return min(max(work // self.problem.table.size, _FEWEST_STEPS), _MOST_STEPS)

    def best_point(self, start: Floats, steps: int, *settings: Any) -> Floats:
        # Where the restarts run compiled, so should the lead.
        self.restarts.kernel.expect(0.0, grm_kernel(shape := self.game.shape))
        run = run_kernel(self._clipped, shape, start, LEAD_RATE, steps, True, clock=self.clock)
        return run.best

    @cached_property
    def _clipped(self) -> KernelPayoffs:
        return without_extremes(self.restarts.payoffs)

    def another(self) -> Restarts:
        return Restarts(self.restarts.problem, next(self._seeds), payoffs=self.restarts.payoffs)

    def sharpen(self, point: Floats, lead: Lead) -> Iterator[Step]:
        (polish := self.another()).set_out(point)
        while not polish.has_ended:
            work = polish.advance(self.clock, self.conditions.step_work)
            yield Step(work, polish.best().proposal, lead)
