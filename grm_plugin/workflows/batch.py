"""Many games at once."""

from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from grm_adapters import Game, GameLike, StrategicGame
from grm_adapters.convert import as_strategic, bare_payoffs
from grm_adapters.forms.game import exact_floats
from grm_adapters.forms.labels import NO_LABELS, given_labels
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number
from grm_adapters.support.limits import is_within_limits
from grm_adapters.support.parallel import core_count, run_all, run_tasks
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.runtime.collecting import collector_paused
from grm_plugin.solving.options import Options
from grm_plugin.solving.small_games import is_small, solve_block
from grm_plugin.solving.solution import Failure, Solution, warn

from .solve import solve_quietly

# Games in a task: enough to repay handing it to a thread, and few enough to share out.
_SMALLEST_BLOCK, _LARGEST_BLOCK = 32, 1024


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
    tol, seed, limit = positive(tol, "tol"), seed_number(seed), seconds(timeout)
    in_blocks = executor is None and not exact
    # Converted here, because other libraries' games may be neither picklable nor thread-safe.
    is_stack = isinstance(games, np.ndarray) and all(bare_payoffs(g) is not None for g in games[:1])
    given = list(games) if is_stack and in_blocks else [_read(game, in_blocks) for game in games]
    results: list[Any] = [None] * len(given)
    if in_blocks:
        with collector_paused():
            _solve_small(given, results, tol, seed, progress)
    left = {index: _read(given[index]) for index, found in enumerate(results) if found is None}
    readable = {index: game for index, game in left.items() if not isinstance(game, Exception)}
    task = partial(_solve_one, tol, exact, seed, limit)
    solved = run_tasks(task, list(readable.values()), executor, progress, "game")
    for index, each in (left | dict(zip(readable, solved, strict=True))).items():
        results[index] = Failure(each) if isinstance(each, Exception) else each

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


def _read(game: Any, keep_bare: bool = False) -> Any:
    """Return the game as bare payoffs, as one of our forms, or as the error in it."""
    if keep_bare and (bare := bare_payoffs(game)) is not None:
        return bare
    try:
        return game if isinstance(game, Exception) else as_strategic(game)
    except (TypeError, ValueError) as error:
        return error


def _solve_small(
    games: list[Any], results: list[Any], tol: float, seed: int, progress: bool
) -> None:
    """Fill in the results that small games get in blocks of like shape."""
    tables = [exact_floats(game) if isinstance(game, Game) else game for game in games]
    like: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, table in enumerate(tables):
        if isinstance(table, np.ndarray):
            like[table.shape].append(index)

    def solve(block: list[int]) -> None:
        stack = np.array([tables[index] for index in block], dtype=float, order="C")
        if stack.ndim == 3:
            stack = np.stack([stack, 0.0 - stack], axis=1)
        stack.flags.writeable = False
        labels = [NO_LABELS if games[i] is tables[i] else given_labels(games[i]) for i in block]
        for index, found in zip(block, solve_block(stack, labels, tol, seed, None), strict=True):
            results[index] = found

    blocks = []
    for axes, indices in like.items():
        if is_small(shape := axes if len(axes) == 2 else axes[1:]) and is_within_limits(shape):
            size = min(_LARGEST_BLOCK, len(indices) // core_count() + _SMALLEST_BLOCK)
            blocks += [indices[first : first + size] for first in range(0, len(indices), size)]
    run_all(solve, blocks, None, progress, "block")
