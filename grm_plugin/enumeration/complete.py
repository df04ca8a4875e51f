"""Every equilibrium, or as many as can be found, and whether that is proved to be all."""

from __future__ import annotations

from grm_adapters import Game, GameLike, as_game, get_limits
from grm_adapters.forms.game import stacked
from grm_adapters.forms.rounding import as_meant
from grm_adapters.support.arguments import (
    Seed,
    positive,
    refuse_second_matrix,
    seconds,
    seed_number,
)
from grm_adapters.support.limits import how_to_raise
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution, warn
from grm_plugin.tables.dominance import undominated
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import first_pure_solutions
from grm_validation import distance

from .bimatrix.extreme import BYTES_PER_EQUILIBRIUM, extreme_equilibria
from .distinct import CLOSE, TableGeometry, connected_sets
from .listing import Equilibria, with_rounding_undone
from .many_starts import default_starts, from_many_starts


def all_equilibria(
    game: GameLike,
    timeout: float | None = TIMEOUT,
    *,
    tol: float = 1e-9,
    seed: Seed = 0,
    progress: bool = True,
) -> Equilibria:
    """List two players' extreme equilibria in Fractions, by component (Avis et al., 2010).

    With more players, list every pure equilibrium and those within `tol` that many starts find.
    Only ``complete`` tells whether nothing is missing. When `timeout` or the memory limit cuts the
    search short, what was found is returned with a `ConvergenceWarning`.

    Floats within rounding of short decimals or simple fractions are read as those, and
    ``rounding_undone`` says so. Ties at the level of rounding that are left get a warning.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.all_equilibria([[[3, 0], [0, 2]], [[2, 0], [0, 3]]])
    >>> found
    Equilibria(3 in 3 component(s), complete=True)
    >>> print(*found[2].profile[0])
    3/5 2/5
    """
    refuse_second_matrix(timeout, "all_equilibria")
    game, tol, seed = as_game(game), positive(tol, "tol"), seed_number(seed)
    with Clock(seconds(timeout), progress) as clock:
        meant = as_meant(game)
        found, ended = list_quietly(meant.game, tol, seed, clock)
        in_time = clock.running()
    if meant.doubt:
        warn(meant.doubt)
    if not ended:
        cause = f"after {clock.seconds:g} s; raise timeout"
        if in_time:
            cause = f"as the game is too large; memory is set by {how_to_raise('max_record_bytes')}"
        warn(
            f"{len(found)} equilibria were found, and there may be others: the search was cut "
            f"short {cause}"
        )
    return with_rounding_undone(found) if meant.rounding_undone else found


def list_quietly(game: Game, tol: float, seed: int, clock: Clock) -> tuple[Equilibria, bool]:
    """Return the list, and whether the search came to its end."""
    kept = undominated(stacked(game), clock)
    if sum(len(own) > 1 for own in kept) <= 2:
        found = extreme_equilibria(game, kept, clock)
        return found, found.complete
    problem = Problem(game, min(tol, 1e-9))
    most = get_limits().max_record_bytes // (BYTES_PER_EQUILIBRIUM + 16 * problem.starts[-1])
    pure, ended = first_pure_solutions(problem, most, clock.with_grace())
    options = Options(clock, problem.tol, seed)
    mixed = from_many_starts(game, default_starts(game), options, None, False)
    components, listed = [], set()
    for members in connected_sets(TableGeometry(problem), pure + mixed, clock.with_grace()):
        # A continuum is shown by its pure points, and by those of smallest and largest support.
        shown = [each for each in members if each.method == "pure-enumeration"] or members[:1]
        is_apart = all(distance(members[-1], each) >= CLOSE for each in shown)
        if is_apart and _support_size(members[-1]) > _support_size(shown[-1]):
            shown.append(members[-1])
        components.append(tuple(shown))
        listed |= {id(each.approximation) for each in shown}
    components += [(each,) for each in pure if id(each.approximation) not in listed]
    solutions = tuple(each for own in components for each in own)
    return Equilibria(solutions, False, tuple(components)), ended and clock.running()


def _support_size(found: Solution) -> int:
    return sum(int((own > 1e-7).sum()) for own in found.profile)
