"""One checked equilibrium: GRM leads, a finish sharpens its best point, restarts do the rest."""

import warnings
from typing import Any

import numpy as np

from grm_adapters import Game, as_game
from grm_adapters.arguments import Seed, positive, seconds, seed_number, whole
from grm_adapters.payoffs import Floats
from grm_adapters.profiles import profile_of
from grm_plugin.runtime.clock import Clock

from .finishes.exact import make_exact, require_two_players
from .outliers import solve_with_outliers
from .problem import Problem
from .schedule import run_schedule
from .solution import ConvergenceWarning, Solution

TIMEOUT = 60.0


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
        The most that a player may gain by deviating, as a share of their ordinary payoff range.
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
    flat = None if start is None else np.concatenate(profile_of(game, start, "the start"))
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
    if exact:
        require_two_players(game)
    with Clock(timeout, progress) as clock:
        # Exact arithmetic only needs the floats to show the support.
        problem = Problem(game, 1e-10 if exact else tol)
        find = solve_with_outliers if problem.has_outliers else run_schedule
        solution = find(problem, start, lead, seed, clock)
        return make_exact(game, solution, tol, clock) if exact else solution
