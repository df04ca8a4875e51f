"""Which judge a game and its profiles call for, and the two questions that take one profile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

from grm_adapters import BehaviorLike, GameLike, NetworkGame, ProfileLike, SymmetricGame, Tree
from grm_adapters.convert import GivenGame, as_game
from grm_adapters.support.arguments import positive

from .compact_judge import CompactJudge
from .judge import Judge
from .measurement import simplex_slack
from .network_judge import NetworkJudge
from .symmetric_judge import SymmetricJudge
from .tree_judge import TreeJudge

AnyJudge = Judge | TreeJudge | CompactJudge[Any]


@singledispatch
def judge_of(form: Any) -> Any:
    """A form with no judge of its own is judged as its table."""
    return Judge(as_game(form))


judge_of.register(Tree, TreeJudge)
judge_of.register(NetworkGame, NetworkJudge)
judge_of.register(SymmetricGame, SymmetricJudge)


def judge_for(game: GivenGame, profiles: Sequence[Any]) -> AnyJudge:
    judge: AnyJudge = judge_of(game.form_to_judge(profiles))
    return judge


def regret(game: GameLike, profile: ProfileLike | BehaviorLike) -> float:
    """Return the largest gain that a player has from deviating, over their payoff scale.

    It is computed in rational arithmetic for all but large games, networks and symmetric games.
    In a tree, a behaviour profile or an OpenSpiel policy is measured against the best of all plans.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> pennies = [[1, -1], [-1, 1]]
    >>> grm.regret(pennies, [[0.5, 0.5], [0.75, 0.25]])
    0.25
    """
    profile = (given := GivenGame(game)).without_policy(profile)
    return float(judge_for(given, [profile]).measure(profile).regret)


def assert_equilibrium(
    game: GameLike, profile: ProfileLike | BehaviorLike, tol: float = 1e-9
) -> None:
    """Raise AssertionError, saying who gains by what, unless the regret is at most `tol`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> game = grm.example("penalty-kick")
    >>> grm.assert_equilibrium(game, grm.solve(game))
    """
    __tracebackhide__ = True
    tol = 0.0 if tol == 0 else positive(tol, "tol")
    profile = (given := GivenGame(game)).without_policy(profile)
    judge = judge_for(given, [profile])
    try:
        found = judge.measure(profile, simplex_slack(tol))
    except (TypeError, ValueError) as error:
        raise AssertionError(f"not an equilibrium: {error}") from None
    if found.regret > tol:
        raise AssertionError(
            f"not an equilibrium: regret {float(found.regret):.3g} is over {tol:g}; {found.reason}"
        )
