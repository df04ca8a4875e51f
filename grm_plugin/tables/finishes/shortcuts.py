"""Cheap ways to an equilibrium that the searches can miss for long, as in many textbook games."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from grm_adapters import Ints, split
from grm_adapters.forms.game import subgame
from grm_adapters.forms.scale import STRETCH
from grm_plugin.search.conditions import Mask
from grm_plugin.search.plan import Lead, Step

from ..dominance import NUMPY_CALL_WORK, Elimination, flat_positions
from ..problem import Problem
from ..pure import pure_equilibria, pure_profile
from ..search import TableSearch

# A pass of NumPy over the table, on the scale of a kernel's multiply-adds.
_WORK_PER_CELL = 20
# Up to this many strategies in all, Newton's method on all of them takes a millisecond.
_LARGEST_FULL_SUPPORT = 150
# A cycle with more of the game's cells than this is hardly easier than the whole.
_LARGEST_CYCLE = 0.25
# A strategy is forbidden if it always pays this many ordinary ranges too little. Left out by
# mistake, it costs one solve; left in, it spoils the scale of all the others.
_FORBIDDEN_RANGES = 100
# Floats reach this tolerance in all but the worst-conditioned games.
_SHARPEST = 1e-13


def pure(search: TableSearch) -> Iterator[Step]:
    problem = search.problem
    cell = next(pure_equilibria(problem.game), None)
    yield Step(_WORK_PER_CELL * problem.table.size, pure_profile(problem, cell) if cell else None)


def full_support(search: TableSearch) -> Iterator[Step]:
    """GRM is driven away from many equilibria that use every strategy."""
    yield Step(0, uniform := search.problem.uniform(), method="uniform")
    if len(uniform) <= _LARGEST_FULL_SUPPORT:
        yield Step(search.conditions.step_work, search.conditions.on_support(uniform, uniform > 0))


def best_responses(search: TableSearch) -> Iterator[Step]:
    """Follow best responses until they cycle, and search the game on that cycle."""
    shape, seen = search.game.shape, dict[tuple[int, ...], int]()
    cell = tuple(int(own.argmax()) for own in split(search.restarts.findings.found, shape))
    while cell not in seen:
        seen[cell] = len(seen)
        for player, own in enumerate(search.problem.table):
            payoffs = own[(*cell[:player], slice(None), *cell[player + 1 :])]
            cell = (*cell[:player], int(payoffs.argmax()), *cell[player + 1 :])
        yield Step(NUMPY_CALL_WORK * len(cell) // 2)
    kept = list(map(np.unique, np.transpose(list(seen)[seen[cell] :])))
    if math.prod(map(len, kept)) <= _LARGEST_CYCLE * math.prod(shape):
        yield from _within(search, kept, "best-response")


def without_dominated(search: TableSearch) -> Iterator[Step]:
    """Search what is left without forbidden and weakly dominated strategies."""
    elimination = Elimination(search.problem.table, "weak or equal")
    for player, alive in enumerate(elimination.alive):
        alive &= _is_allowed(search.problem, player)
    yield from map(Step, elimination.rounds())
    if sum(map(len, kept := elimination.kept)) < sum(search.game.shape):
        yield from _within(search, kept, "dominance")


def _is_allowed(problem: Problem, player: int) -> Mask:
    """Leave out the strategies that pay their player a penalty whatever the others do."""
    (origin, width), own = problem.ordinary[player], problem.table[player].swapaxes(0, player)
    allowed: Mask = own.max(tuple(range(1, own.ndim))) >= origin - _FORBIDDEN_RANGES * width
    return allowed


def _within(search: TableSearch, kept: Sequence[Ints], stage: str) -> Iterator[Step]:
    whole, start = search.problem, search.options.start
    positions = flat_positions(kept, whole.game.shape)
    # The part may be measured by its range where the whole has a finer scale.
    tol = max(whole.tol / STRETCH, min(whole.tol, _SHARPEST))
    part = Problem(subgame(whole.game, kept), tol)
    if start is not None:
        pieces = split(start[positions], part.game.shape)
        usable = all(own.any() for own in pieces)
        start = np.concatenate([own / own.sum() for own in pieces]) if usable else None
    for work, point, (led, steps), method, _ in search.steps_on(part, start):
        if point is None:
            yield Step(work, method=method)
            continue
        flat, lead = np.zeros((2, whole.starts[-1]))
        flat[positions], lead[positions] = point, led
        yield Step(work, flat, Lead(lead, steps), stage if method == "start" else method)
