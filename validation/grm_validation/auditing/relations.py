"""Relations between the players' payoffs, for which solvers have shortcuts of their own.

Each function makes a table keep its relation, and changes no table of two players that does.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from grm_adapters import Objects

Relation = Callable[[Objects], Objects]


def zero_sum(table: Objects) -> Objects:
    """Let the last player pay what the others get."""
    return np.array([*table[:-1], np.full(table.shape[1:], Fraction(0)) - table[:-1].sum(axis=0)])


def constant_sum(table: Objects) -> Objects:
    """Let the players share what they get together in the first outcome."""
    shared = zero_sum(table)
    shared[-1] += table.sum(axis=0).flat[0]
    return shared


def common(table: Objects) -> Objects:
    """Pay everyone what the first player gets."""
    return np.array([table[0]] * len(table))


def symmetric(table: Objects) -> Objects:
    """Put everyone in the first player's place, who does not mind which of the others does what."""
    own, *others = np.indices(_square(table))
    first = table[0][own, *np.sort(others, axis=0)]
    return np.array([first.swapaxes(0, player) for player in range(len(table))])


def symmetric_common(table: Objects) -> Objects:
    return common(table)[:, *np.sort(np.indices(_square(table)), axis=0)]


def symmetric_constant_sum(table: Objects) -> Objects:
    """As with win rates: every two players have a contest, and a draw pays the first payoff."""
    choices, draw = np.indices(_square(table)), table.flat[0]
    size = choices.shape[1]
    first = table[0].reshape(table.shape[1], -1)[:size, :size]
    edges = np.triu(np.broadcast_to(first - draw, (size, size)), 1)
    contests: Objects = draw + (edges - edges.T)[choices[:, None], choices].sum(axis=1)
    return contests


def skew_symmetric(table: Objects) -> Objects:
    """As rock-paper-scissors is."""
    contests: Objects = symmetric_constant_sum(table) - table.flat[0]
    return contests


def _square(table: Objects) -> tuple[int, ...]:
    return (min(table.shape[1:]),) * len(table)


def strictest_kept(table: Objects) -> Relation | None:
    strict = skew_symmetric, symmetric_constant_sum, symmetric_common, symmetric
    relations = *strict, zero_sum, constant_sum, common
    return next((each for each in relations if np.array_equal(each(table), table)), None)
