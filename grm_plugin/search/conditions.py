"""The conditions for an equilibrium, in the form that the interior finishes work on.

With weights x, the values v(x) that they give every strategy, and linear constraints E x = e,

    slack = E'u - v(x) >= 0,    x >= 0,    x * slack = 0.

In a table, E sums each player's weights and u holds the players' payoffs.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Floats, Ints

Mask = NDArray[np.bool_]
# From (r, c) to the (dx, du) with (D - dv/dx) dx + E'du = r and E dx = c.
LinearSolver = Callable[[Floats, Floats], tuple[Floats, Floats]]
# Newton's method leaves out the strategies with less than this share of the largest weight.
_SUPPORT_SHARE = 1e-3
# On payoffs on [0, 1]. A higher rate gets near sooner, but circles more widely.
LEAD_RATE = 0.5


class Conditions(ABC):
    size: int
    # What one call of `linearize` costs, on the scale of a kernel's multiply-adds.
    step_work: int
    # Two players with opposed payoffs: the conditions are those of a linear program.
    convex = False
    # The interior point has stalled when this many steps have not halved the gap.
    patience = 8
    # How many times wider the payoffs range than the differences that must be resolved.
    stretch = 1.0
    # The sum of the regrets at which only rounding is left.
    solved_gap = 1e-13

    @abstractmethod
    def values(self, x: Floats) -> Floats: ...

    @abstractmethod
    def linearize(self, x: Floats, diagonal: Floats) -> LinearSolver:
        """Factor Newton's system, with `diagonal` as D. A singular one gives NaN or infinity."""

    @abstractmethod
    def spread(self, u: Floats) -> Floats:
        """Return E'u."""

    @abstractmethod
    def shortfall(self, x: Floats) -> Floats:
        """Return e - E x."""

    @abstractmethod
    def ceilings(self, values: Floats) -> Floats:
        """Return the least u with E'u >= values."""

    @abstractmethod
    def normalized(self, x: Floats) -> Floats:
        """Scale weights, choice by choice, until they meet the constraints."""

    @abstractmethod
    def on_support(self, x: Floats, support: Mask) -> Floats:
        """Return a point near `x` that uses only `support`, and is indifferent there."""

    def slacks(self, x: Floats) -> Floats:
        """Return how far each strategy falls short of the best."""
        values = self.values(x)
        return self.spread(self.ceilings(values)) - values

    def barrier(self, prior: Floats) -> tuple[Floats, Floats, Floats]:
        """Return weights w, the x that maximises w.log(x), and the u with E'u = w / x."""
        return prior, prior, self.ceilings(np.ones(self.size))

    def holds_at(self, x: Floats) -> bool:
        return x.dtype == float and bool(x @ self.slacks(x) < self.solved_gap)

    @abstractmethod
    def grm_path(self, start: Floats) -> Iterator[tuple[Floats, float]]:
        """Yield GRM's points with their regret sums, for a `Search` that has no kernel."""

    def sharpened(self, x: Floats) -> Floats:
        """Guess the equilibrium that `x` has come close to."""
        return self.on_support(x, x > _SUPPORT_SHARE * self.spread(self.ceilings(x)))


