"""The one driver. It gives the stages of a plan their turns, and keeps the best checked answer."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.runtime.threads import threads_for

from .base import START, Answer, Search
from .finishes import GRM_ALONE
from .plan import Lead, Stage, Step, check_method
from .shrinking import UNSHRUNK
from .solution import Solution

# Below this regret only rounding is left. A finer tolerance is met by luck, soon or not at all.
_ROUNDING, _STEPS_AT_ROUNDING = 1e-13, 500


@dataclass
class _Runner:
    stage: Stage
    search: Search[Any, Any]
    steps: Iterator[Step]
    # The runner with the lowest mark goes next.
    mark: float


def solution_of(search: Search[Solution, Any]) -> Solution:
    found = run(search)
    # Nobody has seen it yet, and a copy would slow a small game by a tenth.
    vars(found)["_trace"] = tuple(search.tally.trace.values())
    return found


def run(search: Search[Answer, Any]) -> Answer:
    """Return the first answer within tolerance, or the best when time or the plan ends."""
    clock, tally, patience = search.clock, search.tally, _STEPS_AT_ROUNDING
    best: Any = None
    # A finish that goes astray overflows, and its proposal is then turned down.
    with np.errstate(all="ignore"), contextlib.closing(steps_of(search)) as steps:
        with contextlib.suppress(OutOfTime):
            for work, point, lead, method, _ in steps:
                found: Any = None if point is None else search.checked(point, method, lead)
                if found and (best is None or found.regret < best.regret):
                    best = tally.best = found
                tally.record(method, work, regret := best.regret if best else 1.0)
                patience -= regret < _ROUNDING
                if (best and regret <= search.options.tol) or not patience:
                    break
                clock.status = f"best regret {regret:.1e}, {tally.remark}"
                clock.check()
        if best is None:
            _, point, lead, method, _ = search.last_resort()
            best = search.checked(cast(Floats, point), method, lead)
            tally.record(method, 0, best.regret)
    return cast(Answer, best)


def steps_of(search: Search[Any, Any]) -> Generator[Step, None, None]:
    """Yield the steps of a whole search, each with its `method`. Nothing is checked yet."""
    if (method := search.options.method) is not None:
        check_method(method, [*search.opening(), *search.plan()])
        yield from take_turns(search, [START] * (search.options.start is not None))
        yield from take_turns(search, [GRM_ALONE] * (method == "grm"))
    for stage in _chosen(search.opening(), method):
        yield from take_turns(search, [stage])
    with threads_for(search.unknowns):
        yield from take_turns(search, _chosen(search.plan(), method))


def steps_until_solved(search: Search[Any, Any]) -> Iterator[Step]:
    """For a stage that searches a related game."""
    for step in steps_of(search):
        yield step
        point, tol = step.proposal, search.options.tol
        if point is not None and search.checked(point, step.method, step.lead).regret <= tol:
            return


def _chosen(stages: Sequence[Stage], method: str | None) -> list[Stage]:
    if method is None:
        return [each for each in stages if each.share]
    return [each._replace(share=each.share or 1) for each in stages if each.name == f"grm+{method}"]


def take_turns(search: Search[Any, Any], stages: Sequence[Stage]) -> Iterator[Step]:
    searches, runners = {None: search, search.ratio: search}, []
    misfits: dict[float | None, int] = defaultdict(int)
    for stage in stages:
        if stage.ratio is not None and stage.ratio not in searches:
            searches[stage.ratio] = search.on(stage.ratio, search.seed + len(searches))
        own, mark = searches[stage.ratio], stage.wait and stage.wait * search.conditions.step_work
        runners.append(_Runner(stage, own, stage.finish(own), mark))
    while runners:
        runner = min(runners, key=lambda each: each.mark)
        for step in runner.steps:
            yield (named := _named(step, runner))
            runner.mark += step.work / runner.stage.share
            if _solves_stand_in(named, runner):
                # The search goes on, so the true payoffs need other weights. The stand-in's other
                # equilibria may fit better, but after each misfit it sits out longer.
                yield from (_named(each, runner) for each in runner.search.refitted(named))
                misfits[ratio := runner.stage.ratio] += 1
                for each in runners:
                    if ratio is not None and each.stage.ratio == ratio:
                        each.mark += misfits[ratio] * search.turn * search.conditions.step_work
                break
            if not step.promising:
                break
        else:
            runners.remove(runner)


def _solves_stand_in(step: Step, runner: _Runner) -> bool:
    if step.proposal is None or runner.search.ratio != (runner.stage.ratio or UNSHRUNK):
        return False
    return bool(runner.search.conditions.holds_at(step.proposal))


def _named(step: Step, runner: _Runner) -> Step:
    """An answer says "grm+" only if GRM took steps before it."""
    (work, point, lead, method, _), name = step, runner.stage.name
    is_led = runner.search.options.lead != 0 if point is None else lead.steps > 0
    method = method or (name if is_led else name.removeprefix("grm+"))
    if point is None or not math.isfinite(point @ point):
        return Step(work, method=method)
    return Step(work, point, lead if len(lead.point) else Lead(point), method)
