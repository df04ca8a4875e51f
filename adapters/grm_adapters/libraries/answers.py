"""Bare probabilities from what solvers return, ours or another library's."""

from collections.abc import Iterable
from itertools import islice
from numbers import Number
from typing import Any

from grm_adapters.forms.behaviors import has_behavior_shape
from grm_adapters.forms.joints import is_joint
from grm_adapters.forms.tree import Tree
from grm_adapters.support.arguments import is_from

from .gambit.games import from_gambit_profile, is_gambit_profile
from .gambit.versions import dialect
from .openspiel_policies import is_policy

MOST_PROFILES = 10_000


def listed_equilibria(result: Any) -> Any:
    """Return the equilibria of a solver's result, or anything else as it is."""
    if hasattr(result, "success") and hasattr(result, "equilibrium"):
        lone = [] if result.equilibrium is None else [result.equilibrium]
        return getattr(result, "equilibria", lone)
    return getattr(result, "equilibria", result)


def unwrap_profile(profile: Any) -> Any:
    """Return the bare probabilities of a solver's result or a Gambit profile."""
    if is_gambit_profile(profile):
        return from_gambit_profile(profile)
    return getattr(profile, "profile", profile)


def unwrap_behavior(given: Any) -> Any:
    """Return the bare probabilities of a solver's result or a Gambit profile."""
    if is_from(given, "pygambit", "MixedStrategyProfile"):
        given = given.as_behavior()
    if is_from(given, "pygambit", "MixedBehaviorProfile"):
        return dialect().behavior_weights(given)
    return getattr(given, "behavior", None) or given


def without_gambit(given: Any) -> Any:
    """Return either kind of Gambit profile as bare probabilities, and anything else as it is."""
    if is_from(given, "pygambit", "MixedBehaviorProfile"):
        return unwrap_behavior(given)
    return from_gambit_profile(given) if is_gambit_profile(given) else given


def is_behavior(given: Any, tree: Tree) -> bool:
    """Tell a behaviour profile of `tree` from a mixed profile, and from a list of either."""
    is_ours = hasattr(given, "behavior") and not hasattr(given, "profile")
    return (
        is_ours
        or is_from(given, "pygambit", "MixedBehaviorProfile")
        or has_behavior_shape(given, tree)
    )


def is_mixed(given: Any) -> bool:
    """Tell whether it holds one flat list of numbers per player."""
    try:
        weights = [weight for own in getattr(given, "profile", given) for weight in own]
    except TypeError:
        return False
    return all(isinstance(each, str) or not hasattr(each, "__len__") for each in weights)


def list_profiles(given: Any, tree: Tree | None = None, joint_of: int = 0) -> list[Any]:
    """Read one profile, several, or a Gambit result, as a list.

    A `tree` admits behaviours, and `joint_of` joint distributions of so many players.
    """

    def is_whole(item: Any) -> bool:
        if joint_of and is_joint(item, joint_of):
            return True
        is_result = is_gambit_profile(item) or getattr(item, "behavior", None) is not None
        return (tree is not None and (is_result or is_behavior(item, tree))) or is_policy(item)

    if is_whole(given := listed_equilibria(given)):
        return [given]
    given = unwrap_profile(given)
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(
            f"expected a profile, a list of profiles or a solver, got {type(given).__name__}"
        )
    items = [
        item if is_whole(item) else unwrap_profile(item)
        for item in islice(given, MOST_PROFILES + 1)
    ]
    if len(items) > MOST_PROFILES:
        raise ValueError(f"more than {MOST_PROFILES:,} profiles; check them in smaller batches")
    return [items] if items and not is_whole(items[0]) and _is_flat(items[0]) else items


def _is_flat(item: Any) -> bool:
    """Tell one player's strategy from a whole profile."""
    if isinstance(item, Number):
        return True
    return hasattr(item, "__len__") and isinstance(next(iter(item), None), Number | str)
