"""The conditions of an equilibrium on one support, with bounds on their rounding."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from grm_adapters import Floats, Game, Ints
from grm_adapters.forms.game import exact_cells, whole_number_cells
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.runtime.clock import Clock

# Each player's strategies in use.
Support = tuple[tuple[int, ...], ...]
# A step shrinks a cell and splits it. The kernel takes no more, nor does the search among ties
# after it, which bounds the rounding of the cell's vertices.
MOST_STEPS = 200
# Off centre, since the equilibria of modelled games tend to lie at simple fractions.
SPLIT = 15 / 32
# A cell that shrinks to this share of its volume is tried again before it is split.
GOOD_SHRINKING = 0.5
# Shares of vertices are rounded down to this, so that they add up exactly.
GRAIN = 2.0**-40
# A table with more cells takes seconds to read exactly, and its supports are far too many.
MOST_CORNERS = 50_000
# Covers whatever underflow loses.
TINY = 1e-290


def losses_of(game: Game, kept: Sequence[Ints], clock: Clock) -> Floats:
    """Return what each kept strategy earns less than the best reply, in units of the largest loss.

    They are rounded only at the end, and those that differ then stay apart and in order.
    """
    tables, cells = [], np.ix_(*kept)
    for player in range(len(kept)):
        clock.check()
        if (exact := whole_number_cells(game, player, cells)) is None:
            exact = over_one_denominator(exact_cells(game, player, cells), unless_long=True)[0]
        losses, places = np.unique(exact.max(player, keepdims=True) - exact, return_inverse=True)
        bits, ranks = (losses / (losses[-1] or 1)).astype(float).view(np.int64), range(len(losses))
        apart = np.maximum.accumulate(bits - ranks) + ranks
        tables.append(apart.view(float)[places].reshape(exact.shape))
    return np.array(tables)


def roundoff(losses: Floats, weights: int) -> float:
    """Bound the error of a gap, as a share of its size, where so many `weights` are in use."""
    return math.ulp(1.0) * (int(losses[0].size) + 4 * weights * (MOST_STEPS + 1))


@functools.lru_cache(maxsize=32)
def corner_marks(counts: tuple[int, ...]) -> Floats:
    """Return a row for each vertex, with a 1 at each corner that has it."""
    vertices = zip(np.indices(counts).reshape(len(counts), -1), counts, strict=True)
    return np.array([own == j for own, count in vertices for j in range(count)], float)


class Face:
    """The profiles on a support. A point holds the weights in use, end to end.

    A *gap* is what a player's first strategy in use earns over another. In an equilibrium it is
    zero if that other is in use too, and otherwise not negative. A gap is linear in each player's
    weights, so its values at the face's corners give it. Its *size* is what it was summed from.
    """

    def __init__(self, losses: Floats, support: Support) -> None:
        self.support, self.counts = support, tuple(map(len, support))
        self.firsts = np.cumsum([0, *self.counts[:-1]])
        self.owners = np.repeat(np.arange(len(support)), self.counts)
        self._weights = self.owners, np.arange(len(self.owners)) - self.firsts[self.owners]
        self.roundoff = roundoff(losses, len(self.owners))
        shape = np.array(losses.shape[1:])
        starts, strides = np.cumsum(shape) - shape, np.array(losses.strides[1:]) // losses.itemsize
        strategies = np.concatenate(support)
        # Where each weight lies in a whole profile, and the weights that meet at each corner.
        self.places = starts[self.owners] + strategies
        self._corners = np.indices(self.counts).reshape(len(support), -1) + self.firsts[:, None]
        self.marks = corner_marks(self.counts) > 0

        rows = np.delete(np.arange(shape.sum()), self.places[self.firsts])
        self.choosers = players = np.repeat(np.arange(len(support)), shape - 1)
        self.equations = (rows[:, None] == self.places).any(axis=1)
        offsets = strategies[self._corners] * strides[:, None]
        others = (offsets.sum(axis=0) - offsets)[players]
        first, other = (
            losses.reshape(len(support), -1)[
                players[:, None], others + (own * strides[players])[:, None]
            ]
            for own in (strategies[self.firsts[players]], rows - starts[players])
        )
        self.gaps: Floats = other - first
        self.sizes: Floats = (other + first) * (other != first)
        self.least_sizes = self.sizes.min(axis=1, where=self.sizes > 0, initial=1.0)

    def chances(self, points: Floats) -> Floats:
        """Return the chance of each corner, for one point or for a row of them."""
        chances: Floats = points[..., self._corners].prod(axis=-2)
        return chances

    def slopes(self, point: Floats) -> Floats:
        """Return the derivative of each corner's chance by each weight."""
        is_own = np.eye(len(self.counts), dtype=bool)[:, :, None]
        of_others = np.where(is_own, 1.0, point[self._corners]).prod(axis=1)
        slopes: Floats = (self.marks * of_others[self.owners]).T
        return slopes

    def normalized(self, weights: Floats) -> Floats:
        point: Floats = weights / np.add.reduceat(weights, self.firsts)[self.owners]
        return point

    def whole_cell(self) -> Floats:
        return np.concatenate([np.eye(count, max(self.counts)) for count in self.counts])

    def mixed(self, cell: Floats, shares: Floats) -> Floats:
        """Return the point of a cell that has these shares of its vertices."""
        point: Floats = np.add.reduceat(cell * shares[:, None], self.firsts)[self._weights]
        return point

    def hull(self, cell: Floats) -> tuple[Floats, Floats]:
        """Return the least and the most of each weight in a cell, which has a row per vertex."""
        ends = np.minimum, np.maximum
        low, high = (end.reduceat(cell, self.firsts)[self._weights] for end in ends)
        return low * (1 - self.roundoff), np.minimum(high * (1 + self.roundoff) + TINY, 1.0)
