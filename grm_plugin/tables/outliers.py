"""Games in which a few huge payoffs would drown the ordinary ones in floats.

Forbidden and dominated strategies are removed, and what is still huge is shrunk. The weights of a
stand-in's equilibrium are then fitted to the true payoffs, and every answer is checked on those.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from grm_adapters import Game, Ints
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.driver import Driver
from grm_plugin.search.finishes.log_weights import grow_payoffs
from grm_plugin.search.options import Options
from grm_plugin.search.shrinking import MILD_RATIO, RATIOS, shrunk
from grm_plugin.search.solution import Solution

from . import exact
from .dominance import flat_positions, undominated
from .finishes.log_path import follow_log_paths
from .parts import Part
from .problem import Problem
from .pure import pure_solutions
from .restarts.running import start_search
from .schedule import run_portfolio

# A stand-in's turn, in multiply-adds: a little, and some passes over the table for each strategy.
# A longer turn solves more stand-ins at the first go, but wastes more on one that does not fit.
_LEAST_TURN, _PASSES_PER_STRATEGY, _MOST_PASSES = 2_000_000, 10, 10_000
# A turn of exact pivoting, whose pivots cost more with every strategy. It is slow, but sure.
_PIVOTS_TIMES_STRATEGIES = 2500
# With more players, the path on the true payoffs is the sure way. It waits until each stand-in has
# had a turn, and its turn then takes a little longer than theirs.
_LOG_PATH_WAITS, _LOG_PATH_STEPS = len(RATIOS), 10
# In a larger table, one of its steps would take a tenth of a second, and it needs thousands.
_MOST_PATH_CELLS = 1_000_000
# A strategy is forbidden if it always pays this many ordinary ranges too little. Left out by
# mistake, it costs one solve; left in, it spoils the scale of all the others.
_FORBIDDEN_RANGES = 100
# Floats reach no finer tolerance than this on a stand-in.
_FINEST_TOLERANCE = 1e-14
# An answer with more regret than this does not show its supports yet.
_ROUGHEST = 1e-6


def stand_in(problem: Problem, ratio: float) -> Problem:
    """Return the game with its outliers shrunk, to be solved as sharply as floats allow."""
    tables = [
        shrunk(own.payoffs, ordinary, ratio)
        if ordinary.range < own.range
        else ordinary.rescale(own.payoffs)
        for own, ordinary in zip(problem.scales, problem.ordinary, strict=True)
    ]
    widest = max(np.ptp(own) for own in tables)
    mild = Problem(Game(*tables), max(problem.tol / widest, min(problem.tol, _FINEST_TOLERANCE)))
    # Its answers are checked on the true payoffs, so they need no exact check of their own.
    mild.has_outliers = False
    return mild


def solve_at_any_scale(problem: Problem, options: Options) -> Solution:
    """Return the first answer within tolerance, or the best when time runs out."""
    if problem.has_outliers:
        return _OutlierSearch(problem, options).run(problem.tol)
    found = _on_the_whole_range(problem, options)
    if found.converged or not options.clock.running():
        return found
    # The search measures by the whole range, and has stopped where payoffs lie much closer.
    return _OutlierSearch(problem.seen_from(found), options).run(problem.tol, found)


def answers_at_any_scale(problem: Problem, options: Options) -> Iterator[Solution]:
    """The same search, for a caller who takes turns with it."""
    if not problem.has_outliers:
        yield (found := _on_the_whole_range(problem, options))
        problem = problem.seen_from(found)
    yield from _OutlierSearch(problem, options).answers()


def _on_the_whole_range(problem: Problem, options: Options) -> Solution:
    search = start_search(problem, options)
    # Most games end here, before anything else is set up.
    return search.solution() if search.solved else next(run_portfolio(search, options))


class _OutlierSearch(Driver[Solution]):
    def __init__(self, problem: Problem, options: Options) -> None:
        spans = zip(problem.scales, problem.ordinary, strict=True)
        super().__init__(options, any(own.range / MILD_RATIO > usual.range for own, usual in spans))
        self._problem = problem
        self._pivots: Iterator[Any] | None = None
        self._log_paths = follow_log_paths(problem, options.seed)

    def first_answers(self) -> Iterator[Solution]:
        problem, (clock, _, start, _) = self._problem, self.options
        shape, first = problem.game.shape, problem.uniform() if start is None else start
        yield problem.solution(first, "start", first, 0, 1)
        allowed = [_allowed(problem, player) for player in range(len(shape))]
        inner = problem.table[np.ix_(np.arange(len(shape)), *allowed)]
        kept = list(map(np.take, allowed, undominated(inner, clock, weakly=True)))
        if sum(map(len, kept)) < sum(shape):
            part = Part(problem, kept)
            options = self.options._replace(start=part.restricted(start))
            yield part.lifted(solve_at_any_scale(part.problem, options), "dominance")

    def search(self, ratio: float, turn: int) -> Iterator[Solution | None]:
        problem, (clock, seed, start, lead) = self._problem, self.options
        passes = min(_PASSES_PER_STRATEGY * sum(problem.game.shape), _MOST_PASSES)
        budget = _LEAST_TURN + passes * problem.table.size
        options = Options(clock, seed + turn, None if turn else start, lead)
        search = start_search(stand_in(problem, ratio), options, budget)
        for rough in run_portfolio(search, options, budget):
            self._rough = rough
            yield from refitted(problem, search.problem, rough, clock)
            if rough.converged or search.solved:
                break
            yield None

    def between_turns(self, turn: int) -> Iterator[Solution]:
        problem, shape, rough = self._problem, self._problem.game.shape, self._rough
        if not turn:
            yield from islice(pure_solutions(problem), 1)
        elif len(shape) == 2 and self.needs_shrinking:
            self._pivots = self._pivots or exact.pivot_exactly(
                problem.game, rough.profile, self.options.clock
            )
            pivots = max(1, _PIVOTS_TIMES_STRATEGIES // sum(shape))
            for profile in filter(None, islice(self._pivots, pivots)):
                yield problem.adopt(rough, np.concatenate(profile).astype(float), "+exact-pivoting")
        elif len(shape) > 2 and turn >= _LOG_PATH_WAITS and problem.table.size <= _MOST_PATH_CELLS:
            for flat in islice(self._log_paths, _LOG_PATH_STEPS):
                self.options.clock.check()
                if flat is not None:
                    yield problem.solution(flat, "log-path-following", flat, 0, rough.attempts)


def _allowed(problem: Problem, player: int) -> Ints:
    """Leave out the strategies that pay their player a penalty whatever the others do."""
    (origin, width), own = problem.ordinary[player], problem.table[player].swapaxes(0, player)
    return np.flatnonzero(own.max(tuple(range(1, own.ndim))) >= origin - _FORBIDDEN_RANGES * width)


def refitted(
    problem: Problem, shrunk_problem: Problem, rough: Solution, clock: Clock
) -> Iterator[Solution]:
    """Yield an answer to a stand-in as it is, then with its weights fitted to the true payoffs."""
    yield problem.adopt(rough)
    if rough.regret >= _ROUGHEST:
        return
    supports = [np.flatnonzero(own) for own in rough.profile]
    if len(supports) == 2:
        tight = [own.tolist() for own in supports]
        if profile := exact.solve_supports(problem.game, rough.profile, tight, clock):
            yield problem.adopt(rough, np.concatenate(profile).astype(float), "+exact-weights")
    elif len(supports) > 2:
        cells, flat = np.ix_(*supports), np.zeros(problem.starts[-1])
        with np.errstate(all="ignore"):
            pairs = zip(problem.ordinary, problem.table, strict=True)
            true = np.array([ordinary.rescale(own[cells]) for ordinary, own in pairs])
            used = tuple(own[own > 0] for own in rough.profile)
            mild = np.array([own[cells] for own in shrunk_problem.table])
            weights = grow_payoffs(mild, true, used, clock)
        if weights is not None:
            flat[flat_positions(supports, problem.game.shape)] = weights
            yield problem.adopt(rough, flat, "+log-weights")
