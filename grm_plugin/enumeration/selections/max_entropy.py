"""The equilibrium of a constant-sum game with the most entropy (Balduzzi et al., 2018).

Each player's equilibrium strategies are a polytope. The interior-point method ends inside it, which
shows every strategy that any equilibrium uses. Newton's method then climbs to the entropy's peak.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from grm_adapters import Floats, Game, Ints, split
from grm_adapters.forms.conditioning import ordinary_ranges
from grm_adapters.forms.game import stacked
from grm_plugin.dynamics.kernels import run_kernel
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.conditions import LEAD_RATE, Mask
from grm_plugin.search.finishes.interior_point import descend
from grm_plugin.search.plan import method_name
from grm_plugin.search.shrinking import shrunk
from grm_plugin.search.solution import Solution
from grm_plugin.tables.conditions import BimatrixConditions
from grm_plugin.tables.dominance import flat_positions, undominated
from grm_plugin.tables.exact import solve_supports
from grm_plugin.tables.gains import recompute_gains
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.solve import one_equilibrium
from grm_validation.metrics import distance

# Payoffs on [0, 1] that differ by less are tied.
_TIE = 1e-11
_MOST_STEPS = 200
# GRM's lead costs about one step of the interior point.
_LEAD_STEPS = 100
# Cliffs between payoffs are cut to these heights in turn. Floats resolve the first with ease.
_RATIOS = (1e3, 1e5, 1e7)
# How far the peak drifts, at most, while those cliffs grow back.
_DRIFT = 0.02


def choose(game: Game, exact: bool, options: Options) -> tuple[Solution, str]:
    _require_constant_sum(game)
    if exact:
        raise ValueError("the equilibrium of most entropy may be irrational; leave exact out")
    problem, best = Problem(game, options.tol), None
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
        best, assured = _highest_peak(problem, options)
        if best and assured:
            return best, ""
    cause = "floats cannot tell these payoffs apart" if options.clock.running() else "time ran out"
    doubt = f"this is an equilibrium, but maybe not the one of most entropy: {cause}"
    return best or one_equilibrium(game, False, options), doubt


def _highest_peak(problem: Problem, options: Options) -> tuple[Solution | None, bool]:
    """Return the best of the checked peaks, and whether it can be trusted to be the true one."""
    if not problem.has_outliers:
        peaks = _peaks(problem, list(map(np.arange, problem.game.shape)), None, options)
        return next((each for each in peaks if each.converged), None), True
    # Floats on the whole range miss small differences, and shrunk payoffs give other weights.
    found: list[Solution] = []
    kept = undominated(problem.table, options.clock)
    for ratio in (*_RATIOS, None):
        for peak in _peaks(problem, kept, ratio, options):
            found.append(peak)
            if peak.converged:
                break
    checked = [each for each in found if each.converged]
    near = [each for each in checked if distance(each, found[0]) < _DRIFT]
    return max(near or checked, key=_entropy, default=None), bool(near)


def _entropy(found: Solution) -> float:
    return -sum(float(own[own > 0] @ np.log(own[own > 0])) for own in found.profile)


def _require_constant_sum(game: Game) -> None:
    halves = stacked(game) / 2
    sums, ordinary = halves.sum(axis=0), max(ordinary_ranges(game))
    # Enough for rates that were worked out in single precision.
    slack = 1e-7 * min(ordinary, *game.payoff_ranges) + 1e-15 * np.abs(halves).max(axis=0)
    if (sums - slack).max() > (sums + slack).min():
        raise ValueError(
            f"select='max-entropy' needs a constant-sum game, and here the two payoffs sum to "
            f"between {2 * sums.min():.9g} and {2 * sums.max():.9g}; pass the row player's matrix "
            f"alone to make it zero-sum"
        )


def _peaks(
    problem: Problem, kept: list[Ints], ratio: float | None, options: Options
) -> Iterator[Solution]:
    shape, clock = problem.game.shape, options.clock
    table, positions = problem.table[0][np.ix_(*kept)], flat_positions(kept, shape)
    own = table if ratio is None else shrunk(table, problem.ordinary[0], ratio)
    own = (own - own.min()) / (np.ptp(own) or 1)
    effects = 1 - own, np.ascontiguousarray(own.T)
    conditions = BimatrixConditions(effects, clock)
    uniform = conditions.normalized(np.ones(conditions.size))
    steps = _LEAD_STEPS if options.lead is None else options.lead
    run = run_kernel(effects, own.shape, uniform, LEAD_RATE, steps, True, clock=clock)
    best = run.best if steps else uniform
    recompute_gains.expect(2e-6 * problem.table.size)
    points = list(descend(conditions, (best + uniform) / 2))
    # Rounding may spoil the last points, so earlier ones are tried after them.
    for point in [each for each in points if each.gap < 1e-8][::-2]:
        support = point.weights > point.slacks
        inside = split(conditions.on_support(point.weights, support), own.shape)
        used = np.split(support, [len(own)])
        flat, approximation = np.zeros((2, sum(shape)))
        approximation[positions] = best
        flat[positions] = np.concatenate(
            [_climb(each, inside[p], used[1 - p], clock) for p, each in enumerate((own, -own.T))]
        )
        if np.isfinite(flat).all():
            method = method_name("max-entropy", steps)
            peak = problem.solution(flat, method, approximation, steps, 1)
            yield peak
            if ratio:
                values = split(conditions.values(flat[positions]), own.shape)
                tight = [k[v >= v.max() - _TIE].tolist() for k, v in zip(kept, values, strict=True)]
                if exact := solve_supports(problem.game, peak.profile, tight, clock):
                    yield problem.adopt(peak, np.concatenate(exact).astype(float), "+exact-weights")


def _climb(payoffs: Floats, strategy: Floats, opposed: Mask, clock: Clock) -> Floats:
    """Maximise entropy on the support, earning the value against `opposed`, or more elsewhere."""
    if not (support := strategy > 0).any() or not opposed.any():
        return np.full(len(strategy), np.nan)
    x, table = strategy[support], payoffs[support]
    margins = (table - (x @ table[:, opposed]).mean()).T
    _, sizes, directions = np.linalg.svd(np.vstack([margins[opposed], np.ones(len(x))]))
    free = directions[(sizes > _TIE * np.sqrt(len(x))).sum() :].T
    if free.size:
        bounds = margins[~opposed]
        x = _peak(x, free, bounds[np.abs(bounds @ free).max(axis=1, initial=0) > _TIE], clock)
    peak = np.zeros(len(strategy))
    peak[support] = x / x.sum()
    return peak


def _peak(x: Floats, free: Floats, bounds: Floats, clock: Clock) -> Floats:
    """Move `x` along the columns of `free`, with bounds @ x >= 0, by primal-dual Newton steps.

    The weights have a barrier too: entropy alone lets one collapse, and it never recovers.
    """
    size, slopes = len(x), np.vstack([free, bounds @ free])
    slacks, barrier = np.append(x, np.maximum(bounds @ x, 1e-14)), 0.1 / len(slopes)
    prices = barrier / slacks
    for _ in range(_MOST_STEPS):
        clock.check()
        x, curvatures, pulls = slacks[:size], prices / slacks, barrier / slacks
        curvatures[:size] += 1 / x
        pulls[:size] -= np.log(x)
        # As least squares, since the normal equations would square a huge condition number.
        roots = np.sqrt(curvatures)
        r: Any = np.linalg.qr(np.column_stack([slopes * roots[:, None], pulls / roots]), mode="r")
        d_slacks = slopes @ np.linalg.solve(r[:-1, :-1], r[:-1, -1])
        d_prices = (barrier - prices * d_slacks) / slacks - prices
        step = 0.99 / max(-(d_slacks / slacks).min(), -(d_prices / prices).min(), 0.99)
        slacks, prices = slacks + step * d_slacks, prices + step * d_prices
        # The barrier falls only from near its own peak.
        if step == 1 and curvatures @ d_slacks**2 < max(len(slopes) * barrier, 1e-22):
            if barrier < 1e-20:
                break
            barrier /= 20
    peak: Floats = slacks[:size] if barrier < 1e-14 else np.full(size, np.nan)
    return peak
