"""Many equilibria, from many starts."""

from __future__ import annotations

import contextlib
import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from grm_adapters import Floats, Game, GameLike, StrategicGame, SymmetricGame, as_game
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
from grm_plugin.search.base import Options
from grm_plugin.search.shrinking import RATIOS
from grm_plugin.search.solution import MOVED, Solution, warn
from grm_plugin.tables.outliers import refits, shrunk_problem
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import first_pure_solutions
from grm_plugin.tables.rational_weights import IRRATIONAL
from grm_plugin.tables.restarts.running import Restarts, expect_starts
from grm_plugin.tables.solve import first_equilibrium
from grm_validation.compact_judge import CompactJudge
from grm_validation.verdicts import judge_of

from .compact_starts import default_compact_starts, try_compact_starts
from .distinct import Geometry, TableGeometry, connected_sets
from .exact_answers import ExactAnswers
from .listing import DistinctEquilibria

# A start without a table is a whole search.
_STARTS_PER_TASK, _COMPACT_STARTS_PER_TASK = 50, 5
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
    # Looser answers would blur which of them are the same.
    clock, tight = Clock(seconds(timeout)), min(tol, 1e-9)
    answers = ExactAnswers(game, Options(clock.with_grace(), tol)) if exact else None
    searched, found = _searched(game), list[Solution]()
    if isinstance(searched, Game):
        geometry: Geometry = TableGeometry(problem := Problem(searched, tight))
        found = first_pure_solutions(problem, max(starts, _MOST_STARTS), clock.with_grace())[0]
    else:
        geometry = Geometry(searched, tight)
    options = Options(clock, tight, seed_number(seed))
    found += from_many_starts(searched, starts, options, executor, progress)
    grace = clock.with_grace()
    found = [members[0] for members in connected_sets(geometry, found, grace)]
    if searched is not game and isinstance(judge := judge_of(game), CompactJudge):
        found = rechecked(judge, found, tol)
    if answers:
        made = list(map(answers.beside, found))
        found = list(filter(None, made))
        if left_out := len(made) - len(found):
            warn(f"{left_out} equilibria are left out, as each {IRRATIONAL}; leave exact out")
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
    """Like players keep their form, since only equilibria in which all play alike are sought."""
    if isinstance(game, Game | SymmetricGame):
        return game
    has_own_judge = judge_of.dispatch(type(game)) is not judge_of.dispatch(Game)
    if has_own_judge and not has_small_table(game, _CELLS_SEARCHED_AS_TABLE):
        return game
    return as_game(game)


def default_starts(game: StrategicGame) -> int:
    if not isinstance(game := _searched(game), Game):
        return default_compact_starts(game)
    supports = math.prod(2 ** min(size, 12) - 1 for size in game.shape)
    return min(_MOST_STARTS, max(100, min(8 * supports, 20_000_000 // sum(game.shape) ** 2)))


def from_many_starts(
    game: StrategicGame, starts: int, options: Options, executor: Executor | None, progress: bool
) -> list[Solution]:
    size, (clock, tol, seed, *_) = _COMPACT_STARTS_PER_TASK, options
    task = partial(try_compact_starts, game, tol, seed, clock)
    if isinstance(game, Game):
        size, task = _STARTS_PER_TASK, partial(_try_starts, game, tol, seed, clock)
        expect_starts(game.shape, starts * (executor is None))
    found = [first_equilibrium(game, options._replace(clock=Clock(clock.seconds_left)))]
    blocks = [range(first, min(first + size, starts)) for first in range(1, starts, size)]
    for block in run_all(task, blocks, executor, progress, f"x{size} starts"):
        found += block
    return [each for each in found if each.converged]


def _try_starts(game: Game, tol: float, seed: int, clock: Clock, block: range) -> list[Solution]:
    if not clock.running():
        return []
    problem = Problem(game, tol)
    searched = shrunk_problem(problem, RATIOS[block.start // _STARTS_PER_TASK % len(RATIOS)])
    expect_starts(game.shape, len(block))
    random = np.random.default_rng([seed, block.start])
    newton = Restarts(searched, seed_number(random), pivots=False)
    pivoting = Restarts(searched, seed_number(random)) if len(game.shape) == 2 else newton
    found: dict[bytes, Solution] = {}
    for number, start in zip(block, _sparse_starts(game.shape, len(block), random), strict=True):
        if not clock.running():
            break
        lead, pivots = _RECIPES[number % len(_RECIPES)]
        search = pivoting if pivots else newton
        search.plan(None if lead is None else start, lead, 1)
        search.advance(clock)
        if search.solved and (key := search.findings.found.round(9).tobytes()) not in found:
            flat, (_, _, led, method, _) = search.findings.found.copy(), search.best()
            found[key] = rough = problem.solution(flat, method, *led, 1)
            with contextlib.suppress(OutOfTime):
                if problem.has_outliers and not rough.converged:
                    for refit in refits(problem, searched, flat, clock):
                        found[key] = problem.adopt(rough, *refit)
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
