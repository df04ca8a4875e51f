"""`follow`: equilibria as a parameter of the game changes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from numbers import Real

import numpy as np

from grm_adapters import BehaviorLike, Floats, GameLike, ProfileLike
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number
from grm_plugin.analysis.following.family import Family
from grm_plugin.analysis.following.result import Branches, troubles
from grm_plugin.analysis.following.seeds import Following
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import warn


def follow(
    make_game: Callable[[float], GameLike],
    values: Iterable[float],
    start: ProfileLike | BehaviorLike | None = None,
    *,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    progress: bool = True,
) -> Branches:
    """Follow equilibria as a parameter varies, through changes of support and around folds.

    `make_game(value)` returns a game of one fixed shape, and is also called between the `values`.
    The equilibrium next to `start`, at the first value, is followed. Without one, those that
    `all_equilibria` lists are followed where the game is small, and otherwise those of `solve`.

    Each point is checked, and events are located to 1e-6 of the range (Allgower and Georg, 1990).
    If time runs out, the game jumps or a branch is lost, a `ConvergenceWarning` says so.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> def stag_hunt(hare):
    ...     return grm.Game([[4, 0], [hare, hare]], [[4, hare], [0, hare]])
    >>> found = grm.follow(stag_hunt, [3, 5], start=[[1, 0], [1, 0]])
    >>> found.branches[0].values
    array([3., 4., 3.])
    >>> [(each.value, each.kind) for each in found.events]
    [(4.0, 'fold'), (4.0, 'support')]
    """
    if not callable(make_game):
        raise TypeError(
            f"make_game must be a function from a value to a game, got {type(make_game).__name__}"
        )
    grid, tol = _grid(values), positive(tol, "tol")
    with Clock(seconds(timeout), progress) as clock:
        family = Family(make_game, grid, Options(clock, tol, seed_number(seed)))
        found = Following(family, start).run()
    for each in troubles(found):
        warn(each)
    return found


def _grid(values: Iterable[float]) -> Floats:
    remedy = "give at least two different finite numbers, such as numpy.linspace(0, 1, 50)"
    listed = list(values) if isinstance(values, Iterable) else [None]
    if not all(isinstance(each, Real) for each in listed):
        raise TypeError(f"values is {values!r:.60}; {remedy}")
    grid = np.array(listed, float)
    if not (len(grid) and 0 < grid.max() / 2 - grid.min() / 2 < 1e300):
        raise ValueError(f"values is {values!r:.60}; {remedy}")
    return grid
