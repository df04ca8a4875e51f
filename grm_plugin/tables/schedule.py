"""Whose turn it is: the restarts go first, then share the work with the other finishes.

Turns are measured in work, not in time, so the same seed gives the same answer.
"""

import contextlib
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice, repeat
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics.kernels import grm_kernel
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.runtime.threads import threads_for
from grm_plugin.search.conditions import Conditions
from grm_plugin.search.finishes import Finish, Lead, Setting, Step, interior_point, path_following
from grm_plugin.search.options import Options
from grm_plugin.search.solution import Solution, method_name

from .conditions import BimatrixConditions, TensorConditions
from .finishes import long_path
from .finishes.shortcuts import Try, shortcuts
from .leading import Leader
from .restarts.running import Search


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
# Where GRM spreads each of two players over this many strategies, its paths are long. The
# restarts then get only their first turn again, and this many solves' worth of work.
_LARGE_SUPPORT, _SHORT_WAIT = 25, 1
# On a grid, a path from one cell may be far shorter than from GRM's point, so those get a try.
# Opposed payoffs keep the search on its first path, and there they arrive early or not at all.
_UNLED_TURNS, _OPPOSED_UNLED_TURNS = 20, 5
# The interior point's lead is then still dozens of steps. If it stalls, pivoting has to build the
# whole support, which takes a few dozen turns.
_SHORT_LEAD, _TURNS_AFTER_STALL = 0.25, 45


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


def run_portfolio(search: Search, options: Options, budget: float = math.inf) -> Iterator[Solution]:
    """Let the restarts, the other finishes and the shortcuts share the work on one game.

    The best answer is yielded after each `budget` of work, and once it is solved or time is up.
    """
    tries, best, clock = _tries(search, options), None, options.clock
    while True:
        spent = 0
        with contextlib.suppress(OutOfTime), threads_for(_unknowns(search.problem.game.shape)):
            while spent < budget and not (search.solved or (best and best.converged)):
                regret = min(search.regret, best.regret if best else math.inf)
                clock.status = f"best regret {regret:.1e}"
                clock.check()
                work, found = next(tries)
                spent += work
                if found and (best is None or found.regret < best.regret):
                    best = found
        own = search.solution()
        yield replace(best, attempts=own.attempts) if best and best.regret < own.regret else own


def _unknowns(shape: Sequence[int]) -> int:
    return min(shape) if len(shape) == 2 else sum(shape)


def _is_spread(point: Floats) -> bool:
    return bool(point @ point * _LARGE_SUPPORT < 2)


def _tries(search: Search, options: Options) -> Iterator[Try]:
    problem, shape, clock = search.problem, search.problem.game.shape, options.clock
    conditions: Conditions
    if len(shape) == 2:
        conditions = BimatrixConditions(search.payoffs, clock)
    else:
        conditions = TensorConditions(search.payoffs, problem.starts)
    # With many players and few strategies each, the restarts nearly always arrive first.
    handicap = max(1.0, 2 * len(shape) / max(shape)) if len(shape) > 3 else 1.0
    entries = [
        each._replace(wait=each.wait * handicap**2, share=each.share / handicap)
        for each in SCHEDULE
        if (len(shape) == 2 if each.pivots else _unknowns(shape) <= _MOST_UNKNOWNS)
    ]
    seeds = count(options.seed + 1)

    def stretches(restarts: Search) -> Iterator[Step]:
        more = True
        while more:
            before = restarts.work
            more = restarts.advance(clock, before + conditions.step_work)
            yield Step(restarts.work - before)

    def sharpen(prior: Floats, lead: Lead) -> Iterator[Step]:
        polish = type(search)(problem, next(seeds), search.payoffs)
        polish.set_out(prior)
        yield from stretches(polish)
        yield Step(0, polish.findings.found.copy(), lead)

    def unled(_: Setting) -> Iterator[Step]:
        direct = type(search)(problem, next(seeds), search.payoffs)
        direct.hurry()
        turns = _UNLED_TURNS if search.has_restarted else _OPPOSED_UNLED_TURNS
        for step in islice(stretches(direct), turns):
            yield step._replace(promising=True)
        yield Step(0, direct.findings.found.copy(), Lead(direct.findings.found_lead.copy()))
        yield from repeat(Step(sys.maxsize))

    if len(shape) == 2 and _is_spread(search.lead) and not entries[0].pivots:
        entries[0] = entries[0]._replace(wait=_SHORT_WAIT + search.work / conditions.step_work)
        conditions.lead_solves, conditions.turns_after_stall = _SHORT_LEAD, _TURNS_AFTER_STALL
        if not conditions.convex:
            entries.insert(0, Entry("pivoting", unled, 1.0, entries[0].wait))
    # Where the search runs compiled, so should the lead.
    search.kernel.expect(0.0, grm_kernel(shape))
    setting = Setting(
        conditions, Leader(search.payoffs, shape, options).lead, sharpen, options.seed
    )
    cheap = shortcuts(problem, options, conditions, search.findings.found.copy())
    credit, turns = _SHORTCUTS_SHARE * search.work, take_turns(setting, entries, stretches(search))
    while True:
        while credit > 0 and (tried := next(cheap, None)):
            credit -= tried.work
            yield tried
        name, (work, proposal, (point, steps), _) = next(turns)
        credit += _SHORTCUTS_SHARE * work
        if proposal is None:
            yield Try(work)
        else:
            yield Try(work, problem.solution(proposal, method_name(name, steps), point, steps, 0))
