"""Security levels, with a warning where they may be too low."""

from __future__ import annotations

from grm_adapters import GameLike, as_game
from grm_adapters.forms.rounding import as_meant
from grm_adapters.support.arguments import refuse_second_matrix, seconds
from grm_plugin.analysis.security import Maxmin, security_levels
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.solution import warn


def maxmin(game: GameLike, timeout: float | None = TIMEOUT, *, progress: bool = True) -> Maxmin:
    """Find what each player can guarantee against all the others together, and a way to do so.

    The answer is exact, with floats read as `all_equilibria` reads them. A mixture of over 300
    strategies is the best only within tolerance. After `timeout` seconds, the strategies so far
    and what they guarantee are returned with a `ConvergenceWarning`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.maxmin(grm.Game([[3, 0], [0, 2]], [[2, 0], [0, 3]]))
    Maxmin(values=[6/5, 6/5], profile=([2/5, 3/5], [3/5, 2/5]), converged=True)
    """
    refuse_second_matrix(timeout, "maxmin")
    limit, meant = seconds(timeout), as_meant(as_game(game))
    with Clock(limit, progress) as clock:
        found = security_levels(meant, clock)
    if not found.converged:
        warn(f"a player may be able to guarantee more than was found in {limit:g} s; raise timeout")
    return found
