"""Solvers of two arrays, each with one planted fault. None uses this package."""

import itertools
import os
from fractions import Fraction

import numpy as np


def exact(matrix):
    return np.array([[Fraction(str(cell)) for cell in row] for row in matrix.tolist()])


def solved(rows, right):
    """Solve a square system by elimination, or return None if it is singular."""
    table = np.column_stack([rows, right]) * Fraction(1)
    for k in range(len(table)):
        pivot = next((i for i in range(k, len(table)) if table[i, k]), None)
        if pivot is None:
            return None
        table[[k, pivot]] = table[[pivot, k]]
        table[k] /= table[k, k]
        for i in set(range(len(table))) - {k}:
            table[i] -= table[i, k] * table[k]
    return table[:, -1]


def vertices(payoffs, threshold):
    """Map each vertex of the mixtures over the columns to the rows that are best against it."""
    payoffs, found = payoffs - payoffs.min() + (np.ptp(payoffs) or 1), {}
    for size in range(1, min(payoffs.shape) + 1):
        for rows in itertools.combinations(range(len(payoffs)), size):
            for columns in itertools.combinations(range(payoffs.shape[1]), size):
                weights = solved(payoffs[np.ix_(rows, columns)], [1] * size)
                if weights is not None and min(weights) > 0:
                    mix = np.zeros(payoffs.shape[1], dtype=object)
                    mix[list(columns)] = weights / sum(weights)
                    values = payoffs @ mix
                    if values[rows[0]] == max(values):
                        found[tuple(mix)] = values >= max(values) - threshold
    return found


def sound(A, B, threshold=0):
    """Every extreme equilibrium."""
    pairs = itertools.product(
        vertices(exact(B.T), threshold).items(), vertices(exact(A), threshold).items()
    )
    return [
        (np.array(x, dtype=float), np.array(y, dtype=float))
        for (x, best_columns), (y, best_rows) in pairs
        if best_rows[np.flatnonzero(x)].all() and best_columns[np.flatnonzero(y)].all()
    ]


def has_ties(A, B):
    return any(len(set(line)) < len(line) for line in [*A.T.tolist(), *B.tolist()])


def rounded(A, B):
    return [np.round(own, 3) for own in sound(A, B)[0]]


def clipped(A, B):
    return sound(A.clip(0), B.clip(0))[0]


def single_precision(A, B):
    return sound(A.astype(np.float32), B.astype(np.float32))[0]


def fixed_threshold(A, B):
    return sound(A, B, Fraction(1, 10**7))


def equal_supports(A, B):
    return [(x, y) for x, y in sound(A, B) if np.count_nonzero(x) == np.count_nonzero(y)]


def hangs_on_ties(A, B):
    while has_ties(A, B):
        pass
    return sound(A, B)[0]


def crashes_on_ties_and_rounds(A, B):
    if has_ties(A, B):
        os._exit(7)
    return rounded(A, B)


def shifts_in_place(A, B):
    found = sound(A, B)
    A -= A.min()
    return found


def repeats_the_mixed(A, B):
    found = sound(A, B)
    return found + [(x, y) for x, y in found if x.max() < 1]


def drops_the_second(A, B):
    found = sound(A, B)
    return found[:1] + found[2:]


def pure_only(A, B):
    for x, y in sound(A, B):
        if x.max() == y.max() == 1:
            yield x, y


def swaps_the_players(A, B):
    return sound(A, B)[0][::-1]


def is_symmetric(A, B):
    return A.size > 1 and np.array_equal(A, B.T)


def uniform_if(is_special):
    def solver(A, B):
        return [np.full(size, 1 / size) for size in A.shape] if is_special(A, B) else sound(A, B)[0]

    return solver


wrong_if_symmetric = uniform_if(is_symmetric)
wrong_if_skew = uniform_if(lambda A, B: is_symmetric(A, B) and np.array_equal(A, -B))
wrong_if_constant_sum = uniform_if(lambda A, B: (A + B).any() and not np.ptp(A + B))
wrong_on_win_rates = uniform_if(lambda A, B: is_symmetric(A, B) and A[0, 0] and not np.ptp(A + B))


def best_diagonal_if_common(A, B):
    if np.array_equal(A, B):
        return [np.eye(size)[A.diagonal().argmax()] for size in A.shape]
    return sound(A, B)[0]


def only_symmetric(A, B):
    return [(x, y) for x, y in sound(A, B) if not is_symmetric(A, B) or np.array_equal(x, y)]


def one_a_support(A, B):
    return list({(*(x > 0), *(y > 0)): (x, y) for x, y in sound(A, B)}.values())


def merges_at_two_decimals(A, B):
    return list({(*x.round(2), *y.round(2)): (x, y) for x, y in sound(A, B)}.values())


_by_shape, _calls = {}, itertools.count(1)


def remembers_by_shape(A, B):
    return _by_shape.setdefault(A.shape, sound(A, B)[0])


def hangs_on_the_fifth_call(A, B):
    while next(_calls) >= 5:
        pass
    return sound(A, B)[0]
