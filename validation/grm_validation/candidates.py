"""The profiles to be judged, by source."""

from collections.abc import Mapping
from typing import Any

from grm_adapters import Tree
from grm_adapters.libraries.answers import list_profiles
from grm_adapters.libraries.openspiel_policies import is_policy

from .solver_calls import NOTHING_FOUND, Calls, SolverFailure


def group_candidates(
    given: Any, game: Any, tree: Tree | None, calls: Calls
) -> tuple[dict[str, list[Any]], bool]:
    """Return the profiles of each source, and whether any come from a worker.

    A source that has none to judge gets a SolverFailure.
    """
    default = "solver" if _is_solver(given) else "profile"
    groups, from_worker = {}, False
    for name, source in given.items() if isinstance(given, Mapping) else [(default, given)]:
        if _is_solver(source):
            trial = calls.trial(source, game, tree)
            profiles = calls.answer(trial, source, game, tree)
            from_worker |= trial.answer is not None
        else:
            profiles = list_profiles(source, tree, calls.joint_of)
        groups[str(name)] = profiles or [SolverFailure(NOTHING_FOUND)]
    return groups, from_worker


def _is_solver(source: Any) -> bool:
    # A policy can be called too, with a state.
    return callable(source) and not is_policy(source)