class Simplices(Conditions):
    """Weights that sum to 1 for each player, with dense linear algebra over all of them."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.size, self.owner = sum(sizes), np.repeat(np.arange(len(sizes)), sizes)
        self._firsts = np.cumsum([0, *sizes[:-1]])

    def jacobian(self, x: Floats) -> Floats:
        """Return dv/dx, unless `linearize` and `on_support` do without."""
        raise NotImplementedError

    def spread(self, u: Floats) -> Floats:
        return u[self.owner]

    def totals(self, flat: Floats) -> Floats:
        """Return the sum of each player's entries."""
        return np.add.reduceat(flat, self._firsts)

    def shortfall(self, x: Floats) -> Floats:
        return 1 - self.totals(x)

    def ceilings(self, values: Floats) -> Floats:
        return np.maximum.reduceat(values, self._firsts)

    def first_largest(self, flat: Floats) -> Ints:
        """Return, for each player, where the first of their largest entries is."""
        places = np.where(flat < self.spread(self.ceilings(flat)), self.size, np.arange(self.size))
        return np.minimum.reduceat(places, self._firsts)

    def normalized(self, x: Floats) -> Floats:
        x = np.maximum(x, 0.0)
        return x / self.spread(self.totals(x))

    def grm_path(self, start: Floats) -> Iterator[tuple[Floats, float]]:
        x = start
        while True:
            values = self.values(x)
            regrets = np.maximum(values - self.spread(self.totals(x * values)), 0.0)
            yield x, regrets.sum()
            x = self.normalized(x + LEAD_RATE * regrets)

    def linearize(self, x: Floats, diagonal: Floats) -> LinearSolver:
        matrix = self._bordered(-self.jacobian(x), self.owner)
        matrix[np.diag_indices(self.size)] += diagonal
        return in_two_parts(factored(matrix))

    def on_support(self, x: Floats, support: Mask) -> Floats:
        x, owner = self.normalized(x * support), self.owner[support]
        before = np.inf
        for _ in range(8):
            values = self.values(x)
            gaps = (values - self.spread(self.totals(x * values)))[support]
            if not 1e-15 < (error := np.abs(gaps).max()) < before / 2:
                break
            matrix = self._bordered(-self.jacobian(x)[np.ix_(support, support)], owner)
            move = least_squares(matrix, np.concatenate([gaps, self.shortfall(x)]))
            x[support] += move[: len(owner)]
            before = error
        return self.normalized(x)

    def _bordered(self, block: Floats, owner: NDArray[np.intp]) -> Floats:
        size, rows = len(block), np.arange(len(block))
        matrix = np.zeros((size + len(self._firsts),) * 2)
        matrix[:size, :size] = block
        matrix[rows, size + owner] = matrix[size + owner, rows] = 1.0
        return matrix


def factored(matrix: Floats, definite: bool = False) -> Callable[[Floats], Floats]:
    """Factor a matrix in place, and return what solves with it."""
    if len(matrix) < 40:
        # Small games should not wait for SciPy to load.
        return functools.partial(_solve_small, matrix)
    from scipy.linalg import lapack

    # LAPACK sees the transpose, which spares a copy.
    if definite:
        diagonal = matrix.diagonal().copy()
        factor, failed = lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)
        if not failed:
            return lambda right: lapack.dpotrs(factor, right)[0]
        matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T + np.diag(diagonal)
    lu, pivots, _ = lapack.dgetrf(matrix.T, overwrite_a=True)
    return lambda right: lapack.dgetrs(lu, pivots, right, trans=1)[0]


def sparse_factored(matrix: Any, **options: Any) -> Callable[[Floats], Floats]:
    from scipy.sparse import csc_matrix, linalg

    try:
        solve: Callable[[Floats], Floats] = linalg.splu(csc_matrix(matrix), **options).solve
    except RuntimeError:
        return lambda right: right * np.nan
    return solve


def in_two_parts(solve: Callable[[Floats], Floats]) -> LinearSolver:
    """Return Newton's solver, from that of the system with the constraints for its border."""

    def solver(r: Floats, c: Floats) -> tuple[Floats, Floats]:
        move = solve(np.concatenate([r, c]))
        return move[: len(r)], move[len(r) :]

    return solver


def _solve_small(matrix: Floats, right: Floats) -> Floats:
    try:
        return np.linalg.solve(matrix, right).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return np.full(right.shape, np.nan)


def least_squares(matrix: Floats, right: Floats) -> Floats:
    """Return the shortest solution. Ties make systems singular, and then a short move is wanted."""
    if not (np.isfinite(matrix).all() and np.isfinite(right).all()):
        return np.full(matrix.shape[1], np.nan)
    if len(matrix) < 40:
        return np.linalg.lstsq(matrix, right, rcond=1e-12)[0].astype(float, copy=False)
    from scipy.linalg import lapack, lstsq

    if matrix.shape[0] == matrix.shape[1]:
        lu, pivots, _ = lapack.dgetrf(matrix.T)
        if np.abs(lu.diagonal()).min() > 1e-10:
            solved: Floats = lapack.dgetrs(lu, pivots, right, trans=1)[0]
            return solved
    shortest: Floats = lstsq(matrix, right, 1e-12, check_finite=False, lapack_driver="gelsy")[0]
    return shortest
