"""One correlated equilibrium, with a warning where the search fell short."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, Literal, get_args

from grm_adapters import Game, GameLike, as_game
from grm_adapters.forms.matching import in_order
from grm_adapters.forms.payoffs import Nested, as_printed
from grm_adapters.support.arguments import is_list, one_of, positive, refuse_second_matrix, seconds
from grm_adapters.support.limits import check_cells
from grm_plugin.analysis.correlated.incentives import CELLS_PER_ENTRY
from grm_plugin.analysis.correlated.search import find
from grm_plugin.analysis.correlated.solution import CorrelatedSolution
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import warn
from grm_validation.concepts import COARSE, CORRELATED, in_words

JointSelection = Literal["welfare", "max-gini"]
JOINT_SELECTIONS = get_args(JointSelection)


def correlated(
    game: GameLike,
    select: JointSelection = "welfare",
    coarse: bool = False,
    weights: Nested | None = None,
    exact: bool = False,
    *,
    tol: float = 1e-9,
    timeout: float | None = TIMEOUT,
    progress: bool = True,
) -> CorrelatedSolution:
    """Find a correlated equilibrium (Aumann, 1974) of the game's table, and check it.

    A mediator draws a cell and tells each player their own part of it. Nobody gains by disobeying.

    Parameters
    ----------
    select
        ``"welfare"`` has the largest sum of payoffs. ``"max-gini"`` is the one with the least sum
        of squared probabilities (Marris et al., 2021).
    coarse
        Nobody gains by choosing for themselves before they are told anything. That asks less.
    weights
        What each player's payoff counts in the welfare: numbers of either sign.
    exact
        Give the best welfare in Fractions. That is for small games.
    tol, timeout
        The largest regret, and the most seconds. A search that ends unsolved returns its last
        distribution with a `ConvergenceWarning`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> chicken = grm.Game.from_cells([[(6, 6), (2, 7)], [(7, 2), (0, 0)]])
    >>> found = grm.correlated(chicken, exact=True)
    >>> print(*found.joint.ravel(), "pays", *found.payoffs)
    1/2 1/4 1/4 0 pays 21/4 21/4
    """
    refuse_second_matrix(select, "correlated")
    one_of(select, "select", JOINT_SELECTIONS)
    one_of(coarse, "coarse", [False, True])
    if select != "welfare" and (exact or weights is not None):
        raise ValueError(f'weights and exact go with select="welfare"; leave them out for {select}')
    tol, limit, table = positive(tol, "tol"), seconds(timeout), as_game(game)
    counted = _checked_weights(weights, table) if select == "welfare" else None
    if exact:
        entries = math.prod(table.shape) * sum(table.shape)
        check_cells(CELLS_PER_ENTRY * entries, "with exact=True it takes the memory of ")
    with Clock(limit, progress) as clock:
        found = find(table, COARSE if coarse else CORRELATED, counted, exact, Options(clock, tol))
    if not found.converged:
        kind = f"{'exact ' * exact}{in_words(found.concept)} equilibrium"
        cause, remedy = f"within {limit:g} s", "raise timeout"
        if found.stopped == "exhausted":
            cause, remedy = "in floats", "raise tol, or make the huge payoffs smaller"
        warn(
            f"no {kind} was selected {cause}: the last distribution has regret "
            f"{found.regret:.2g}; {remedy}"
        )
    return found


def _checked_weights(weights: Any, game: Game) -> list[Fraction]:
    if weights is None:
        return [Fraction(1)] * len(game.shape)
    weights = in_order(weights, {-1: game.players}, "weights", as_names=True)
    try:
        if is_list(weights) and len(weights) == len(game.shape):
            return list(map(as_printed, weights))
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise ValueError(
        f"weights is {weights!r:.60}; give a list of {len(game.shape)} finite numbers, one a player"
    )
