"""The equilibrium with the least sum of squared weights (Marris et al., 2021).

The constraints make a cone. Up to its sum, the answer is the point of that cone that is nearest to
all ones. At the right prices of the constraints, that point is max(0, 1 - charges).
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from grm_adapters import Floats, Ints
from grm_adapters.support.limits import check_cells
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.threads import threads_for

from .incentives import Attempt, Incentives

# A game without ties or dominance needs a few hundred steps. Most others never arrive.
_GRADIENT_STEPS = 600
# A player's regret adds up many constraints, so each must hold well within tolerance.
_SLACK = 1e-12
# A descent takes one or two dozen steps, and about one more for each digit of a huge payoff.
_INTERIOR_STEPS = 150
# A descent is settled at the first gap, or below the second if rounding has stalled it. Where a
# weight and its price vanish together, the weight is off by the gap's root.
_SETTLED_GAP, _STALLED_GAP = 1e-15, 1e-11
# Longer steps arrive sooner, but one that ends at the boundary leaves the next no room.
_TO_BOUNDARY = 0.99
# Shares of the diagonal that are added to it, until constraints that repeat others do no harm.
_DAMPINGS = (1e-15, 1e-12, 1e-9, 1e-6, 1.0)
# With a higher share of entries, a dense product is quicker than a sparse one.
_DENSE_FROM = 0.1


def max_gini(incentives: Incentives, clock: Clock) -> Iterator[Attempt]:
    cells = incentives.possible_cells(clock)
    yield from dual_gradient(incentives, cells)
    yield from _interior_point(incentives, cells)


def dual_gradient(incentives: Incentives, cells: Ints) -> Iterator[Attempt]:
    """Raise the prices of broken constraints, by the steps of Barzilai and Borwein (1988)."""
    prices, length = np.zeros(incentives.constraints), 1 / incentives.cells
    is_possible = np.bincount(cells, minlength=incentives.cells).astype(float)
    gains = incentives.gains(is_possible)
    for _ in range(_GRADIENT_STEPS):
        move = np.maximum(length * gains, -prices)
        prices += move
        weights = np.maximum(1 - incentives.charges(prices), 0) * is_possible
        before, gains = gains, incentives.gains(weights)
        error = np.where(prices > 0, np.abs(gains), gains).max()
        yield Attempt(weights, "dual-gradient", settled=error < _SLACK * weights.sum())
        if (curvature := move @ (before - gains)) > 0:
            length = move @ move / curvature


def _interior_point(incentives: Incentives, cells: Ints) -> Iterator[Attempt]:
    """The method of Mehrotra (1992), to which neither ties nor the sizes of payoffs matter much."""
    from scipy.sparse import csr_array

    entries = incentives.part(np.arange(incentives.constraints), cells)
    matrix = csr_array(entries, (incentives.constraints, len(cells)))
    matrix = matrix[np.flatnonzero((matrix > 0).sum(axis=1))]
    check_cells(3 * min(matrix.shape) ** 2, "the interior point's equations take the memory of ")
    is_dense = matrix.nnz >= _DENSE_FROM * np.prod(matrix.shape)
    joint, before = np.zeros(incentives.cells), np.inf
    with threads_for(min(matrix.shape)):
        for weights, gap, is_used in _descend(matrix.toarray() if is_dense else matrix):
            settled, before = gap < _SETTLED_GAP or before / 2 < gap < _STALLED_GAP, gap
            for kept in is_used, True:
                joint[cells] = weights * kept
                yield Attempt(joint.copy(), "interior-point", settled)


def _descend(matrix: Any) -> Iterator[tuple[Floats, float, Any]]:
    """Yield the weights, the relative gap, and which weights are larger than their prices.

    The levels are the weights and then the constraints' slacks. Each level has a price.
    """
    size = matrix.shape[1]
    levels = np.append(np.ones(size), abs(matrix).sum(axis=1) / np.sqrt(size))
    prices = 1 / levels
    for _ in range(_INTERIOR_STEPS):
        weights, gap = levels[:size], np.mean(levels * prices)
        yield weights, gap / np.mean(weights**2), weights > prices[:size]
        newton = _newton(matrix, levels, prices)
        guess = newton(-levels * prices)
        centring = (np.mean(np.multiply(*_moved(levels, prices, *guess, 1.0))) / gap) ** 3
        aim = centring * gap - levels * prices - guess[0] * guess[1]
        levels, prices = _moved(levels, prices, *newton(aim), _TO_BOUNDARY)


def _newton(
    matrix: Any, levels: Floats, prices: Floats
) -> Callable[[Floats], tuple[Floats, Floats]]:
    """Return the direction that changes each product of a level and its price by a given aim."""
    (weights, slacks), (floors, duals) = (
        np.split(own, [matrix.shape[1]]) for own in (levels, prices)
    )
    drift, excess = 1 - weights - duals @ matrix + floors, matrix @ weights + slacks
    solve = _saddle_solver(matrix, 1 + floors / weights, slacks / duals)

    def direction(aim: Floats) -> tuple[Floats, Floats]:
        own, theirs = np.split(aim, [len(weights)])
        by_weights, by_duals = solve(drift + own / weights, -excess - theirs / duals)
        by_floors, by_slacks = (
            (own - floors * by_weights) / weights,
            (theirs - slacks * by_duals) / duals,
        )
        return np.append(by_weights, by_slacks), np.append(by_floors, by_duals)

    return direction


def _saddle_solver(matrix: Any, p: Floats, q: Floats) -> Callable[[Floats, Floats], Any]:
    """Solve p x + matrix.T @ y = a and matrix @ x - q y = b, by eliminating the longer unknown."""
    from scipy.linalg import cho_solve, lapack

    if len(q) > len(p):
        swapped = _saddle_solver(-matrix.T, q, p)
        return lambda a, b: swapped(-b, -a)[::-1]
    scaled = matrix * p**-0.5
    normal = scaled @ scaled.T
    normal = normal if isinstance(normal, np.ndarray) else normal.toarray()
    diagonal = normal.diagonal() + q
    for damping in _DAMPINGS:
        np.fill_diagonal(normal, diagonal * (1 + damping))
        factor, has_failed = lapack.dpotrf(normal)
        if not has_failed:
            break

    def solve(a: Floats, b: Floats) -> tuple[Floats, Floats]:
        y = cho_solve((factor, False), matrix @ (a / p) - b, check_finite=False)
        return (a - y @ matrix) / p, y

    return solve


def _moved(
    levels: Floats, prices: Floats, by_levels: Floats, by_prices: Floats, share: float
) -> tuple[Floats, Floats]:
    """Take the whole step, or `share` of the way to the boundary."""
    step = share / max(share, (-by_levels / levels).max(), (-by_prices / prices).max())
    return levels + step * by_levels, prices + step * by_prices
