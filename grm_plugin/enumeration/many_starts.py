"""Many equilibria, from many starts."""

import contextlib
import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from grm_adapters import Floats, Game, GameLike, NetworkGame, StrategicGame, as_game
from grm_adapters.convert import as_strategic
from grm_adapters.forms.compact import has_small_table
from grm_adapters.support.arguments import (
    Seed,
    positive,
    refuse_second_matrix,
    seconds,
    seed_number,
    whole,
)
from grm_adapters.support.parallel import run_all
from grm_plugin.networks.checking import rechecked
from grm_plugin.runtime.clock import TIMEOUT, Clock, OutOfTime
from grm_plugin.search.options import Options
from grm_plugin.search.shrinking import RATIOS
from grm_plugin.search.solution import MOVED, Solution, warn
from grm_plugin.tables import outliers
from grm_plugin.tables.exact import make_exact, require_two_players
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import first_pure_solutions
from grm_plugin.tables.restarts.running import NewtonSearch, PivotingSearch, expect_starts
from grm_plugin.tables.solve import solve_table
from grm_validation.verdicts import compact_judge

from .compact_starts import default_compact_starts, from_compact_starts
from .distinct import CompactGeometry, Geometry, TableGeometry, connected_sets
from .listing import DistinctEquilibria

_STARTS_PER_TASK = 50
# By default. As many pure equilibria are taken, since telling points apart takes quadratic time.
_MOST_STARTS = 2000
# The search of a network's table is the more thorough, and up to this size it is quick too.
_CELLS_SEARCHED_AS_TABLE = 10_000
# (GRM steps, whether two players finish by pivoting), taken in turn. A long lead finds what
# attracts GRM. Only Newton's method with little or no lead finds the unstable equilibria:
# pivoting from a prior never ends at one of index -1. None is the solver's own start and lead.
_RECIPES = ((0, False), (None, True), (0, False), (5, False), (0, True), (0, False), (200, True))


def equilibria(
    game: GameLike,
    starts: int | None = None,
    seed: Seed = 0,
    *,
    tol: float = 1e-9,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    executor: Executor | None = None,
    progress: bool = True,
) -> DistinctEquilibria:
    """Return distinct checked equilibria from many starts. There may be others.

    A table's pure equilibria come first. By default there are 2,000 starts; fewer for a game with
    only a few supports, and down to 100 for games of over 100 strategies in all. Points seen to lie
    in one continuum are listed as one, with `in_continuum` set. `timeout` covers the whole search;
    when it cuts the search short, a `ConvergenceWarning` says so.

    A network of more than a few players gets 10 to 50 starts. A `SymmetricGame` gets 20 to 200, and
    only equilibria in which all play alike are sought.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> len(grm.equilibria(grm.example("3X3-2eq2sp")))
    3
    """
    refuse_second_matrix(starts, "equilibria")
    game, tol = as_strategic(game), positive(tol, "tol")
    starts = default_starts(game) if starts is None else whole(starts, "starts")
    if exact:
        require_two_players(game)
    # Looser answers would blur which of them are the same.
    clock, tight = Clock(seconds(timeout)), min(tol, 1e-9)
    searched, settings = _searched(game), (starts, seed_number(seed), tight, clock)
    if isinstance(searched, Game):
        problem = Problem(searched, tight)
        found = first_pure_solutions(problem, max(starts, _MOST_STARTS), clock.with_grace())[0]
        found += from_many_starts(searched, *settings, executor, progress)
        geometry: Geometry = TableGeometry(problem)
    else:
        found = from_compact_starts(searched, *settings, executor, progress)
        geometry = CompactGeometry(compact_judge(searched), tight)
    grace = clock.with_grace()
    found = [members[0] for members in connected_sets(geometry, found, grace)]
    if isinstance(game, NetworkGame) and searched is not game:
        found = rechecked(compact_judge(game), found, tol)
    if exact:
        found = [make_exact(as_game(game), each, tol, grace) for each in found]
        if any(each.moved for each in found):
            warn(MOVED)
        # One that has moved may have landed on another.
        points: dict[tuple[object, ...], Solution] = {}
        for each in sorted(found, key=lambda each: each.moved):
            points.setdefault(tuple(np.concatenate(each.profile)), each)
        found = [each for each in points.values() if not each.regret]
    if not clock.running():
        warn(
            f"the search was cut short after {clock.seconds:g} s, with {len(found)} equilibria "
            f"found; raise timeout or lower starts"
        )
    return DistinctEquilibria(found)


