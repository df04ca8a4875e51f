"""Whether an equilibrium has others arbitrarily close to it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from grm_adapters import Floats, Game, Profile
from grm_adapters.forms.conditioning import conditioned

_TIE = 1e-9
_SMALLEST_MOVE = 1e-5


class Continua:
    """Finds segments of equilibria along which one player alone moves.

    Every continuum of a two-player game holds such a segment through each of its points. With
    more players there are also curved ones, which this misses.
    """

    def __init__(self, game: Game, regret: Callable[[Profile], float]) -> None:
        with np.errstate(over="ignore"):
            # Payoffs in ordinary ranges, with outliers cut to what a linear program can take.
            self.unit = [
                np.clip(scale.ordinary.rescale(scale.payoffs), -1e6, 1e6)
                for scale in conditioned(game).scales
            ]
        self._regret = regret

    def holds(self, profile: Profile) -> bool:
        """The segment's far end has its regret recomputed, so a True is never an artefact."""
        for mover in range(len(profile)):
            for strategy in _extreme_alternatives(self.unit, profile, mover):
                if np.abs(strategy - profile[mover]).max() > _SMALLEST_MOVE:
                    moved = (*profile[:mover], strategy, *profile[mover + 1 :])
                    if self._regret(moved) <= self._regret(profile) + 1e-14:
                        return True
        return False


def expected(table: Any, profile: Sequence[Any], *kept: int) -> Any:
    """Average over the strategies of all players but the `kept` ones, whose axes stay in order."""
    for axis in reversed(range(len(profile))):
        if axis not in kept:
            table = np.tensordot(table, profile[axis], (axis, 0))
    return table


def _extreme_alternatives(unit: list[Floats], profile: Profile, mover: int) -> list[Floats]:
    values = expected(unit[mover], profile, mover)
    usable = np.flatnonzero(values >= values.max() - _TIE)
    if len(usable) < 2:
        return []
    # No other player may gain by any deviation, and each gain is linear in the mover's strategy.
    gains, ties = [np.zeros((1, len(usable)))], [np.ones((1, len(usable)))]
    for other in range(len(unit)):
        if other != mover:
            pairs = expected(unit[other], profile, other, mover)
            payoffs = (pairs if other < mover else pairs.T)[:, usable]
            gains.append(payoffs - profile[other] @ payoffs)
            ties.append(gains[-1][profile[other] > _TIE])
    if np.linalg.matrix_rank(np.vstack(ties), tol=_TIE) == len(usable):
        return []

    from scipy.optimize import linprog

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
