"""Cheap ways to an equilibrium that the searches can miss for long, as in many textbook games."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints

from .conditions import Conditions
from .dominance import NUMPY_CALL_WORK, removals
from .options import Options
from .parts import Part
from .problem import Problem
from .pure import pure_solutions
from .restarts import first_turn, start_search
from .solution import Solution

# A part with more of the game's cells than this is hardly easier than the whole.
_LARGEST_PART = 0.25
# A pass of NumPy over the table, on the scale of a kernel's multiply-adds.
_WORK_PER_CELL = 20
# Up to this many strategies in all, Newton's method on all of them takes a millisecond.
_LARGEST_FULL_SUPPORT = 150


class Try(NamedTuple):
    work: int
    found: Solution | None = None


class Shortcuts:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._options = problem, options

    def tries(self, conditions: Conditions, best: Floats) -> Iterator[Try]:
        """Go through the shortcuts, cheapest first. `best` is the best profile so far."""
        problem = self._problem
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
        yield from self._best_responses(best)
        yield from self._dominance()

    def _best_responses(self, flat: Floats) -> Iterator[Try]:
        """Follow best responses until they cycle. Solve the game on those, and add what gains."""
        problem, shape = self._problem, self._problem.game.shape
        seen: dict[tuple[int, ...], None] = {}
        cell = problem.best_responses(flat)
        while cell not in seen:
            seen[cell] = None
            for player, own in enumerate(problem.table):
                options = own[(*cell[:player], slice(None), *cell[player + 1 :])]
                cell = (*cell[:player], int(options.argmax()), *cell[player + 1 :])
            yield Try(NUMPY_CALL_WORK * len(shape) // 2)
        cycle = list(seen)[list(seen).index(cell) :]
        kept = [np.unique(own) for own in zip(*cycle, strict=True)]
        while self._is_small(kept):
            yield (solved := self._solve(kept, "best-response"))
            if solved.found is None:
                break
            cell = problem.best_responses(np.concatenate(solved.found.profile))
            if all(j in own for j, own in zip(cell, kept, strict=True)):
                break
            kept = [np.union1d(own, j) for j, own in zip(cell, kept, strict=True)]

    def _dominance(self) -> Iterator[Try]:
        kept: Sequence[Ints] = ()
        for kept, work in removals(self._problem.table, weakly=True):  # noqa: B007
            yield Try(work)
        if self._is_small(kept):
            yield self._solve(kept, "dominance")

    def _is_small(self, kept: Sequence[Ints]) -> bool:
        shares = [len(own) / size for own, size in zip(kept, self._problem.game.shape, strict=True)]
        return bool(np.prod(shares) <= _LARGEST_PART)

    def _solve(self, kept: Sequence[Ints], stage: str) -> Try:
        part = Part(self._problem, kept)
        search = start_search(
            part.problem, self._options._replace(start=None), first_turn(part.problem)
        )
        setting_up = 200 * NUMPY_CALL_WORK + _WORK_PER_CELL * self._problem.table.size
        found = part.lifted(search.solution(), stage) if search.solved else None
        return Try(setting_up + search.work, found)
