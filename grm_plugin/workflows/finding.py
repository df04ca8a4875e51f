"""What the libraries' entry points share: nothing unchecked is handed out."""

from typing import Any

from grm_adapters import GameLike, ProfileLike
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.enumeration.many_starts import equilibria
from grm_plugin.search.solution import Solution

from .all_equilibria import all_equilibria
from .solve import solve


def find_checked(
    game: GameLike,
    start: ProfileLike | None,
    starts: int | None,
    every: bool,
    exact: bool = False,
    **options: Any,
) -> list[Solution] | Equilibria:
    """Return one equilibrium, those from `starts` starts, or `every` one."""
    if [start is not None, starts is not None, bool(every)].count(True) > 1:
        raise ValueError("give either a start or starts or all=True; the last two need no start")
    if every:
        return all_equilibria(game, **options)
    if starts is not None:
        return equilibria(game, starts, exact=exact, **options)
    found = solve(game, start=start, exact=exact, **options)
    return [found] if found.converged and not (exact and found.regret) else []
