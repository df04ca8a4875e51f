"""Dominance in a table of two players.

A mixed strategy is weakly dominated if another earns as much against every opposing strategy, and
more against some. It is not exactly when it best responds to some fully mixed strategy. It is
strictly dominated if another earns more against all.
"""

import time

import numpy as np

from grm_adapters import Floats, Game, Ints, Profile
from grm_adapters.forms.conditioning import conditioned

# Sums of payoffs are taken to be right up to this share of their size.
_ROUNDING = 1e-11
# A smaller gain than this share of the payoffs may be the linear program's noise.
_CLEAR_GAIN = 1e-7
# A linear program cannot see ordinary payoffs beside those that are this many ranges away.
_FARTHEST = 1e4
# A larger linear program takes seconds, so only pure strategies are compared there.
_MOST_CELLS = 100_000


def own_rows(game: Game, player: int) -> Floats:
    """Return a player's payoffs, with a row for each of their own strategies."""
    payoffs = conditioned(game).scales[player].payoffs
    return payoffs.T if player else payoffs


def is_plainly_undominated(game: Game, profile: Profile, player: int) -> bool:
    """Tell whether a player's strategy would stay a best response if the other trembled.

    It does if unused strategies earn clearly less, and the other's weights can keep the rest tied.
    That settles most equilibria of games without ties.
    """
    used, opposed = np.flatnonzero(profile[player]), np.flatnonzero(profile[1 - player])
    if len(used) > len(opposed):
        return False
    rows, weights = own_rows(game, player)[:, opposed], profile[1 - player][opposed].astype(float)
    rows = (rows - rows[used[0]]) / (conditioned(game).scales[player].range or 1)
    values, drift = rows @ weights, 0.0
    if len(used) > 1:
        stiffness = np.linalg.svd(rows[used[1:]], compute_uv=False)[-1]
        drift = float(np.linalg.norm(values[used]) + _ROUNDING) / max(stiffness, _ROUNDING)
    margin = -np.delete(values, used).max(initial=-np.inf)
    return bool(drift < weights.min() and margin > np.sqrt(len(opposed)) * drift + _ROUNDING)


def improving_shift(
    game: Game, player: int, used: Ints, deadline: float, strictly: bool = False
) -> Floats | None:
    """Return a change of weights that takes only from `used`, never loses and sometimes gains.

    `strictly`, it always gains. Raise TimeoutError once `time.monotonic` has passed the deadline.
    """
    scale, rows = conditioned(game).scales[player], own_rows(game, player)
    enough = np.all if strictly else np.any

    def above(strategy: int) -> Floats:
        gaps = rows - rows[strategy]
        return np.where(np.abs(gaps) > scale.rounding(rows[strategy]), gaps, 0.0)

    for strategy in used:
        if time.monotonic() > deadline:
            raise TimeoutError
        gaps = above(strategy)
        if (better := (gaps >= 0).all(axis=1) & enough(gaps > 0, axis=1)).any():
            shift = np.zeros(len(rows))
            shift[strategy], shift[np.argmax(gaps.sum(axis=1) * better)] = -1.0, 1.0
            return shift
    if rows.size > _MOST_CELLS:
        return None
    gaps, farthest = above(used[0]), _FARTHEST * scale.ordinary.range
    shift = _best_shift(np.clip(gaps, -farthest, farthest), used, deadline, strictly)
    gains, sizes = shift @ gaps, np.abs(shift) @ np.abs(gaps)
    holds = (gains >= -_ROUNDING * sizes).all() and enough(gains > _CLEAR_GAIN * sizes)
    return shift if holds else None


def _best_shift(gaps: Floats, used: Ints, deadline: float, strictly: bool) -> Floats:
    """Maximise the least gain if `strictly`, and else the sum of the gains. None is below zero."""
    from scipy.optimize import linprog

    gaps = gaps / np.where(gaps.any(axis=0), np.abs(gaps).max(axis=0), 1.0)
    # The last unknown is a gain that is made against everything.
    margins = np.vstack([gaps, -np.ones(gaps.shape[1])])
    is_weight = np.append(np.ones(len(gaps)), 0.0)
    bounds = np.tile([0.0, np.inf], (len(margins), 1))
    bounds[used, 0] = -1.0
    options = {"time_limit": max(deadline - time.monotonic(), 0.0)}
    no_loss, same_sum = (-margins.T, np.zeros(gaps.shape[1])), ([is_weight], [0.0])
    gain = 1 - is_weight if strictly else margins.sum(axis=1)
    found = linprog(-gain, *no_loss, *same_sum, bounds, options=options)
    if time.monotonic() > deadline:
        raise TimeoutError
    if not found.success:
        return np.zeros(len(gaps))
    return np.where(np.abs(found.x) > _ROUNDING, found.x, 0.0)[:-1]
