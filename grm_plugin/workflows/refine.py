"""`refine`: the checked equilibrium next to a profile."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from grm_adapters import BehaviorLike, GameLike, ProfileLike
from grm_adapters.convert import GivenGame, played_tree
from grm_adapters.forms.plans import Plans
from grm_adapters.libraries.answers import is_behavior, is_mixed
from grm_adapters.support.arguments import positive, seconds
from grm_plugin.analysis.refining.answers import refined, rough_profile
from grm_plugin.analysis.refining.nearest import RADIUS
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import MOVED, Solution, warn
from grm_plugin.trees.solution import TreeSolution

from .ending import ended, shortfall


def refine(
    game: GameLike,
    profile: ProfileLike | BehaviorLike,
    *,
    radius: float = RADIUS,
    tol: float = 1e-9,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    progress: bool = True,
) -> Solution | TreeSolution:
    """Find the equilibrium next to an approximate one, and check it.

    The weights may be rounded, and the support slightly wrong. `distance` says how far the answer
    lies from `profile`, as `grm.distance` measures. No player shifts more probability than
    `radius`. If no equilibrium is found so near, `profile` comes back with ``converged=False`` and
    a `ConvergenceWarning`. The other arguments are those of `solve`.

    A tree's behaviour gives a `TreeSolution`: subgame perfect if one is near, and else Nash.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> game = grm.Game([[3, 0], [0, 2]], [[2, 0], [0, 3]])
    >>> found = grm.refine(game, [[0.59, 0.4], [0.42, 0.58]], exact=True)
    >>> print(*found.profile[0], round(found.distance, 3))
    3/5 2/5 0.034
    """
    radius, tol = positive(radius, "radius"), positive(tol, "tol")
    with Clock(seconds(timeout), progress) as clock:
        options = Options(clock, tol)
        answer = _in_callers_terms(game, profile, exact, radius, options)
        found: Solution | TreeSolution = ended(answer, exact, options)
    if getattr(found, "moved", False):
        warn(MOVED)
    if found.stopped == "timeout":
        warn(shortfall(found, options, "equilibrium", f"the profile has regret {found.regret:.2g}"))
    elif found.stopped == "exhausted":
        warn(
            f"no equilibrium was found near the profile, which has regret {found.regret:.2g}; "
            f"raise radius ({radius:g}) or tol ({tol:g}), or call grm.solve for any equilibrium"
        )
    return found


def _in_callers_terms(game: Any, profile: Any, exact: bool, radius: float, options: Options) -> Any:
    """A tree's behaviour is refined as such, unless only its table can make it exact."""
    given = GivenGame(game)
    profile, tree = given.without_policy(profile), played_tree(given.form)
    is_played = tree and (is_behavior(profile, tree) or not is_mixed(profile))
    if tree and is_played and not (exact and len(tree.players) > 2):
        return refined(tree, rough_profile(tree, profile), exact, radius, options)
    form = given.strategic
    if tree and is_played:
        profile = Plans(tree).mixed(rough_profile(tree, profile), False)
    found = refined(form, rough_profile(form, profile), exact, radius, options)
    return replace(found, behavior=Plans(tree).behavior(found.profile)) if tree else found
