"""The profiles to be judged, by source."""

from collections.abc import Mapping
from typing import Any

from grm_adapters import Tree
from grm_adapters.libraries.answers import list_profiles
from grm_adapters.libraries.openspiel_policies import is_policy

from .solver_calls import SolverFailure, call_solver


def group_candidates(
    given: Any, game: Any, tree: Tree | None, seconds: float
) -> dict[str, list[Any]]:
    """Return the profiles of each source, with a SolverFailure where there is none to judge."""
    default = "solver" if _is_solver(given) else "profile"
    groups = {}
    for name, source in given.items() if isinstance(given, Mapping) else [(default, given)]:
        if _is_solver(source):
            profiles = call_solver(source, game, seconds, tree)
        else:
            profiles = list_profiles(source, tree)
        groups[str(name)] = profiles or [SolverFailure("no profile was given or found")]
    return groups


def _is_solver(source: Any) -> bool:
    # A policy can be called too, with a state.
    return callable(source) and not is_policy(source)
