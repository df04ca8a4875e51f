"""`solve`: one checked equilibrium, either the first found or the one that is selected."""

from typing import Literal, get_args

import numpy as np

from grm_adapters import Game, GameLike, ProfileLike, StrategicGame, SymmetricGame, as_game
from grm_adapters.convert import as_strategic, profile_of
from grm_adapters.support.arguments import (
    Seed,
    positive,
    refuse_second_matrix,
    seconds,
    seed_number,
    two_players,
    whole,
)
from grm_plugin.enumeration.selections import max_entropy, perfect, symmetric, welfare
from grm_plugin.networks.solve import solve_compact
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.options import Options
from grm_plugin.search.solution import MOVED, Solution, warn
from grm_plugin.tables.exact import require_two_players
from grm_plugin.tables.solve import solve_table

from .solve_tree import SEQUENTIAL

Selection = Literal["max-entropy", "welfare", "symmetric", "perfect"]
SELECTIONS = get_args(Selection)
_SELECTORS = {
    "max-entropy": max_entropy,
    "welfare": welfare,
    "symmetric": symmetric,
    "perfect": perfect,
}


def solve(
    game: GameLike,
    tol: float = 1e-9,
    start: ProfileLike | None = None,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    *,
    select: Selection | None = None,
    lead: int | None = None,
    progress: bool = True,
) -> Solution:
    """Find one Nash equilibrium, and check it.

    A network or a symmetric game is solved without its table, unless `exact` or `select` needs it.

    Parameters
    ----------
    tol
        The most that a player may gain by deviating, as a share of their payoff scale:
        their range of payoffs, or less where that would hide the differences at stake.
    start
        The profile that the first attempt sets out from.
    seed
        The same seed gives the same answer.
    timeout
        Seconds, or None for no limit; one-off compilation does not count. Out of time, the best
        profile so far is returned, with a `ConvergenceWarning` if it is not within `tol`.
    exact
        For two players: return Fractions with a regret of exactly zero.
    select
        Which equilibrium: ``"max-entropy"`` (two players, constant sum), ``"welfare"`` (two
        players; the largest sum of payoffs), ``"perfect"`` (two players; no strategy is weakly
        dominated) or ``"symmetric"`` (all play one strategy).
    lead
        GRM steps before each finish; 0 runs the finish alone. By default it suits the game.
    progress
        Show the best regret so far on a terminal, when the work is long.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.solve([[[1, -1], [-1, 1]], [[-1, 1], [1, -1]]])
    >>> found.converged, found.profile
    (True, (array([0.5, 0.5]), array([0.5, 0.5])))
    """
    refuse_second_matrix(tol, "solve")
    game, tol = as_strategic(game), positive(tol, "tol")
    flat = None if start is None else np.concatenate(profile_of(game, start, "the start"))
    lead = None if lead is None else whole(lead, "lead", 0)
    limit = seconds(timeout)
    check_selection(select)
    with Clock(limit, progress) as clock:
        options = Options(clock, seed_number(seed), flat, lead)
        solution, doubt = solve_quietly(game, tol, exact, select, options)
    if doubt:
        warn(doubt)
    if solution.moved:
        warn(MOVED)
    if not solution.converged or (exact and solution.regret):
        found = "exact equilibrium" if solution.converged else "equilibrium"
        warn(
            f"no {found} within {limit:g} s: the best profile has regret {solution.regret:.2g} "
            f"(tol is {tol:g}); raise timeout or tol"
        )
    return solution


def check_selection(select: Selection | None) -> None:
    if select is not None and select not in SELECTIONS:
        raise ValueError(
            f"select is {select!r:.40}; choose from {', '.join(SELECTIONS)}, or give a tree to "
            f"grm.solve_tree for {SEQUENTIAL!r}"
        )


def solve_quietly(
    game: StrategicGame, tol: float, exact: bool, select: Selection | None, options: Options
) -> tuple[Solution, str]:
    """Return the answer and any doubt that it is the selected one. Nothing is warned of."""
    if select is None or (select == "symmetric" and isinstance(game, SymmetricGame)):
        return _first_found(game, tol, exact, options), ""
    if select != "symmetric":
        remedy = "leave select out, or choose from grm.all_equilibria(game)"
        two_players(len(game.shape), f"select={select!r}", remedy)
    solution, doubt = _SELECTORS[select].choose(as_game(game), tol, exact, options)
    return solution, doubt if solution.converged else ""


def _first_found(game: StrategicGame, tol: float, exact: bool, options: Options) -> Solution:
    if isinstance(game, Game):
        return solve_table(game, tol, exact, options)
    if not exact:
        return solve_compact(game, tol, options)
    require_two_players(game)
    if isinstance(game, SymmetricGame):
        return symmetric.choose(as_game(game), tol, exact, options)[0]
    return solve_table(as_game(game), tol, exact, options)
