"""One checked equilibrium: GRM leads, a finish sharpens its best point, restarts do the rest."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from grm_adapters import Game, as_game
from grm_adapters.payoffs import Floats
from grm_adapters.profiles import as_profile
from grm_validation import random_profile
from grm_validation.arguments import Seed, positive, seconds, seed_number, whole

from ._clock import Clock
from ._exact import make_exact
from ._solution import ConvergenceWarning, Solution

if TYPE_CHECKING:
    from ._problem import Problem

TIMEOUT = 60.0
# Newton restarts before the first turn at path following; the number doubles each round.
_FIRST_ROUND = 63


def solve(
    game: Any,
    tol: float = 1e-9,
    start: Any = None,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    *,
    lead: int | None = None,
    progress: bool = False,
) -> Solution:
    """Find one Nash equilibrium, and check it.

    Parameters
    ----------
    tol
        The most that a player may gain by deviating, as a share of their own payoff range.
    start
        The profile that the first attempt sets out from.
    seed
        The same seed gives the same answer.
    timeout
        Seconds, or None for no limit; one-off compilation does not count. Out of time, the best
        profile so far is returned, with a `ConvergenceWarning` if it is not within `tol`.
    exact
        For two players: return Fractions with a regret of exactly zero.
    lead
        GRM steps before each finish; 0 runs the finish alone. By default it suits the game.
    progress
        Show the best regret so far on a terminal, when the work is long.
    """
    game, tol = as_game(game), positive(tol, "tol")
    if exact and len(game.shape) != 2:
        raise ValueError(
            f"exact=True needs two players and this game has {len(game.shape)}, so its "
            f"equilibria may be irrational; leave exact out"
        )
    flat = None if start is None else np.concatenate(as_profile(start, game.shape, "the start"))
    lead = None if lead is None else whole(lead, "lead", 0)
    limit = seconds(timeout)
    solution = solve_quietly(game, tol, flat, seed_number(seed), limit, exact, lead, progress)
    if not solution.converged or (exact and solution.regret):
        found = "exact equilibrium" if solution.converged else "equilibrium"
        warnings.warn(
            f"no {found} within {limit:g} s: the best profile has regret {solution.regret:.2g} "
            f"(tol is {tol:g}); raise timeout or tol",
            ConvergenceWarning,
            stacklevel=2,
        )
    return solution


def solve_quietly(
    game: Game,
    tol: float,
    start: Floats | None,
    seed: int,
    timeout: float,
    exact: bool = False,
    lead: int | None = None,
    progress: bool = False,
) -> Solution:
    from ._problem import Problem, load_kernels, run

    two_players = len(game.shape) == 2
    load_kernels(two_players)
    clock = Clock(timeout, progress)
    try:
        # Exact arithmetic only needs the floats to show the support.
        problem = Problem(game, 1e-10 if exact else tol)
        if not two_players:
            return _newton_and_paths(problem, start, seed, lead, clock)
        search = problem.pivoting_search(seed)
        search.plan(start, lead, None)
        run(search, clock)
        solution = problem.solution(search)
        return make_exact(game, solution, tol, clock) if exact else solution
    finally:
        clock.close()


def _newton_and_paths(
    problem: "Problem", start: Floats | None, seed: int, lead: int | None, clock: Clock
) -> Solution:
    from ._path_following import MOST_STRATEGIES, follow_path
    from ._problem import run

    search = problem.newton_search(seed)
    best, attempts, planned = None, 0, _FIRST_ROUND
    while True:
        search.plan(start, lead, planned)
        run(search, clock)
        attempts += search.attempts
        latest = problem.solution(search)
        best = latest if best is None or latest.regret < best.regret else best
        if not best.converged and sum(problem.game.shape) <= MOST_STRATEGIES and clock.running():
            # Half GRM's best point, half chance: the path needs a prior inside the simplex.
            chance = np.concatenate(random_profile(problem.game, seed + attempts))
            prior = (np.concatenate(best.approximation) + chance) / 2
            for point in follow_path(search, prior, clock):
                search.plan(point, 0, 1)
                run(search, clock)
                latest = problem.solution(search)
                if latest.regret < best.regret:
                    method = "grm+path-following" if best.steps else "path-following"
                    best = replace(latest, method=method, approximation=best.approximation, steps=best.steps)
                if best.converged:
                    break
        if best.converged or not clock.running():
            return replace(best, attempts=attempts)
        start, planned = None, 2 * planned + 1
