"""Many equilibria, from many starts."""

import time
import warnings
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from grm_adapters import Game, as_game
from grm_adapters.payoffs import Floats
from grm_validation.arguments import Seed, positive, seconds, seed_number, whole
from grm_validation.parallel import run_all

from ._clock import Clock
from ._distinct import distinct
from ._exact import make_exact, require_two_players
from ._solution import ConvergenceWarning, Solution
from ._solve import TIMEOUT, solve_quietly

_STARTS_PER_TASK = 50
# (GRM steps, whether two players finish by pivoting), taken in turn. A long lead finds what
# attracts GRM. Only Newton's method with little or no lead finds the unstable equilibria:
# pivoting from a prior never ends at one of index -1. None is the solver's own start and lead.
_RECIPES = ((0, False), (None, True), (0, False), (5, False), (0, True), (0, False), (200, True))


def equilibria(
    game: Any,
    starts: int | None = None,
    seed: Seed = 0,
    *,
    tol: float = 1e-9,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    executor: Executor | None = None,
    progress: bool = True,
) -> list[Solution]:
    """Return distinct checked equilibria from many starts. There may be others.

    By default there are 2,000 starts, and down to 100 for games of over 100 strategies in all.
    Points seen to lie in one continuum are listed as one. `timeout` covers the whole search;
    when it cuts the search short, a `ConvergenceWarning` says so.
    """
    from ._problem import Problem, load_kernels

    game, tol = as_game(game), positive(tol, "tol")
    if starts is None:
        starts = min(2000, max(100, 20_000_000 // sum(game.shape) ** 2))
    starts, seed, limit = whole(starts, "starts"), seed_number(seed), seconds(timeout)
    if exact:
        require_two_players(game)
    load_kernels(False)
    load_kernels(len(game.shape) == 2)
    # Wall-clock time, because workers may be on other machines.
    deadline, clock = time.time() + limit, Clock(limit + 0.5)
    # Looser answers would blur which of them are the same.
    tight = min(tol, 1e-9)
    found = [solve_quietly(game, tight, None, seed, limit)]
    blocks = [
        range(first, min(first + _STARTS_PER_TASK, starts))
        for first in range(1, starts, _STARTS_PER_TASK)
    ]
    task = partial(_try_starts, game, tight, seed, deadline)
    for block in run_all(task, blocks, executor, progress, f"x{_STARTS_PER_TASK} starts"):
        found += block
    found = distinct(Problem(game, tight), [each for each in found if each.converged], clock)
    if exact:
        found = [make_exact(game, each, tol, clock) for each in found]
        found = [each for each in found if not each.regret]
    if time.time() >= deadline:
        warnings.warn(
            f"the search was cut short after {limit:g} s, with {len(found)} equilibria found; "
            f"raise timeout or lower starts",
            ConvergenceWarning,
            stacklevel=2,
        )
    return found


def _try_starts(game: Game, tol: float, seed: int, deadline: float, block: range) -> list[Solution]:
    from ._problem import Problem, run

    if time.time() >= deadline:
        return []
    clock, problem = Clock(deadline - time.time()), Problem(game, tol)
    random = np.random.default_rng([seed, block.start])
    newton = problem.newton_search(seed_number(random))
    pivoting = problem.pivoting_search(seed_number(random)) if len(game.shape) == 2 else newton
    found: dict[bytes, Solution] = {}
    for number, start in zip(block, _sparse_starts(game.shape, len(block), random), strict=True):
        if not clock.running():
            break
        lead, pivots = _RECIPES[number % len(_RECIPES)]
        search = pivoting if pivots else newton
        search.forget()
        search.plan(None if lead is None else start, lead, 1)
        run(search, clock)
        if search.solved and (key := search.found.round(9).tobytes()) not in found:
            found[key] = problem.solution(search)
    return list(found.values())


def _sparse_starts(shape: tuple[int, ...], count: int, random: np.random.Generator) -> Floats:
    """Draw profiles whose supports are mostly small and, as at most equilibria, of like size."""
    widest = sorted(shape)[-2:][0]
    sizes = np.rint((widest + 0.5) ** np.sqrt(random.random((count, 1))))
    parts = []
    for size in shape:
        own = np.maximum(sizes - (len(shape) > 2) * random.integers(2, size=(count, 1)), 1)
        ranks = random.random((count, size)).argsort(axis=1)
        weights = random.gamma(2.0, size=(count, size)) * (ranks < own)
        parts.append(weights / weights.sum(axis=1, keepdims=True))
    return np.hstack(parts)