def _searched(game: StrategicGame) -> StrategicGame:
    is_small = isinstance(game, NetworkGame) and has_small_table(game, _CELLS_SEARCHED_AS_TABLE)
    return as_game(game) if is_small else game


def default_starts(game: StrategicGame) -> int:
    if not isinstance(game := _searched(game), Game):
        return default_compact_starts(game)
    supports = math.prod(2 ** min(size, 12) - 1 for size in game.shape)
    return min(_MOST_STARTS, max(100, min(8 * supports, 20_000_000 // sum(game.shape) ** 2)))


def from_many_starts(
    game: Game,
    starts: int,
    seed: int,
    tol: float,
    clock: Clock,
    executor: Executor | None = None,
    progress: bool = False,
) -> list[Solution]:
    # Looser answers would blur which of them are the same.
    problem = Problem(game, min(tol, 1e-9))
    if executor is None:
        expect_starts(problem, starts)
    found = [solve_table(game, problem.tol, False, Options(Clock(clock.seconds_left), seed))]
    blocks = [
        range(first, min(first + _STARTS_PER_TASK, starts))
        for first in range(1, starts, _STARTS_PER_TASK)
    ]
    task = partial(_try_starts, game, problem.tol, seed, clock)
    for block in run_all(task, blocks, executor, progress, f"x{_STARTS_PER_TASK} starts"):
        found += block
    return [each for each in found if each.converged]


def _try_starts(game: Game, tol: float, seed: int, clock: Clock, block: range) -> list[Solution]:
    if not clock.running():
        return []
    problem = searched = Problem(game, tol)
    if problem.has_outliers:
        ratios = list(dict.fromkeys(RATIOS))
        searched = outliers.stand_in(problem, ratios[block.start // _STARTS_PER_TASK % len(ratios)])
    expect_starts(searched, len(block))
    random = np.random.default_rng([seed, block.start])
    newton = NewtonSearch(searched, seed_number(random))
    pivoting = PivotingSearch(searched, seed_number(random)) if len(game.shape) == 2 else newton
    found: dict[bytes, Solution] = {}
    for number, start in zip(block, _sparse_starts(game.shape, len(block), random), strict=True):
        if not clock.running():
            break
        lead, pivots = _RECIPES[number % len(_RECIPES)]
        search = pivoting if pivots else newton
        search.plan(None if lead is None else start, lead, 1)
        search.advance(clock)
        if search.solved and (key := search.findings.found.round(9).tobytes()) not in found:
            found[key] = search.solution()
            if problem.has_outliers:
                with contextlib.suppress(OutOfTime):
                    for refitted in outliers.refitted(problem, searched, found.pop(key), clock):
                        if refitted.converged:
                            found[key] = refitted
                            break
    return list(found.values())


def _sparse_starts(shape: tuple[int, ...], count: int, random: np.random.Generator) -> Floats:
    """Draw profiles whose supports are mostly small and, as at most equilibria, of like size."""
    widest = sorted(shape)[-2:][0]
    sizes = np.rint((widest + 0.5) ** np.sqrt(random.random((count, 1))))
    parts = []
    for size in shape:
        fewer = random.integers(2, size=(count, 1))
        own = np.maximum(sizes - fewer if len(shape) > 2 else sizes, 1)
        ranks = random.random((count, size)).argsort(axis=1)
        weights = random.gamma(2.0, size=(count, size)) * (ranks < own)
        parts.append(weights / weights.sum(axis=1, keepdims=True))
    return np.hstack(parts)
