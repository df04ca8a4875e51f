"""The solver under nashpy's and Gambit's own conventions."""

from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from typing import Any

from grm_adapters import Game, as_game, to_gambit
from grm_adapters.arguments import Seed, positive
from grm_adapters.gambit_games import import_gambit, is_gambit_profile, to_gambit_profile
from grm_adapters.profiles import Profile
from grm_plugin.enumeration.many_starts import equilibria
from grm_plugin.solving.rational import as_fractions
from grm_plugin.solving.solution import Solution
from grm_plugin.solving.solve import TIMEOUT, solve
from grm_validation import regret


def _find_checked(game: Game, start: Any, starts: int | None, **options: Any) -> list[Solution]:
    """Return one equilibrium, or those from `starts` starts; none that did not converge."""
    if starts is None:
        found = solve(game, start=start, **options)
        return [found] if found.converged and not (options.get("exact") and found.regret) else []
    if start is not None:
        raise ValueError("starts draws its own start profiles; give either a start or starts")
    return equilibria(game, starts, **options)


def geometrical_regret_matching(
    game: Any,
    *,
    start: Any = None,
    starts: int | None = None,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
) -> Iterator[Profile]:
    """Yield checked (row, column) equilibria, as nashpy's `support_enumeration` does.

    It yields one, or with `starts` the distinct ones from that many starts. Out of time, it warns
    and yields nothing.
    """
    game = as_game(game)
    if len(game.shape) != 2:
        raise ValueError(
            f"this takes two players and the game has {len(game.shape)}; use grm.solve"
        )
    found = _find_checked(game, start, starts, tol=tol, seed=seed, timeout=timeout)
    return (each.profile for each in found)


def grm_solve(
    game: Any,
    maxregret: float = 1e-9,
    *,
    rational: bool = False,
    starts: int | None = None,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
) -> Any:
    """Solve a `pygambit.Game`, or the game of a start profile, as `pygambit.nash` solvers do.

    Parameters
    ----------
    maxregret
        The tolerance as a share of each player's own payoff range, which is at least as strict
        as Gambit's share of the whole game's range.
    rational
        Return rational profiles: exact for two players, otherwise within `maxregret`.
    starts
        List the distinct equilibria from this many starts, instead of one.

    Returns
    -------
    pygambit.nash.NashComputationResult
        Out of time, its list of equilibria is empty, with a warning. ``parameters["stages"]``
        names the stage that produced each equilibrium.
    """
    gambit, tol = import_gambit(), positive(maxregret, "maxregret")
    start = game if is_gambit_profile(game) else None
    source = game if start is None else start.game
    if not isinstance(source, gambit.Game):
        source = to_gambit(source)
    if not source.is_perfect_recall:
        raise ValueError(
            "Gambit makes no mixed strategy profiles for a game of imperfect recall; call "
            "grm.solve(game), which returns arrays over the strategic form"
        )
    table = as_game(source)
    exact = rational and len(table.shape) == 2
    found = _find_checked(table, start, starts, tol=tol, seed=seed, timeout=timeout, exact=exact)
    answers = [(each.profile, each.method) for each in found]
    if rational and not exact:
        rounded = ((_rational(table, each), each.method) for each in found)
        answers = [answer for answer in rounded if regret(table, answer[0]) <= tol]
    parameters = {"maxregret": maxregret, "starts": starts, "seed": seed, "timeout": timeout}
    return gambit.nash.NashComputationResult(
        game=source,
        method="grm",
        rational=rational,
        use_strategic=True,
        equilibria=[to_gambit_profile(source, profile, rational) for profile, _ in answers],
        parameters=parameters | {"start": start, "stages": [stage for _, stage in answers]},
    )


def _rational(game: Game, found: Solution) -> Profile:
    """Use small denominators where they lose nothing."""
    short = tuple(
        as_fractions([Fraction(weight).limit_denominator(10**6) for weight in own])
        for own in found.profile
    )
    return short if regret(game, short) <= found.regret else tuple(map(as_fractions, found.profile))


def register() -> None:
    """Attach ``nashpy.Game.geometrical_regret_matching`` and ``pygambit.nash.grm_solve``.

    The second is left out when pygambit is not installed.
    """
    import nashpy

    nashpy.Game.geometrical_regret_matching = geometrical_regret_matching
    if find_spec("pygambit") is not None:
        import_gambit().nash.grm_solve = grm_solve
