"""The profiles to be judged, from the many forms in which solvers return them."""

import threading
import time
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Number
from typing import Any

from grm_adapters import Solver, Tree
from grm_adapters.libraries.answers import is_behavior, listed_equilibria, unwrap_profile
from grm_adapters.libraries.gambit.games import is_gambit_profile
from grm_adapters.libraries.openspiel_policies import is_policy
from grm_adapters.support.parallel import stop_if_cancelled

_MOST_PROFILES = 10_000


class SolverFailure(Exception):
    """Stands in for the profile that a solver did not deliver."""


def list_profiles(given: Any, tree: Tree | None = None) -> list[Any]:
    """Read one profile, several, or a Gambit result, as a list. A `tree` admits behaviours."""

    def is_whole(item: Any) -> bool:
        in_tree = tree is not None and (is_behavior(item, tree) or is_gambit_profile(item))
        return in_tree or is_policy(item)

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
        for item in islice(given, _MOST_PROFILES + 1)
    ]
    if len(items) > _MOST_PROFILES:
        raise ValueError(f"more than {_MOST_PROFILES:,} profiles; check them in smaller batches")
    return [items] if items and not is_whole(items[0]) and _is_flat(items[0]) else items


def _is_flat(item: Any) -> bool:
    """Tell one player's strategy from a whole profile."""
    if isinstance(item, Number):
        return True
    return hasattr(item, "__len__") and isinstance(next(iter(item), None), Number | str)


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
