"""The edges that leave a vertex of a best-response polytope, in floats with error bounds.

The polytope is x >= 0, x @ opposing <= 1. A basis is a row of bits: first x's support, then the
constraints that are tight. Whatever the bounds cannot prove is left to exact arithmetic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Floats, Ints
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import add_scaled

Bases = NDArray[np.uint8]
# Only integers can tell the last.
NO_EQUILIBRIUM, MAY_BE_EQUILIBRIUM, DOUBTFUL, EQUILIBRIUM = range(4)
_EPSILON = 2.3e-16


class Numbers(NamedTuple):
    """A vertex, and how fast its weights and slacks fall along one edge."""

    weights: Floats
    slacks: Floats
    weight_rates: Floats
    slack_rates: Floats
    column: Floats
    # One over the least that each slack can be.
    reach: Floats


class Labels(NamedTuple):
    support: Ints
    tight: Ints
    # The unused strategies, then the tight constraints: an edge frees one of these.
    closed: Ints
    # What each uphill edge frees, and what closes at its end.
    entering: Ints
    leaving: Ints


@inlined
def uphill(
    own: Floats, opposing: Floats, basis: Bases, labels: Labels, squares: Floats, vectors: Floats
) -> tuple[int, int]:
    """List the edges in `labels`, and return their number and a verdict. Payoffs lie in (0, 1]."""
    size, constraints = opposing.shape
    numbers = Numbers(vectors[0], vectors[1], vectors[2], vectors[3], vectors[4], vectors[5])
    system, inverse, support, tight = squares[0], squares[1], labels.support, labels.tight
    weights, slacks = numbers.weights, numbers.slacks[:constraints]
    k = _unpack(basis, size, constraints, labels)
    for r in range(k):
        for s in range(k):
            system[r, s] = opposing[support[s], tight[r]]
    error = _invert(system, inverse, k)
    slacks[:] = 1.0
    sure = error < 1e-2
    for s in range(k):
        weights[s] = _row_sum(inverse[s], k)
        sure = sure and weights[s] > 2 * error
        add_scaled(slacks, -weights[s], opposing[support[s]])
    for r in range(k):
        slacks[tight[r]] = np.inf
    for i in range(constraints):
        sure = sure and slacks[i] > 2 * error
    ends = _edge_ends(opposing, inverse, k, error, numbers, labels) if sure else -1
    if ends < 0:
        return 0, DOUBTFUL
    possible = k > 0 and _may_be_best(own, support, tight, k, system, inverse, weights)
    return ends, MAY_BE_EQUILIBRIUM if possible else NO_EQUILIBRIUM


@inlined
def has(basis: Bases, label: int) -> int:
    return int(basis[label >> 3] >> (label & 7)) & 1


@inlined
def _unpack(basis: Bases, size: int, constraints: int, labels: Labels) -> int:
    """List a basis's labels, and return the size of its support."""
    support, tight, closed = labels.support, labels.tight, labels.closed
    k = unused = 0
    for label in range(size):
        bit = has(basis, label)
        support[k] = closed[unused] = label
        k, unused = k + bit, unused + 1 - bit
    found = 0
    for label in range(size, size + constraints):
        tight[found], closed[unused + found] = label - size, label
        found += has(basis, label)
    return k


@inlined
def _row_sum(row: Floats, k: int) -> float:
    total = 0.0
    for j in range(k):
        total += row[j]
    return total


@outlined
def _invert(system: Floats, inverse: Floats, k: int) -> float:
    """Invert by Gauss-Jordan, and bound the error of any entry of the basis's tableau.

    With R = I - inverse @ system, a solution is off by at most |R| / (1 - |R|) of its size.
    """
    for i in range(k):
        for j in range(k):
            inverse[i, j], inverse[i, k + j] = i == j, system[i, j]
    for j in range(k):
        best = j
        for i in range(j + 1, k):
            best = i if abs(inverse[i, k + j]) > abs(inverse[best, k + j]) else best
        scale = 1 / inverse[best, k + j]
        for c in range(2 * k):
            inverse[best, c], inverse[j, c] = inverse[j, c], inverse[best, c] * scale
        for i in range(k):
            if i != j:
                add_scaled(inverse[i, : 2 * k], -inverse[i, k + j], inverse[j])
    norm = residual = 0.0
    for i in range(k):
        row = inverse[i, k : 2 * k]
        for j in range(k):
            row[j] = i == j
        for j in range(k):
            add_scaled(row, -inverse[i, j], system[j])
        row_norm = 0.0
        for j in range(k):
            row_norm, residual = row_norm + abs(inverse[i, j]), residual + abs(row[j])
        norm = max(norm, row_norm)
    # The second term covers the rounding of the payoffs, and of the residual itself.
    residual += (k + 2) * _EPSILON * (k * norm + 1)
    return 4 * (k + 1) * residual * (norm + 1)


@inlined
def _edge_ends(
    opposing: Floats, inverse: Floats, k: int, error: float, numbers: Numbers, labels: Labels
) -> int:
    """List the labels that each edge trades, or return -1 if a ratio test is too close to call.

    Every vertex can be reached with the sum of x rising, so edges that surely fall are skipped.
    """
    size, constraints = opposing.shape
    support, tight, closed = labels.support, labels.tight, labels.closed
    weights, slacks, column, reach = numbers.weights, numbers.slacks, numbers.column, numbers.reach
    shift, rates = numbers.weight_rates, numbers.slack_rates[:constraints]
    for i in range(constraints):
        reach[i] = 1 / (slacks[i] - error)
    count = 0
    for edge in range(size):
        entering, rise = closed[edge], 1.0 if edge < size - k else 0.0
        for r in range(k):
            column[r] = opposing[entering, tight[r]] if rise else r == edge - (size - k)
        for s in range(k):
            total = 0.0
            for r in range(k):
                total += inverse[s, r] * column[r]
            shift[s], rise = total, rise - total
        if rise < -(k + 1) * error:
            continue
        for i in range(constraints):
            rates[i] = opposing[entering, i] if entering < size else 0.0
        for s in range(k):
            add_scaled(rates, -shift[s], opposing[support[s]])
        # The two highest upper bounds on rate over level; the highest vanishes first.
        first, second, winner = 0.0, 0.0, -1
        for i in range(constraints + k):
            s = i - constraints
            bound = (
                (rates[i] + error) * reach[i]
                if s < 0
                else (shift[s] + error) / (weights[s] - error)
            )
            winner = i if bound > first else winner
            first, second = max(first, bound), max(second, min(first, bound))
        if winner < 0:
            return -1
        s = winner - constraints
        rate, level = (rates[winner], slacks[winner]) if s < 0 else (shift[s], weights[s])
        if not (rate - error) / (level + error) > second:
            return -1
        labels.entering[count] = entering
        labels.leaving[count] = size + winner if s < 0 else support[s]
        count += 1
    return count


@inlined
def _may_be_best(
    own: Floats, support: Ints, tight: Ints, k: int, system: Floats, inverse: Floats, mix: Floats
) -> bool:
    """Tell whether a mix of the `tight` strategies might make `support` best responses."""
    for s in range(k):
        for r in range(k):
            system[s, r] = own[support[s], tight[r]]
    error = _invert(system, inverse, k)
    if not error < 1e-2:
        return True
    for r in range(k):
        mix[r] = _row_sum(inverse[r], k)
        if mix[r] < -error:
            return False
    for i in range(len(own)):
        value = 0.0
        for r in range(k):
            value += own[i, tight[r]] * mix[r]
        if value > 1 + error:
            return False
    return True
