"""Many games at once."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial

from grm_adapters import GameLike, StrategicGame
from grm_adapters.convert import as_strategic
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number
from grm_adapters.support.parallel import run_tasks
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.solving.options import Options
from grm_plugin.solving.solution import Failure, Solution, warn

from .solve import solve_quietly


def solve_many(
    games: Iterable[GameLike],
    executor: Executor | None = None,
    *,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    progress: bool = True,
) -> list[Solution | Failure]:
    """Solve each game as `solve` would, on all cores or on `executor`, in input order.

    A game that raises gets a `Failure` in its place, and one warning counts those and the games
    that did not converge. `timeout` is per game.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> games = [grm.Game([[prize, 0], [0, 1]]) for prize in (1, 3)]
    >>> [round(found.payoffs[0], 2) for found in grm.solve_many(games)]
    [0.5, 0.75]
    """
    if isinstance(games, str) or not isinstance(games, Iterable):
        raise TypeError(f"games must be a list of games, got {type(games).__name__}; or use solve")
    task = partial(_solve_one, positive(tol, "tol"), exact, seed_number(seed), seconds(timeout))
    # Converted here, because other libraries' games may be neither picklable nor thread-safe.
    converted = [_try_to_convert(game) for game in games]
    readable = [game for game in converted if not isinstance(game, Exception)]
    solved = iter(run_tasks(task, readable, executor, progress, "game"))
    outcomes = (game if isinstance(game, Exception) else next(solved) for game in converted)
    results = [Failure(each) if isinstance(each, Exception) else each for each in outcomes]

    unsolved = [
        (index, each)
        for index, each in enumerate(results)
        if isinstance(each, Failure) or not each.converged or (exact and each.regret)
    ]
    if unsolved:
        index, first = unsolved[0]
        cause = f"failed with {first.error!r}" if isinstance(first, Failure) else "ran out of time"
        warn(f"{len(unsolved)} of {len(results)} games were not solved; game {index} {cause}")
    return results


def _solve_one(tol: float, exact: bool, seed: int, timeout: float, game: StrategicGame) -> Solution:
    return solve_quietly(game, tol, exact, Options(Clock(timeout), seed))


def _try_to_convert(game: GameLike) -> StrategicGame | Exception:
    try:
        return as_strategic(game)
    except (TypeError, ValueError) as error:
        return error
