"""Payoffs rearranged for the kernels: less each player's lowest, and times a scale."""

import functools
from itertools import accumulate

import numpy as np

from grm_adapters import Floats, Ints

from .bimatrix import Effects, fill_effects


@functools.lru_cache(64)
def first_columns(shape: tuple[int, ...]) -> Ints:
    return np.array([0, *accumulate(shape)], dtype=np.int64)


def unit_scales(bounds: Floats) -> Floats:
    return np.array([1 / (high - low) if high > low else 1.0 for low, high in bounds.tolist()])


def make_effects(table: Floats, bounds: Floats, scales: Floats) -> Effects:
    _, m, n = table.shape
    # One block, which the allocator keeps for the next game instead of paging it in anew.
    block = np.empty((2, m, n))
    effects = block[0], block[1].reshape(n, m)
    fill_effects(table, bounds, scales, effects)
    return effects


def make_tables(table: Floats, bounds: Floats, scales: Floats) -> Floats:
    tables = np.empty((len(table), table[0].size))
    before = 1
    for player, size in enumerate(table.shape[1:]):
        own_first = table[player].reshape(before, size, -1).swapaxes(0, 1)
        np.subtract(own_first, bounds[player, 0], out=tables[player].reshape(own_first.shape))
        before *= size
    tables *= scales[:, None]
    return tables


def make_chain(shape: tuple[int, ...]) -> Floats:
    """Allocate for the partial distributions of any player's opponents, and for their folds."""
    longest = 0
    for player in range(len(shape)):
        others = shape[:player] + shape[player + 1 :]
        longest = max(longest, sum(accumulate(reversed(others), int.__mul__, initial=1)))
    return np.empty(2 * longest)
