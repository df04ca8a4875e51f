"""Cheap ways to an equilibrium that the searches can miss for long, as in many textbook games."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.search.conditions import Conditions
from grm_plugin.search.options import Options
from grm_plugin.search.solution import Solution

from ..dominance import NUMPY_CALL_WORK, removals
from ..parts import Part
from ..problem import Problem
from ..pure import pure_solutions
from ..restarts.running import start_search

# A part with more of the game's cells than this is hardly easier than the whole.
_LARGEST_PART = 0.25
# A pass of NumPy over the table, on the scale of a kernel's multiply-adds.
_WORK_PER_CELL = 20
# Up to this many strategies in all, Newton's method on all of them takes a millisecond.
_LARGEST_FULL_SUPPORT = 150


class Try(NamedTuple):
    work: int
    found: Solution | None = None


def shortcuts(
    problem: Problem, options: Options, conditions: Conditions, best: Floats
) -> Iterator[Try]:
    """Go through the shortcuts, cheapest first. `best` is the best profile so far."""
    # The scan is paid for beforehand, since a large game is mostly solved sooner.
    yield Try(_WORK_PER_CELL * problem.table.size)
    yield Try(0, next(pure_solutions(problem), None))
    yield Try(0, problem.solution(uniform := problem.uniform(), "uniform", uniform, 0, 0))
    if len(uniform) <= _LARGEST_FULL_SUPPORT:
        # GRM is driven away from many equilibria that use every strategy.
        with np.errstate(all="ignore"):
            mixed = conditions.on_support(uniform, uniform > 0)
        if np.isfinite(mixed).all():
            yield Try(conditions.step_work, problem.solution(mixed, "newton", uniform, 0, 0))
    yield from _best_responses(problem, options, best)
    yield from _dominance(problem, options)


def _best_responses(problem: Problem, options: Options, flat: Floats) -> Iterator[Try]:
    """Follow best responses until they cycle. Solve the game on those, and add what gains."""
    seen: dict[tuple[int, ...], None] = {}
    cell = problem.best_responses(flat)
    while cell not in seen:
        seen[cell] = None
        for player, own in enumerate(problem.table):
            payoffs = own[(*cell[:player], slice(None), *cell[player + 1 :])]
            cell = (*cell[:player], int(payoffs.argmax()), *cell[player + 1 :])
        yield Try(NUMPY_CALL_WORK * len(cell) // 2)
    cycle = list(seen)[list(seen).index(cell) :]
    kept = [np.unique(own) for own in zip(*cycle, strict=True)]
    while _is_small(problem, kept):
        yield (solved := _solve(problem, options, kept, "best-response"))
        if solved.found is None:
            break
        cell = problem.best_responses(np.concatenate(solved.found.profile))
        if all(j in own for j, own in zip(cell, kept, strict=True)):
            break
        kept = [np.union1d(own, j) for j, own in zip(cell, kept, strict=True)]


def _dominance(problem: Problem, options: Options) -> Iterator[Try]:
    for kept, work in removals(problem.table, weakly=True):  # noqa: B007
        yield Try(work)
    if _is_small(problem, kept):
        yield _solve(problem, options, kept, "dominance")


def _is_small(problem: Problem, kept: Sequence[Ints]) -> bool:
    return math.prod(map(len, kept)) <= _LARGEST_PART * math.prod(problem.game.shape)


def _solve(problem: Problem, options: Options, kept: Sequence[Ints], stage: str) -> Try:
    part = Part(problem, kept)
    search = start_search(part.problem, options._replace(start=None))
    setting_up = 200 * NUMPY_CALL_WORK + _WORK_PER_CELL * problem.table.size
    found = part.lifted(search.solution(), stage) if search.solved else None
    return Try(setting_up + search.work, found)
