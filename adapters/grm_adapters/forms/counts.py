"""The ways in which like players can divide among their strategies, in one fixed order.

A row holds how many choose each strategy. Its place does not depend on its first entry, so the rows
for fewer players are a prefix of those for more.
"""

import math

import numpy as np

from .payoffs import Floats, Ints


def number_of_counts(players: int, strategies: int) -> int:
    return math.comb(players + strategies - 1, players)


def all_counts(players: int, strategies: int) -> Ints:
    # Strategy by strategy: how many are left for it and the later ones, and the row before.
    left, parents = [np.array([players])], []
    for _ in range(strategies - 1):
        options = left[-1] + 1
        parents.append(np.repeat(np.arange(len(options)), options))
        left.append(np.arange(len(parents[-1])) - (np.cumsum(options) - options)[parents[-1]])
    counts = np.empty((len(left[-1]), strategies), dtype=np.int64)
    counts[:, -1], rows = left[-1], np.arange(len(counts))
    for strategy in reversed(range(strategies - 1)):
        later, rows = left[strategy + 1][rows], parents[strategy][rows]
        counts[:, strategy] = left[strategy][rows] - later
    return counts


def places(counts: Ints) -> Ints:
    """Return where rows, along the last axis, stand in `all_counts`."""
    left = np.cumsum(counts[..., :0:-1], axis=-1)
    place, skipped = np.zeros(counts.shape[:-1], np.int64), np.arange(left.max(initial=0) + 1)
    for axis in range(left.shape[-1]):
        place += skipped[left[..., axis]]
        skipped = np.cumsum(skipped)
    return place


def successors(players: int, strategies: int) -> Ints:
    """Return, by row and strategy, the place of that row with one more player choosing it."""
    larger = all_counts(players + 1, strategies)
    # Taking a player away keeps rows in their order.
    return np.stack([np.flatnonzero(column) for column in larger.T], axis=1)


def log_multinomials(counts: Ints) -> Floats:
    """Return the logarithm of the number of ways to make each row. The number would overflow."""
    players = int(counts[0].sum())
    log_factorials = np.array([math.lgamma(number + 1) for number in range(players + 1)])
    logs: Floats = log_factorials[players] - log_factorials[counts].sum(axis=1)
    return logs
