"""The profiles to be judged, from the many forms in which solvers return them."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from numbers import Number
from typing import Any

from grm_adapters.processes.parallel import stop_if_cancelled
from grm_adapters.profiles import unwrap_profile

_MOST_PROFILES = 10_000


class SolverFailure(Exception):
    """Stands in for the profile that a solver did not deliver."""


def list_profiles(given: Any) -> list[Any]:
    """Read one profile, several, or a Gambit result, as a list."""
    given = unwrap_profile(getattr(given, "equilibria", given))
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(
            f"expected a profile, a list of profiles or a solver, got {type(given).__name__}"
        )
    items = [unwrap_profile(item) for item in islice(given, _MOST_PROFILES + 1)]
    if len(items) > _MOST_PROFILES:
        raise ValueError(f"more than {_MOST_PROFILES:,} profiles; check them in smaller batches")
    return [items] if items and _is_flat(items[0]) else items


def _is_flat(item: Any) -> bool:
    """Tell one player's strategy from a whole profile."""
    if isinstance(item, Number):
        return True
    return hasattr(item, "__len__") and isinstance(next(iter(item), None), Number | str)


def name_candidates(given: Any, game: Any, seconds: float) -> dict[str, Any]:
    """Return profiles by name, with a SolverFailure where there is none to judge."""
    default = "solver" if callable(given) else "profile"
    named = {}
    for name, source in given.items() if isinstance(given, Mapping) else [(default, given)]:
        profiles = call_solver(source, game, seconds) if callable(source) else list_profiles(source)
        profiles = profiles or [SolverFailure("no profile was given or found")]
        for number, profile in enumerate(profiles, 1):
            named[f"{name} #{number}" if len(profiles) > 1 else str(name)] = profile
    return named


def call_solver(solver: Callable[[Any], Any], game: Any, seconds: float) -> list[Any]:
    outcome: list[list[Any]] = []

    def work() -> None:
        try:
            outcome.append(list_profiles(solver(game)))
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
