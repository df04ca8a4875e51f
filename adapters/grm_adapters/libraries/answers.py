"""Bare probabilities from what solvers return, ours or another library's."""

from typing import Any

from grm_adapters.forms.behaviors import has_behavior_shape
from grm_adapters.forms.tree import Tree
from grm_adapters.support.arguments import is_from

from .gambit.games import from_gambit_profile, is_gambit_profile
from .gambit.versions import dialect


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
    return getattr(given, "behavior", given)


def is_behavior(given: Any, tree: Tree) -> bool:
    """Tell a behaviour profile of `tree` from a mixed profile, and from a list of either."""
    labelled = is_from(given, "pygambit", "MixedBehaviorProfile") or hasattr(given, "behavior")
    return labelled or has_behavior_shape(given, tree)


def is_mixed(given: Any) -> bool:
    """Tell whether it holds one flat list of numbers per player."""
    try:
        weights = [weight for own in getattr(given, "profile", given) for weight in own]
    except TypeError:
        return False
    return all(isinstance(each, str) or not hasattr(each, "__len__") for each in weights)
