"""Whose turn it is: the restarts go first, then share the work with the other finishes.

Turns are measured in work, not in time, so the same seed gives the same answer.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from grm_adapters.payoffs import Floats
from grm_plugin.runtime.clock import Clock, OutOfTime

from .conditions import Conditions
from .finishes import Finish, Setting, Step, interior_point, path_following
from .problem import Problem
from .restarts import NewtonSearch, PivotingSearch, Search, new_search
from .solution import Solution
from .table_conditions import BimatrixConditions, TensorConditions


class Entry(NamedTuple):
    name: str
    finish: Finish
    # Its work beside each unit of the restarts'.
    share: float
    # How many of its own steps' worth of work the restarts get before it begins.
    wait: float


SCHEDULE = (
    Entry("interior-point", interior_point.finish, share=1.0, wait=6),
    Entry("path-following", path_following.finish, share=1.0, wait=30),
)
# Factoring a larger dense system could not be interrupted within a second.
_MOST_UNKNOWNS = 4000
_LEAST_TURN = 6_000_000


@dataclass
class _Runner:
    name: str
    steps: Iterator[Step]
    share: float
    # The runner with the lowest mark goes next.
    mark: float


def take_turns(setting: Setting, rival: Iterator[Step] | None = None) -> Iterator[tuple[str, Step]]:
    """Yield the steps of all finishes, by name. Those of the `rival` have no name."""
    work = setting.conditions.step_work
    runners = [_Runner(e.name, e.finish(setting), e.share, e.wait * work) for e in SCHEDULE]
    runners += [_Runner("", rival, 1.0, 0.0)] if rival else []
    while True:
        runner = min(runners, key=lambda each: each.mark)
        while True:
            # A finish that goes astray overflows, and its proposal is then turned down.
            with np.errstate(all="ignore"):
                step = next(runner.steps)
            yield runner.name, step
            runner.mark += step.work / runner.share
            if not step.promising:
                break


def run_schedule(
    problem: Problem,
    start: Floats | None,
    lead: int | None,
    seed: int,
    clock: Clock,
    budget: float = math.inf,
) -> Solution:
    """Return the first answer within tolerance, or the best when time or `budget` runs out."""
    search = new_search(problem, seed)
    search.plan(start, lead, None)
    if not search.advance(clock, _LEAST_TURN + 20 * problem.table.size):
        return search.solution()
    contest = _Contest(search, lead, seed, clock)
    with contextlib.suppress(OutOfTime):
        contest.run(budget)
    return contest.answer()


class _Contest:
    """The restarts and the other finishes on one game, and the best that they have proposed."""

    def __init__(
        self, search: PivotingSearch | NewtonSearch, lead: int | None, seed: int, clock: Clock
    ) -> None:
        self._search, self._problem, self._clock = search, search.problem, clock
        self._seed, self._led = seed, lead != 0
        self._polish: Search
        self._conditions: Callable[[], Conditions]
        if isinstance(search, PivotingSearch):
            self._polish = PivotingSearch(self._problem, 0, search.effects)
            self._conditions = lambda: BimatrixConditions(search.effects, clock)
        else:
            self._polish = NewtonSearch(self._problem, 0, search.tables)
            self._conditions = lambda: TensorConditions(search.tables, self._problem.starts)
        self._best: Solution | None = None
        self._lead, self._lead_steps = search.latest_lead.copy(), 0

    def run(self, budget: float) -> None:
        shape, search = self._problem.game.shape, self._search
        if (min(shape) if len(shape) == 2 else sum(shape)) > _MOST_UNKNOWNS:
            search.advance(self._clock, budget)
            return
        conditions = self._conditions()
        setting = Setting(conditions, lambda: self._take_lead(conditions), self._seed)
        for name, step in take_turns(setting, self._restart(conditions.step_work)):
            budget -= step.work
            if step.proposal is not None and np.isfinite(step.proposal).all():
                self._consider(name, step.proposal)
                if step.rough and not (self._best and self._best.converged):
                    budget -= self._sharpen(name, step.proposal, 10 * conditions.step_work)
            if search.solved or (self._best and self._best.converged) or budget <= 0:
                return
            regret = min(search.regret, self._best.regret if self._best else math.inf)
            self._clock.status = f"best regret {regret:.1e}"
            self._clock.check()

    def _restart(self, turn: int) -> Iterator[Step]:
        counted = 0
        while True:
            self._search.advance(self._clock, counted + turn)
            yield Step(self._search.work - counted)
            counted = self._search.work

    def _take_lead(self, conditions: Conditions) -> Floats:
        if not self._led:
            return conditions.normalized(np.ones(conditions.size))
        self._lead, self._lead_steps = self._search.latest_lead.copy(), self._search.latest_steps
        return self._lead

    def _sharpen(self, name: str, rough: Floats, budget: int) -> int:
        polish, before = self._polish, self._polish.work
        polish.plan(rough, 0, 1)
        polish.advance(self._clock, before + budget)
        self._consider(name, polish.findings.found.copy())
        return polish.work - before

    def _consider(self, name: str, profile: Floats) -> None:
        method = f"grm+{name}" if self._led else name
        found = self._problem.solution(profile, method, self._lead, self._lead_steps, 0)
        if self._best is None or found.regret < self._best.regret:
            self._best = found

    def answer(self) -> Solution:
        own = self._search.solution()
        if self._best is None or own.regret <= self._best.regret:
            return own
        return replace(self._best, attempts=own.attempts)
