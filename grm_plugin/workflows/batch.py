"""Many games at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any, get_args

import numpy as np

from grm_adapters import Game, GameLike, StrategicGame, Tree
from grm_adapters.convert import as_form, as_strategic, bare_payoffs, played_tree
from grm_adapters.forms.game import exact_floats
from grm_adapters.forms.labels import NO_LABELS, given_labels
from grm_adapters.support.arguments import Seed, one_of, positive, seconds, seed_number
from grm_adapters.support.limits import is_within_limits
from grm_adapters.support.parallel import core_count, run_all, run_tasks
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Method
from grm_plugin.search.solution import MOVED, Failure, Solution, warn
from grm_plugin.tables.restarts.small_games import is_small, solve_block

from .solve import Selection, check_selection, solve_quietly

# Games in a task: enough to repay handing it to a thread, and few enough to share out.
_SMALLEST_BLOCK, _LARGEST_BLOCK = 32, 1024
_ENDINGS = {"timeout": "ran out of time", "exhausted": "had nothing left to try"}


def solve_many(
    games: Iterable[GameLike],
    executor: Executor | None = None,
    *,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    select: Selection | None = None,
    method: Method | None = None,
    progress: bool = True,
) -> list[Solution | Failure]:
    """Solve each game as `solve` would, on all cores or on `executor`, in input order.

    A game that raises gets a `Failure` in its place, and one warning counts those and the games
    that did not converge. What `solve` would warn of is given once too. `timeout` is per game.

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
    check_selection(select, method)
    if method is not None:
        one_of(method, "method", get_args(Method))
    in_blocks = executor is None and not (select or method or exact)
    # Converted here, because other libraries' games may be neither picklable nor thread-safe.
    is_stack = isinstance(games, np.ndarray) and all(bare_payoffs(g) is not None for g in games[:1])
    given = list(games) if is_stack and in_blocks else [_read(game, in_blocks) for game in games]
    results: list[Any] = [None] * len(given)
    if in_blocks:
        _solve_small(given, results, Options(Clock(limit), tol, seed), progress)
    left = {index: _read(given[index]) for index, found in enumerate(results) if found is None}
    readable = {index: game for index, game in left.items() if not isinstance(game, Exception)}
    asked = partial(Options, tol=tol, seed=seed, method=method)
    task = partial(_solve_one, exact, select, limit, asked)
    solved = run_tasks(task, list(readable.values()), executor, progress, "game")
    doubted = defaultdict(list)
    for index, each in (left | dict(zip(readable, solved, strict=True))).items():
        found, doubt = (Failure(each), "") if isinstance(each, Exception) else each
        results[index] = found
        for reason in filter(None, (doubt, MOVED if getattr(found, "moved", False) else "")):
            doubted[reason].append(index)

    unsolved = [
        (index, each)
        for index, each in enumerate(results)
        if isinstance(each, Failure) or each.stopped != "converged"
    ]
    if unsolved:
        index, first = unsolved[0]
        cause = (
            f"failed with {first.error!r}"
            if isinstance(first, Failure)
            else _ENDINGS[first.stopped]
        )
        warn(f"{len(unsolved)} of {len(results)} games were not solved; game {index} {cause}")
    for reason, indices in doubted.items():
        warn(f"in {len(indices)} of {len(results)} games, first in game {indices[0]}, {reason}")
    return results


def _solve_one(
    exact: bool, select: Selection | None, limit: float, asked: Any, form: StrategicGame | Tree
) -> tuple[Solution, str]:
    return solve_quietly(as_strategic(form), played_tree(form), exact, select, asked(Clock(limit)))


def _read(game: Any, keep_bare: bool = False) -> Any:
    """Return the game as bare payoffs, as one of our forms, or as the error in it."""
    if keep_bare and (bare := bare_payoffs(game)) is not None:
        return bare
    try:
        return (
            game
            if isinstance(game, Exception)
            else played_tree(form := as_form(game)) or as_strategic(form)
        )
    except (TypeError, ValueError) as error:
        return error


def _solve_small(games: list[Any], results: list[Any], options: Options, progress: bool) -> None:
    """Fill in the results that small games get in blocks of like shape."""
    tables = [exact_floats(game) if isinstance(game, Game) else game for game in games]
    # A bare matrix is a zero-sum game, but a `Game`'s table has two axes where it has one player.
    is_lone = [type(game) is np.ndarray and game.ndim == 2 for game in games]
    like: dict[tuple[bool, tuple[int, ...]], list[int]] = defaultdict(list)
    for index, table in enumerate(tables):
        if isinstance(table, np.ndarray):
            like[is_lone[index], table.shape].append(index)

    def solve(block: list[int]) -> None:
        stack = np.array([tables[index] for index in block], dtype=float, order="C")
        if is_lone[block[0]]:
            stack = np.stack([stack, 0.0 - stack], axis=1)
        stack.flags.writeable = False
        labels = [NO_LABELS if games[i] is tables[i] else given_labels(games[i]) for i in block]
        for index, found in zip(block, solve_block(stack, labels, options), strict=True):
            results[index] = found

    blocks = []
    for (lone, axes), indices in like.items():
        if is_small(shape := axes if lone else axes[1:]) and is_within_limits(shape):
            size = min(_LARGEST_BLOCK, len(indices) // core_count() + _SMALLEST_BLOCK)
            blocks += [indices[first : first + size] for first in range(0, len(indices), size)]
    run_all(solve, blocks, None, progress, "block")
