"""Restarts first; when they keep failing, path following takes turns with them.

Turns are measured in work, not in time, so the same seed gives the same answer.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from grm_validation import random_profile

from ._clock import Clock
from ._kernels.schedule import WORK_PER_CALL
from ._kernels.search import Search
from ._path_following import MOST_STRATEGIES, follow_path
from ._problem import Problem, run
from ._solution import Solution

_ATTEMPTS_BEFORE_PATHS = 16


def run_stages(problem: Problem, search: Search, seed: int, clock: Clock) -> Solution:
    size = sum(problem.game.shape)
    step_work = 700_000 + 3 * problem.table.size + size**3 // 6
    polish, paths, credit = None, None, 0
    while search.advance() and clock.running(search.regret):
        if search.attempts < _ATTEMPTS_BEFORE_PATHS or size > MOST_STRATEGIES:
            continue
        if polish is None or paths is None:
            polish = search.sibling()
            paths = _polished_paths(problem, search, polish, seed, clock)
        steps, credit = divmod(credit + WORK_PER_CALL, step_work)
        if any(done or not clock.running() for done in islice(paths, steps)):
            break
    solution = problem.solution(search)
    if polish is None or polish.regret >= search.regret:
        return solution
    followed = problem.solution(polish)
    return replace(
        solution,
        profile=followed.profile,
        payoffs=followed.payoffs,
        regret=followed.regret,
        converged=followed.converged,
        method="grm+path-following" if solution.steps else "path-following",
    )


def _polished_paths(
    problem: Problem, search: Search, polish: Search, seed: int, clock: Clock
) -> Iterator[bool]:
    """Follow one path after another, and yield after each step whether the game is solved."""
    for number in count():
        # Half GRM's best point, half chance: a path needs a prior inside the simplex.
        chance = np.concatenate(random_profile(problem.game, seed + number))
        for point in follow_path(search, (search.found_lead + chance) / 2):
            if point is not None:
                polish.plan(point, 0, 1)
                run(polish, clock)
            yield polish.solved
