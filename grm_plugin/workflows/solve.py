"""`solve`: one checked equilibrium, either the first found or the one that is selected."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from grm_adapters import GameLike, ProfileLike, StrategicGame, SymmetricGame, Tree, as_game
from grm_adapters.convert import as_form, as_strategic, played_tree, profile_of
from grm_adapters.forms.plans import Plans
from grm_adapters.support.arguments import (
    Seed,
    positive,
    refuse_second_matrix,
    seconds,
    seed_number,
    two_players,
    whole,
)
from grm_plugin.enumeration.by_type import ByType, has_two_owners
from grm_plugin.enumeration.exact_answers import ExactAnswers
from grm_plugin.enumeration.proved_lists import quick_complete_list
from grm_plugin.enumeration.selections import max_entropy, perfect, symmetric, welfare
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Method
from grm_plugin.search.solution import MOVED, Solution, warn
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import first_pure_solutions
from grm_plugin.tables.rational_weights import IRRATIONAL
from grm_plugin.tables.solve import SUPPORT_TOLERANCE, one_equilibrium
from grm_plugin.trees.in_plans import keeping_off_path, solve_in_plans

from .ending import ended, shortfall
from .solve_tree import TREE_SELECTIONS

Selection = Literal["max-entropy", "welfare", "symmetric", "perfect"]
SELECTIONS = get_args(Selection)
_SELECTORS = {"max-entropy": max_entropy, "symmetric": symmetric, "perfect": perfect}


def solve(
    game: GameLike,
    tol: float = 1e-9,
    start: ProfileLike | None = None,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    *,
    select: Selection | None = None,
    method: Method | None = None,
    lead: int | None = None,
    progress: bool = True,
) -> Solution:
    """Find one Nash equilibrium, and check it.

    A network or a symmetric game is solved without its table, unless `exact` or `select` needs it.
    A tree of perfect recall is played as `solve_tree` plays it, unless there is a `start` or a
    `select`; its `profile` mixes whole plans, and its `behavior` is the same play, set by set.

    Parameters
    ----------
    tol
        The most that a player may gain by deviating, as a share of their payoff scale:
        their range of payoffs, or less where that would hide the differences at stake.
    start
        The profile that the first attempt sets out from. The search may end far from it; for the
        equilibrium next to a profile, use `refine`.
    seed
        The same seed gives the same answer.
    timeout
        Seconds, or None for no limit; one-off compilation does not count. Out of time, the best
        profile so far is returned, with a `ConvergenceWarning` if it is not within `tol`.
    exact
        Return Fractions with a regret of exactly zero. Three or more players may have only
        irrational equilibria, which raises a `ValueError`.
    select
        Which equilibrium: ``"welfare"`` (the largest sum of payoffs), ``"max-entropy"`` (two
        players, constant sum), ``"perfect"`` (two players; no strategy is weakly dominated) or
        ``"symmetric"`` (all play one strategy). The types of a Bayesian game count as their owner.
    method
        GRM and this one finish: ``"pivoting"``, ``"newton"``, ``"interior-point"``,
        ``"path-following"``, ``"best-response"`` or ``"windows"``, where it suits the game.
        ``"grm"`` is the paper's iteration alone (Lan, 2020), as in `iterate`. By default several
        take turns.
    lead
        GRM steps before each finish; 0 runs the finish alone. By default it suits the game.
    progress
        Show the best regret so far on a terminal when the work is long, and in a large network how
        many players are unsettled.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.solve([[[1, -1], [-1, 1]], [[-1, 1], [1, -1]]])
    >>> found.converged, found.profile
    (True, (array([0.5, 0.5]), array([0.5, 0.5])))
    """
    refuse_second_matrix(tol, "solve")
    form, tol = as_form(game), positive(tol, "tol")
    game = as_strategic(form)
    flat = None if start is None else np.concatenate(profile_of(game, start, "the start"))
    lead = None if lead is None else whole(lead, "lead", 0)
    check_selection(select, method)
    with Clock(seconds(timeout), progress) as clock:
        options = Options(clock, tol, seed_number(seed), flat, lead, method)
        found, doubt = solve_quietly(game, played_tree(form), exact, select, options)
    if doubt:
        warn(doubt)
    if found.moved:
        warn(MOVED)
    if found.stopped != "converged":
        best = f"the best profile has regret {found.regret:.2g}"
        warn(shortfall(found, options, "equilibrium", best))
    return found


def check_selection(select: Selection | None, method: Method | None) -> None:
    if select is not None and select not in SELECTIONS:
        raise ValueError(
            f"select is {select!r:.40}; choose from {', '.join(SELECTIONS)}, or give a tree to "
            f"grm.solve_tree for {' or '.join(map(repr, TREE_SELECTIONS))}"
        )
    if method is not None and select not in (None, "symmetric"):
        raise ValueError(f"select={select!r} has a method of its own; leave method out")


def solve_quietly(
    game: StrategicGame, tree: Tree | None, exact: bool, select: Selection | None, options: Options
) -> tuple[Solution, str]:
    """Return the answer and any doubt that it is the selected one. Nothing is warned of.

    `tree` is a tree of perfect recall whose strategic form the game is.
    """
    if isinstance(game, SymmetricGame) and select in (None, "symmetric"):
        select = "symmetric" if exact else None
    answers = ExactAnswers(game, options) if exact else None
    # Beyond two players, the search is in floats.
    in_fractions = exact and len(game.shape) == 2
    sought = options._replace(tol=SUPPORT_TOLERANCE) if exact and not in_fractions else options
    doubt = ""
    if select == "welfare":
        found, doubt = welfare.choose(game, exact, sought)
    elif select is not None and has_two_owners(game):
        found, doubt = ByType(game).chosen(_SELECTORS[select].choose, exact, options)
    elif select is not None:
        if select != "symmetric":
            remedy = "leave select out, or choose from grm.all_equilibria(game)"
            two_players(len(game.shape), f"select={select!r}", remedy)
        found, doubt = _SELECTORS[select].choose(as_game(game), in_fractions, sought)
    elif tree and options.start is None:
        found = solve_in_plans(tree, as_game(game), in_fractions, sought)
    else:
        found = one_equilibrium(game, in_fractions, sought)
    played = found.behavior
    if answers:
        may_move = select is None and tree is None and options.start is None
        found = answers.beside(found) or _other_exact(game, answers, may_move, options.clock)
    if tree and not found.behavior:
        behavior = Plans(tree).behavior(found.profile)
        found = replace(
            found,
            behavior=keeping_off_path(behavior, played) if played and not found.moved else behavior,
        )
    return ended(found, exact, options), doubt if found.converged else ""


def _other_exact(
    game: StrategicGame, answers: ExactAnswers, may_move: bool, clock: Clock
) -> Solution:
    """The equilibrium that was found is irrational, but a pure or a listed one may not be."""
    if may_move:
        pure = first_pure_solutions(Problem(table := as_game(game), 0.0), 1, clock)[0]
        for exact in filter(None, map(answers.beside, pure or quick_complete_list(table) or ())):
            return replace(exact, moved=True, index=None)
    raise ValueError(f"the equilibrium that was found {IRRATIONAL}; leave exact out")
