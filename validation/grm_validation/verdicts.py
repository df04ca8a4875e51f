"""Which judge a game and its profiles call for, and the two questions that take one profile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

from grm_adapters import BehaviorLike, GameLike, NetworkGame, ProfileLike, SymmetricGame, Tree
from grm_adapters.convert import GivenGame, as_game
from grm_adapters.support.arguments import one_of, positive

from .compact_judge import CompactJudge
from .concepts import CONCEPTS, JOINT, SUBGAME_PERFECT, Concept, an_equilibrium
from .joint_judge import JointJudge
from .judge import Judge
from .measurement import simplex_slack
from .network_judge import NetworkJudge
from .subgame_judge import SubgameJudge
from .symmetric_judge import SymmetricJudge
from .tree_judge import TreeJudge

AnyJudge = Judge | TreeJudge | JointJudge | CompactJudge[Any]


@singledispatch
def judge_of(form: Any) -> Any:
    """A form with no judge of its own is judged as its table."""
    return Judge(as_game(form))


judge_of.register(Tree, TreeJudge)
judge_of.register(NetworkGame, NetworkJudge)
judge_of.register(SymmetricGame, SymmetricJudge)


def check_concept(game: GivenGame, concept: Concept) -> None:
    one_of(concept, "concept", CONCEPTS)
    if concept == SUBGAME_PERFECT:
        if game.tree is None:
            raise ValueError("this game is not a tree, so it has no subgames; leave concept out")
        game.tree.require_perfect_recall()


def judge_for(game: GivenGame, profiles: Sequence[Any], concept: Concept = "nash") -> AnyJudge:
    check_concept(game, concept)
    if concept == SUBGAME_PERFECT and game.tree:
        return SubgameJudge(game.tree)
    if concept in JOINT:
        return JointJudge(as_game(game.strategic), concept, tree=game.tree)
    judge: AnyJudge = judge_of(game.form_to_judge(profiles))
    return judge


def regret(
    game: GameLike, profile: ProfileLike | BehaviorLike, *, concept: Concept = "nash"
) -> float:
    """Return the largest gain that a player has from deviating, over their payoff scale.

    It is computed in rational arithmetic for all but large games, networks and symmetric games.
    In a tree, a behaviour profile or an OpenSpiel policy is measured against the best of all plans.
    With ``concept="subgame-perfect"``, that is done in every subgame, and the worst counts.

    ``"correlated"`` and ``"coarse-correlated"`` take a joint distribution: an array of the game's
    shape, a labelled DataFrame, or a profile, which stands for its product.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> pennies = [[1, -1], [-1, 1]]
    >>> grm.regret(pennies, [[0.5, 0.5], [0.75, 0.25]])
    0.25
    """
    profile = (given := GivenGame(game)).without_policy(profile)
    return float(judge_for(given, [profile], concept).measure(profile).regret)


def assert_equilibrium(
    game: GameLike,
    profile: ProfileLike | BehaviorLike,
    tol: float = 1e-9,
    *,
    concept: Concept = "nash",
) -> None:
    """Raise AssertionError, saying who gains by what, unless the regret is at most `tol`.

    `concept` is that of `regret`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> game = grm.example("penalty-kick")
    >>> grm.assert_equilibrium(game, grm.solve(game))
    """
    __tracebackhide__ = True
    tol = 0.0 if tol == 0 else positive(tol, "tol")
    profile = (given := GivenGame(game)).without_policy(profile)
    judge = judge_for(given, [profile], concept)
    try:
        found = judge.measure(profile, simplex_slack(tol))
    except (TypeError, ValueError) as error:
        raise AssertionError(f"not {an_equilibrium(concept)}: {error}") from None
    if found.regret > tol:
        raise AssertionError(
            f"not {an_equilibrium(concept)}: regret {float(found.regret):.3g} is over {tol:g}; "
            f"{found.reason}"
        )
