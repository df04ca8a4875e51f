"""The profiles to be judged, by source."""

import threading
import time
from collections.abc import Mapping
from typing import Any

from grm_adapters import Solver, Tree
from grm_adapters.libraries.answers import list_profiles
from grm_adapters.libraries.openspiel_policies import is_policy
from grm_adapters.support.parallel import stop_if_cancelled


class SolverFailure(Exception):
    """Stands in for the profile that a solver did not deliver."""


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


def call_solver(solver: Solver, game: Any, seconds: float, tree: Tree | None = None) -> list[Any]:
    outcome: list[list[Any]] = []

    def work() -> None:
        try:
            outcome.append(list_profiles(solver(game), tree))
        except Exception as error:
            outcome.append([SolverFailure(f"the solver raised {error!r}")])

    # A thread, because a lambda or a notebook's function cannot be sent to another process.
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    deadline = time.monotonic() + seconds
    while thread.is_alive() and time.monotonic() < deadline:
        stop_if_cancelled()
        thread.join(0.05)
    return outcome[0] if outcome else [SolverFailure(f"no answer within {seconds:g} s")]
