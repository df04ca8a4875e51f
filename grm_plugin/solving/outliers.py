"""Games in which a few huge payoffs would drown the ordinary ones in floats.

Forbidden and dominated strategies are removed. What is still huge is shrunk, since beyond some
size a penalty no longer changes the supports of an equilibrium, only its weights. Those are then
fitted to the true payoffs, and every answer is checked on them.
"""

import contextlib
import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from grm_adapters import Game
from grm_adapters.forms.payoffs import Ints
from grm_plugin.runtime.clock import Clock, OutOfTime

from .dominance import flat_positions, undominated
from .finishes import exact
from .finishes.log_weights import grow_payoffs
from .options import Options
from .parts import Part
from .problem import Problem
from .pure import pure_solutions
from .restarts import new_search
from .schedule import Contest, run_schedule
from .shrinking import shrunk
from .solution import Solution

# The most by which one payoff may exceed the next smaller one after shrinking, tried in turn.
_RATIOS = (1e3, 1e5, 30.0, 1e7)
_FIRST_BUDGET = 2_000_000
# An answer with more regret than this does not show its supports yet.
_ROUGHEST = 1e-6


def stand_in(problem: Problem, turn: int) -> Problem:
    """Return the game with its outliers shrunk, to be solved as sharply as floats allow."""
    ratio = _RATIOS[turn % len(_RATIOS)]
    tables = [
        shrunk(own.payoffs, ordinary, ratio)
        if ordinary.range < own.range
        else ordinary.rescale(own.payoffs)
        for own, ordinary in zip(problem.scales, problem.ordinary, strict=True)
    ]
    widest = max(np.ptp(own) for own in tables)
    return Problem(Game(*tables), max(problem.tol / widest, min(problem.tol, 1e-14)))


def solve_at_any_scale(problem: Problem, options: Options) -> Solution:
    """Return the first answer within tolerance, or the best when time runs out."""
    best, clock = None, options.clock
    if not problem.has_outliers:
        best = run_schedule(problem, options)
        if best.converged or not clock.running():
            return best
        # The search measures by the whole range, and has stopped where payoffs lie much closer.
        problem = problem.seen_from(best)
    with contextlib.suppress(OutOfTime):
        for found in _answers(problem, options):
            if best is None or found.regret < best.regret:
                best = found
            if best.converged:
                break
            clock.status = f"best regret {best.regret:.1e}"
            clock.check()
    assert best is not None
    return best


def _answers(problem: Problem, options: Options) -> Iterator[Solution]:
    """Yield checked answers for ever. The first comes before any look at the clock."""
    shape, start, clock = problem.game.shape, options.start, options.clock
    first = problem.uniform() if start is None else start
    yield problem.solution(first, "start", first, 0, 1)
    allowed = _allowed(problem)
    inner = problem.table[np.ix_(np.arange(len(shape)), *allowed)]
    kept = [own[left] for own, left in zip(allowed, undominated(inner, clock, True), strict=True)]
    if sum(map(len, kept)) < sum(shape):
        yield _solve_part(problem, kept, options)
        # A forbidden strategy was needed after all, but a dominated one never is.
        kept = undominated(problem.table, clock, True)
        if sum(map(len, kept)) < sum(shape):
            yield _solve_part(problem, kept, options)

    yield from _from_stand_ins(problem, options)


def _from_stand_ins(problem: Problem, options: Options) -> Iterator[Solution]:
    clock, seed, start, lead = options
    shape, contests, pivots = problem.game.shape, {}, None
    budget = _FIRST_BUDGET + 10 * problem.table.size * min(sum(shape), 1000)
    spans = zip(problem.scales, problem.ordinary, strict=True)
    steepest = any(own.range / _RATIOS[1] > ordinary.range for own, ordinary in spans)
    next_view = problem
    for turn in count():
        # Mild outliers need no shrinking, and the first ratio suits most others.
        choice = (0 if turn % 2 == 0 else turn // 2 % 3 + 1) if steepest else 1
        if choice not in contests:
            search = new_search(stand_in(next_view, choice), seed + turn)
            search.plan(None if turn else start, lead, None)
            search.advance(clock, budget)
            contests[choice] = (
                next_view,
                search.problem,
                Contest(search, options._replace(seed=seed + turn)),
            )
        view, searched, contest = contests[choice]
        rough = contest.run(budget)
        if contest.over:
            contest.close()
            del contests[choice]
        yield from refitted(view, searched, rough, clock)
        if contest.over:
            # That answer has failed, so the payoffs around it may be the ones to keep sharp.
            next_view = problem.seen_from(rough) if turn % 3 == 0 else problem
        if not turn:
            yield from islice(pure_solutions(problem), 1)
        if len(shape) == 2 and turn >= 1 and (steepest or sum(shape) <= 60):
            pivots = pivots or exact.pivot_exactly(problem.game, rough.profile, clock)
            for profile in filter(None, islice(pivots, max(1, 2500 // sum(shape)))):
                yield problem.adopt(rough, np.concatenate(profile).astype(float), "+exact-pivoting")


def _allowed(problem: Problem) -> list[Ints]:
    """Leave out the strategies that pay their player a penalty whatever the others do."""
    kept = []
    for player, (origin, ordinary) in enumerate(problem.ordinary):
        own = np.moveaxis(problem.table[player], player, 0)
        best = own.reshape(len(own), -1).max(axis=1)
        floor = origin - 100 * ordinary if ordinary < problem.scales[player].range else -math.inf
        kept.append(np.flatnonzero(best >= floor))
    return kept


def _solve_part(problem: Problem, kept: list[Ints], options: Options) -> Solution:
    part = Part(problem, kept)
    found = solve_at_any_scale(part.problem, options._replace(start=part.restricted(options.start)))
    return part.lifted(found, "dominance")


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
