"""The removal of dominated strategies, with a warning where it fell short."""

from __future__ import annotations

from grm_adapters import GameLike, as_game
from grm_adapters.forms.rounding import as_meant
from grm_adapters.support.arguments import one_of, refuse_second_matrix, seconds
from grm_plugin.analysis.dominance.result import Dominance, eliminate
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.solution import warn


def dominance(
    game: GameLike,
    weak: bool = False,
    mixed: bool = True,
    *,
    timeout: float | None = TIMEOUT,
    progress: bool = True,
) -> Dominance:
    """Remove dominated strategies from the game's table, round by round, and say why.

    A round removes all that are dominated given the earlier rounds. Each step is confirmed in
    exact arithmetic, with floats read as `all_equilibria` reads them.

    Parameters
    ----------
    weak
        Also remove a strategy if another never earns less, and sometimes more. Another order of
        removal may then give another result, and equilibria may be lost.
    mixed
        Let a mixture dominate where no pure strategy does (Pearce, 1984).
    timeout
        The most seconds. After them, the steps so far are returned with a `ConvergenceWarning`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.dominance(grm.Game([[3, 0], [0, 3], [1, 1]], [[0, 1], [1, 0], [0, 1]]))
    >>> found.steps
    (Removal(round=1, player=0, strategy=2, by={0: 1/2, 1: 1/2}),)
    >>> found.kept
    ((0, 1), (0, 1))
    """
    refuse_second_matrix(weak, "dominance")
    one_of(weak, "weak", [False, True])
    one_of(mixed, "mixed", [False, True])
    limit, meant = seconds(timeout), as_meant(as_game(game))
    with Clock(limit, progress) as clock:
        found = eliminate(meant, bool(weak), bool(mixed), clock)
    if meant.doubt:
        warn(meant.doubt)
    if not found.complete:
        warn(
            f"{len(found.steps):,} strategies were removed within {limit:g} s, and more may be "
            f"dominated; raise timeout{', or pass mixed=False' * found.mixed}"
        )
    return found
