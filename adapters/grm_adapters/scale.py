"""The range of a player's ordinary payoffs, where a few huge ones would hide them.

The manual's method page defines the measure that rests on this.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from .payoffs import Floats, Ints

# Outliers stretch the range to more than this many ordinary ranges.
_STRETCH = 1000.0
# A cliff in size lands on a huge number. A lone payoff below it needs a steeper one.
_HUGE, _CLIFF, _LONE_CLIFF = 1000.0, 100.0, 1e5
# Payoffs this small beside a huge one are the rounding of a zero.
_NEGLIGIBLE = 1e-6
_SAMPLE = 12


# What a player's gain is measured against: the ordinary payoff nearest zero, the range of the
# ordinary payoffs, and the whole range. Without outliers: the lowest payoff, and the range twice.
Yardstick = tuple[float, float, float]


def yardsticks(table: Floats, bounds: Sequence[tuple[float, float]]) -> list[Yardstick]:
    """Measure each row of payoffs, given its lowest and its highest."""
    samples = table if table.shape[1] <= _SAMPLE else table.take(_sampled_cells(table.shape[1]), 1)
    measured = []
    for player, sample in enumerate(samples.tolist()):
        low, high = bounds[player]
        ordinary = whole = high - low
        top, seen = max(-low, high), sorted({*sample})
        middle = seen[len(seen) // 2]
        # Most games show in a few cells that their payoffs fill the range, which spares a sort.
        if whole and not min(middle - seen[0], seen[-1] - middle) > whole / 100:
            ordinary = _spread(table[player], sample[0], whole, top)
        if top >= _HUGE:
            ordinary = min(ordinary, _below_cliff(table[player], top))
        if whole <= _STRETCH * ordinary:
            measured.append((low, whole, whole))
        else:
            origin = float(table[player, np.argmin(np.abs(table[player]))])
            measured.append((origin, ordinary, whole))
    return measured


def _spread(payoffs: Floats, common: float, whole: float, top: float) -> float:
    """Return the median gap between distinct payoffs, times the number of gaps."""
    values = np.unique(np.append(payoffs[payoffs != common], common))
    with np.errstate(over="ignore"):
        steps = values[1:] - values[:-1]
    real = steps[steps > np.maximum(1e-12 * np.abs(values[1:]), 1e-14 * min(top, 1.0))]
    if not len(real):
        return whole
    real.partition(middle := (len(real) - 1) // 2)
    return float(real[middle]) * len(steps)


@functools.lru_cache(256)
def _sampled_cells(count: int) -> Ints:
    # Steps of the golden ratio fall in no row, column or diagonal of any table.
    return (np.arange(_SAMPLE) * 0.6180339887498949 % 1 * count).astype(np.int64)


def _below_cliff(payoffs: Floats, top: float) -> float:
    """Return the range of the payoffs below the first cliff in size, however few they are."""
    small = (payoffs <= top / _CLIFF) & (payoffs >= -top / _CLIFF)
    values = np.unique(payoffs[small])
    if not len(values):
        return math.inf
    values = values[np.argsort(np.abs(values))]
    sizes = np.abs(values)
    above = np.append(sizes[1:], np.abs(payoffs[~small]).min())
    cliffs = (above >= _HUGE) & (above >= _CLIFF * sizes) & (sizes >= _NEGLIGIBLE)
    cliffs[0] &= above[0] / _LONE_CLIFF >= sizes[0]
    if not cliffs.any():
        return math.inf
    below = values[: np.argmax(cliffs) + 1]
    return float(np.ptp(below) or sizes[0])
