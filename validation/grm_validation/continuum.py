"""Whether an equilibrium has others arbitrarily close to it."""

import numpy as np

from grm_adapters.game import conditioned
from grm_adapters.payoffs import Floats
from grm_adapters.profiles import Profile

from .judge import Judge, Measurement

_TIE = 1e-9
_SMALLEST_MOVE = 1e-5


def lies_in_continuum(judge: Judge, found: Measurement) -> bool:
    """Look for a segment of equilibria along which one player alone moves.

    Every continuum of a two-player game holds such a segment through each of its points. With
    more players there are also curved ones, which this misses. The far end of the segment has its
    regret recomputed, so a True is never an artefact of the linear program.
    """
    table, bounds = conditioned(judge.game)
    unit = [
        (own - low) / ((high - low) or 1) for own, (low, high) in zip(table, bounds, strict=True)
    ]
    for mover in range(len(unit)):
        for strategy in _extreme_alternatives(unit, found.profile, mover):
            if np.abs(strategy - found.profile[mover]).max() > _SMALLEST_MOVE:
                moved = (*found.profile[:mover], strategy, *found.profile[mover + 1 :])
                if judge.measure(moved).regret <= found.regret + 1e-14:
                    return True
    return False


def _keep_axes(table: Floats, profile: Profile, kept: tuple[int, ...]) -> Floats:
    for axis in reversed(range(len(profile))):
        if axis not in kept:
            table = np.tensordot(table, profile[axis], (axis, 0))
    return table if list(kept) == sorted(kept) else table.T


def _extreme_alternatives(unit: list[Floats], profile: Profile, mover: int) -> list[Floats]:
    from scipy.optimize import linprog

    values = _keep_axes(unit[mover], profile, (mover,))
    usable = np.flatnonzero(values >= values.max() - _TIE)
    if len(usable) < 2:
        return []
    # No other player may gain by any deviation, and each gain is linear in the mover's strategy.
    gains, ties = [np.zeros((1, len(usable)))], [np.ones((1, len(usable)))]
    for other in range(len(unit)):
        if other != mover:
            payoffs = _keep_axes(unit[other], profile, (other, mover))[:, usable]
            gains.append(payoffs - profile[other] @ payoffs)
            ties.append(gains[-1][profile[other] > _TIE])
    if np.linalg.matrix_rank(np.vstack(ties), tol=_TIE) == len(usable):
        return []

    limits = np.vstack(gains)
    direction = np.random.default_rng(0).standard_normal(len(usable))
    alternatives = []
    for sign in (1, -1):
        result = linprog(
            sign * direction, limits, np.zeros(len(limits)), ties[0], [1], options={"time_limit": 5}
        )
        if result.success:
            strategy = np.zeros(len(values))
            strategy[usable] = np.maximum(result.x, 0)
            alternatives.append(strategy / strategy.sum())
    return alternatives
