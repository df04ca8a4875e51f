"""Which judge a game and its profiles call for, and the two questions that take one profile."""

import math
from collections.abc import Iterable
from typing import Any

from grm_adapters import BehaviorLike, GameLike, ProfileLike, Tree, as_game
from grm_adapters.convert import tree_in
from grm_adapters.libraries.answers import is_behavior
from grm_adapters.libraries.gambit.games import is_gambit_profile, is_gambit_tree
from grm_adapters.support.arguments import positive

from .judge import RATIONAL_CELLS, Judge
from .measurement import simplex_slack
from .tree_judge import TreeJudge

AnyJudge = Judge | TreeJudge


def judge_for(game: GameLike, tree: Tree | None, profiles: Iterable[Any]) -> AnyJudge:
    """Judge behaviour in the tree, and mixed strategies in the strategic form."""
    if tree is None:
        return Judge(as_game(game))
    profiles = list(profiles)
    behaviors = [each for each in profiles if is_behavior(each, tree)]
    if is_gambit_tree(game):
        # Gambit's own profiles go to the strategic form, as they always have, while it is small.
        small = (
            len(tree.players) * math.prod(tree.plan_counts) <= RATIONAL_CELLS
            or not tree.has_perfect_recall
        )
        as_tree = any(not (small and is_gambit_profile(each)) for each in behaviors)
        as_tree = as_tree or not tree.fits_a_table()
    else:
        as_tree = bool(behaviors) or not any(map(_is_mixed, profiles))
    return TreeJudge(tree) if as_tree else Judge(as_game(game))


def _is_mixed(given: Any) -> bool:
    """Tell whether it holds one flat list of numbers per player."""
    try:
        weights = [weight for own in getattr(given, "profile", given) for weight in own]
    except TypeError:
        return False
    return all(isinstance(each, str) or not hasattr(each, "__len__") for each in weights)


def regret(game: GameLike, profile: ProfileLike | BehaviorLike) -> float:
    """Return the largest gain that a player has from deviating, over their payoff scale.

    It is computed in rational arithmetic for all but large games. In a tree, a behaviour profile
    is measured against the best of all plans.
    """
    return float(judge_for(game, tree_in(game), [profile]).measure(profile).regret)


def assert_equilibrium(
    game: GameLike, profile: ProfileLike | BehaviorLike, tol: float = 1e-9
) -> None:
    """Raise AssertionError, saying who gains by what, unless the regret is at most `tol`."""
    __tracebackhide__ = True
    tol = 0.0 if tol == 0 else positive(tol, "tol")
    judge = judge_for(game, tree_in(game), [profile])
    try:
        found = judge.measure(profile, simplex_slack(tol))
    except (TypeError, ValueError) as error:
        raise AssertionError(f"not an equilibrium: {error}") from None
    if found.regret > tol:
        raise AssertionError(
            f"not an equilibrium: regret {float(found.regret):.3g} is over {tol:g}; "
            f"{found.deviation}"
        )
