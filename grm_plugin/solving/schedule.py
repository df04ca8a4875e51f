"""Whose turn it is: the restarts go first, then share the work with the other finishes.

Turns are measured in work, not in time, so the same seed gives the same answer.
"""

import contextlib
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from grm_adapters.forms.payoffs import Floats
from grm_plugin.dynamics.kernels import grm_kernel
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.runtime.threads import threads_for

from .conditions import Conditions
from .finishes import Finish, Lead, Setting, Step, interior_point, long_path, path_following
from .leading import Leader
from .options import Options
from .problem import Problem
from .restarts import Search, first_turn, new_search
from .shortcuts import Shortcuts
from .solution import Solution, method_name
from .table_conditions import BimatrixConditions, TensorConditions


class Entry(NamedTuple):
    name: str
    finish: Finish
    # Its work beside each unit of the restarts'.
    share: float
    # How many linear solves' worth of work the restarts get before it begins.
    wait: float
    pivots: bool = False


SCHEDULE = (
    Entry("interior-point", interior_point.finish, share=1.0, wait=15),
    Entry("pivoting", long_path.finish, share=2.0, wait=16, pivots=True),
    Entry("path-following", path_following.finish, share=1.0, wait=25),
)
# Those that need nothing but the conditions.
INTERIOR = [each for each in SCHEDULE if not each.pivots]
# Factoring a larger dense system could not be interrupted within a second.
_MOST_UNKNOWNS = 4000
# The shortcuts' work beside each unit of all the rest. They end, and seldom succeed late.
_SHORTCUTS_SHARE = 0.1


@dataclass
class _Runner:
    name: str
    steps: Iterator[Step]
    share: float
    # The runner with the lowest mark goes next.
    mark: float


def take_turns(
    setting: Setting, entries: Sequence[Entry], rival: Iterator[Step] | None = None
) -> Iterator[tuple[str, Step]]:
    """Yield the steps of the finishes, by name. Those of the `rival` have no name."""
    work = setting.conditions.step_work
    runners = [_Runner(e.name, e.finish(setting), e.share, e.wait * work) for e in entries]
    if setting.conditions.convex and runners:
        # The first is then sure to arrive.
        runners[0].mark = 0.0
    runners += [_Runner("", rival, 1.0, 0.0)] if rival else []
    while True:
        runner = min(runners, key=lambda each: each.mark)
        while True:
            # A finish that goes astray overflows, and its proposal is then turned down.
            with np.errstate(all="ignore"):
                step = next(runner.steps)
            if step.proposal is not None and not np.isfinite(step.proposal).all():
                step = step._replace(proposal=None)
            yield runner.name, step
            runner.mark += step.work / runner.share
            if not step.promising:
                break


def run_schedule(problem: Problem, options: Options) -> Solution:
    """Return the first answer within tolerance, or the best when time runs out."""
    search = new_search(problem, options.seed)
    search.plan(options.start, options.lead, None)
    # Most games end here, before anything else is set up.
    if not search.advance(options.clock, first_turn(problem)):
        return search.solution()
    with contextlib.closing(Contest(search, options)) as contest:
        return contest.run()


class Contest:
    """The restarts and the other finishes on one game, and the best that they have proposed."""

    def __init__(self, search: Search, options: Options) -> None:
        self._search, self._options, self._clock = search, options, options.clock
        self._problem = problem = search.problem
        self._turns = self._take_turns()
        self._best: Solution | None = None
        shape = problem.game.shape
        self._unknowns = min(shape) if len(shape) == 2 else sum(shape)

    @property
    def over(self) -> bool:
        return self._search.solved or (self._best is not None and self._best.converged)

    def run(self, budget: float = math.inf) -> Solution:
        """Work on until the game is solved, or time or `budget` runs out."""
        search, clock = self._search, self._clock
        with contextlib.suppress(OutOfTime), threads_for(self._unknowns):
            while budget > 0 and not self.over:
                regret = min(search.regret, self._best.regret if self._best else math.inf)
                clock.status = f"best regret {regret:.1e}"
                clock.check()
                budget -= next(self._turns)
        own = search.solution()
        if self._best is None or own.regret <= self._best.regret:
            return own
        return replace(self._best, attempts=own.attempts)

    def close(self) -> None:
        """Free the memory now: the paused finishes refer back to this object."""
        self._turns.close()

    def _take_turns(self) -> Generator[int, None, None]:
        problem, search, shape = self._problem, self._search, self._problem.game.shape
        conditions: Conditions
        if len(shape) == 2:
            conditions = BimatrixConditions(search.payoffs, self._clock)
        else:
            conditions = TensorConditions(search.payoffs, problem.starts)
        # With many players and few strategies each, the restarts nearly always arrive first.
        crowding = max(1.0, 2 * len(shape) / max(shape)) if len(shape) > 3 else 1.0
        entries = [
            each._replace(wait=each.wait * crowding**2, share=each.share / crowding)
            for each in SCHEDULE
            if (len(shape) == 2 if each.pivots else self._unknowns <= _MOST_UNKNOWNS)
        ]
        turn, seeds = conditions.step_work, count(self._options.seed + 1)
        leader = Leader(search.payoffs, shape, self._options)
        # A game that is worth a compiled search is worth a compiled lead.
        search.kernel.expect(0.0, grm_kernel(shape))

        def sharpen(prior: Floats, lead: Lead) -> Iterator[Step]:
            polish = search.sibling(next(seeds))
            polish.set_out(prior)
            yield from self._stretches(polish, turn)
            yield Step(0, polish.findings.found.copy(), lead)

        setting = Setting(conditions, leader.lead, sharpen, self._options.seed)
        shortcuts = Shortcuts(problem, self._options)
        tries = shortcuts.tries(conditions, search.findings.found.copy())
        credit = _SHORTCUTS_SHARE * search.work
        turns = take_turns(setting, entries, self._stretches(search, turn))
        while True:
            while credit > 0 and (tried := next(tries, None)):
                self._keep(tried.found)
                credit -= tried.work
                yield tried.work
            name, step = next(turns)
            credit += _SHORTCUTS_SHARE * step.work
            if step.proposal is not None:
                point, steps = step.lead
                method = method_name(name, steps)
                self._keep(problem.solution(step.proposal, method, point, steps, 0))
            yield step.work

    def _keep(self, found: Solution | None) -> None:
        if found and (self._best is None or found.regret < self._best.regret):
            self._best = found

    def _stretches(self, search: Search, turn: int) -> Iterator[Step]:
        more = True
        while more:
            before = search.work
            more = search.advance(self._clock, before + turn)
            yield Step(search.work - before)
