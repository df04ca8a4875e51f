"""What a player's gain is measured against. The manual's method page defines it.

Only differences between payoffs count, so neither their offset nor their unit matters.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .payoffs import Floats, Ints

# A range this many times wider than the payoffs at stake would hide their differences.
STRETCH = 1000.0
# What a short calculation may be off by, in units in the last place.
_ROUNDING_ULPS = 16
# The one size in the game's units. 0 beside 5e-17 beside 1 could be a jackpot, but is far more
# often a rounded zero: what is left when numbers of everyday size cancel.
EVERYDAY_SIZE = 1e4
# Rounded zeros stand this far apart from real differences, which steep utilities never do.
_ROUNDED_ZERO_CLIFF = 1e4
# Even exact payoffs may have been floats of everyday size, which are never off by this much.
_LEAST_EXACT_GAP = 1e-6
_SAMPLED_CELLS = 12
# The sample passes if it covers the first share of the range on both sides of its middle, and no
# two of its payoffs are nearer than the second.
_SAMPLE_COVER, _SAMPLE_GAP = 1e-2, 1e-6


class Ordinary(NamedTuple):
    """Where a player's payoffs lie close together: one of them, and the width of that cluster."""

    origin: float
    range: float

    def rescale(self, payoffs: Floats) -> Floats:
        """Return payoffs in ordinary ranges from the origin."""
        return (payoffs - self.origin) / (self.range or 1)

    def has_outliers_both_ways(self, low: float, high: float) -> bool:
        """Tell whether huge prizes could cancel huge penalties, given the ends of the range."""
        return bool(min(self.origin - low, high - self.origin) / STRETCH > self.range)


class PayoffScale:
    """The scale of one player's payoffs, which are indexed by all players' strategies."""

    # Where payoffs were given exactly: from a mask of cells to their distinct values, in order.
    exact_values: Callable[[Any], Any] | None = None

    def __init__(self, payoffs: Floats, low: float, high: float, player: int = 0) -> None:
        self.payoffs, self.low, self.range, self._player = payoffs, low, high - low, player
        self._spacings: dict[float, float] = {}
        self._cluster = None if self._fills_range() else self._find_cluster()
        self.has_outliers = self._cluster is not None

    @property
    def ordinary(self) -> Ordinary:
        """For the searches, which must choose their units before they have a profile."""
        return self._cluster or Ordinary(self.low, self.range)

    def at(self, anchor: float, spread: float) -> float:
        """Return the scale at a profile.

        `anchor` is the payoff in its likeliest cell, and `spread` the expected distance from that.
        """
        widest = self.range / STRETCH
        if spread < widest and (near := self.spacing(anchor) + spread) < widest:
            return near
        return self.range

    def spacing(self, anchor: float) -> float:
        """Return the range that the payoffs would have if all lay as close as those at `anchor`.

        Unless that is much narrower than the range they have, the latter is returned.
        """
        if anchor not in self._spacings:
            distances = np.abs(self.payoffs - anchor)
            nearest = distances.min(where=distances > last_places(anchor), initial=self.range)
            if nearest <= last_places(min(self._largest, EVERYDAY_SIZE)):
                nearest = distances.min(where=distances > self.rounding(anchor), initial=self.range)
            if self.exact_values and last_places(anchor) > _LEAST_EXACT_GAP:
                gaps = np.diff(self.exact_values(distances <= last_places(anchor))).astype(float)
                nearest = gaps.min(where=gaps > _LEAST_EXACT_GAP, initial=nearest)
            self._spacings[anchor] = self._times_gaps(float(nearest))
        return self._spacings[anchor]

    @functools.cached_property
    def finest(self) -> float:
        """The least scale that any profile has."""
        return self._times_gaps(float(self._real_gaps()[1].min(initial=self.range)))

    def rounding(self, payoffs: Any) -> Any:
        """Return how far rounding may have moved these payoffs."""
        return np.maximum(last_places(payoffs), self._rounded_zero)

    @functools.cached_property
    def distinct(self) -> Floats:
        """The distinct payoffs, in order."""
        # Sorting is slow where one value fills most cells.
        common = self.payoffs.item(0)
        return np.unique(np.append(self.payoffs[self.payoffs != common], common))

    @property
    def _largest(self) -> float:
        return max(-self.low, self.low + self.range)

    @functools.cached_property
    def _rounded_zero(self) -> float:
        """The size below which a difference is taken for a zero that was rounded."""
        sizes, gaps = np.abs(self.distinct), np.diff(self.distinct)
        limit = float(last_places(sizes.max(where=sizes <= EVERYDAY_SIZE, initial=0.0)))
        gaps = gaps[gaps > last_places(sizes[1:])]
        small, large = gaps[gaps <= limit], gaps[gaps > limit]
        apart = large.min(initial=np.inf) > _ROUNDED_ZERO_CLIFF * limit
        return limit if apart and len(small) <= len(large) else 0.0

    def _real_gaps(self) -> tuple[Floats, Floats]:
        """Return the lower ends and the widths of the gaps that rounding does not explain."""
        ends, gaps = self.distinct[:-1], np.diff(self.distinct)
        real = gaps > self.rounding(ends)
        return ends[real], gaps[real]

    def _times_gaps(self, gap: float) -> float:
        # A few cells mostly show enough distinct payoffs, which spares a large game the sort.
        cells, widest = 64, self.range / STRETCH
        while cells < self.payoffs.size:
            sample = self.payoffs.take(_spread_cells(self.payoffs.size, cells))
            if gap * (len(np.unique(sample)) - 1) >= widest:
                return self.range
            cells *= 16
        spacing = gap * (len(self.distinct) - 1)
        return spacing if spacing < widest else self.range

    def _fills_range(self) -> bool:
        """Tell from a few cells that there is no cluster, as in most games."""
        size = self.payoffs.size
        seen = sorted({*self.payoffs.take(_first_sample(size)).tolist()})
        middle = seen[len(seen) // 2]
        if min(middle - seen[0], seen[-1] - middle) <= _SAMPLE_COVER * self.range:
            return not self.range
        return bool(min(map(operator.sub, seen[1:], seen)) > _SAMPLE_GAP * self.range)

    def _find_cluster(self) -> Ordinary | None:
        """The gaps below the first cliff in width are ordinary, however few they are."""
        ends, gaps = self._real_gaps()
        if len(widths := np.sort(gaps)):
            count = int(np.argmax(np.append(widths[1:] / STRETCH > widths[:-1], True))) + 1
            typical = float(widths[(count - 1) // 2])
            if typical * count < self.range / STRETCH:
                # Of several clusters, play is likeliest to end in that of the best responses.
                best = np.sort(self.payoffs.max(axis=self._player), axis=None)
                ends = ends[gaps <= typical]
                origin = ends[np.argmin(np.abs(ends - best[len(best) // 2]))]
                return Ordinary(float(origin), typical * count)
        return None


def scale_of(payoffs: Floats, player: int = 0) -> PayoffScale:
    return PayoffScale(payoffs, float(payoffs.min()), float(payoffs.max()), player)


def last_places(payoffs: Any) -> Any:
    return _ROUNDING_ULPS * np.spacing(np.abs(payoffs))


def _spread_cells(size: int, count: int) -> Ints:
    # Steps of the golden ratio fall in no row, column or diagonal of any table.
    return (np.arange(count) * 0.6180339887498949 % 1 * size).astype(np.int64)


@functools.lru_cache(256)
def _first_sample(size: int) -> Ints:
    return _spread_cells(size, _SAMPLED_CELLS) if size > _SAMPLED_CELLS else np.arange(size)
