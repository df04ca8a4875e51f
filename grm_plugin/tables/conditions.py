"""The equilibrium conditions of payoff tables."""

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.bimatrix import Effects
from grm_plugin.dynamics.layouts import make_chain
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import LinearSolver, Mask, Simplices, factored, least_squares

from .restarts import newton

# What NumPy's calls cost in a step, however small the game.
_OVERHEAD = 2_000_000
# A block of a matrix product holds about this many multiply-adds, so that the clock is seen.
_BLOCK_WORK = 3_000_000_000


class TensorConditions(Simplices):
    def __init__(self, tables: Floats, starts: Ints) -> None:
        shape = tuple(np.diff(starts).tolist())
        super().__init__(shape)
        self._tables, self._starts, self._chain = tables, starts, make_chain(shape)
        self._point, self._values, self._jacobian = np.empty((3, 0))
        self.step_work = _OVERHEAD + 3 * len(shape) * tables.size + self.size**3 // 2

    def _move_to(self, x: Floats) -> None:
        if not np.array_equal(x, self._point):
            self._point, self._values = x.copy(), np.empty(self.size)
            self._jacobian = np.zeros((self.size, self.size))
            newton.linearize(
                self._tables, self._starts, self._point, self._chain, self._values, self._jacobian
            )

    def values(self, x: Floats) -> Floats:
        self._move_to(x)
        return self._values

    def jacobian(self, x: Floats) -> Floats:
        self._move_to(x)
        return self._jacobian


class BimatrixConditions(Simplices):
    """The player with more strategies is eliminated, which leaves a system over the other's."""

    def __init__(self, effects: Effects, clock: Clock) -> None:
        m, n = effects[0].shape
        super().__init__((m, n))
        self._effects, self._clock = effects, clock
        self._parts = slice(0, m), slice(m, m + n)
        self._large = int(n > m)
        self.convex = _sum_to_one(effects)
        small, large = sorted((m, n))
        products = small * small * (3 * large + small) // (12 if self.convex else 7)
        self.step_work = _OVERHEAD + 100 * m * n + products

    def values(self, x: Floats) -> Floats:
        rows, columns = self._parts
        return np.concatenate([x[columns] @ self._effects[1], x[rows] @ self._effects[0]])

    def jacobian(self, x: Floats) -> Floats:
        (rows, columns), rates = self._parts, np.zeros((self.size, self.size))
        rates[rows, columns], rates[columns, rows] = self._effects[1].T, self._effects[0].T
        return rates

    def linearize(self, x: Floats, diagonal: Floats) -> LinearSolver:
        large, small = self._large, 1 - self._large
        eliminated, kept = self._parts[large], self._parts[small]
        # Both have a row per eliminated strategy: its own payoffs, and its effect on the other's.
        own, effect = self._effects[small].T, self._effects[large]
        weights = 1 / diagonal[eliminated]
        shares = weights / weights.sum()
        own_mean, effect_mean = shares @ own, shares @ effect
        schur = self._covariance(own, own_mean, effect, effect_mean, weights)
        schur[np.diag_indices(len(schur))] += diagonal[kept]
        # The kept weights' sum is known, and adding it to every row keeps the matrix regular.
        lift = np.abs(schur.diagonal()).min() + weights.sum() / len(schur) ** 2
        schur += lift
        solve = factored(schur, self.convex)
        response = solve(np.ones(len(schur)))

        def solver(r: Floats, c: Floats) -> tuple[Floats, Floats]:
            dx, du = np.empty(self.size), np.empty(2)
            base = weights * (r[eliminated] - shares @ r[eliminated]) + c[large] * shares
            move = solve(r[kept] + base @ effect + lift * c[small])
            du[small] = (move.sum() - c[small]) / response.sum()
            dx[kept] = move - du[small] * response
            gains = own @ dx[kept]
            dx[eliminated] = base + weights * (gains - shares @ gains)
            du[large] = shares @ (r[eliminated] + gains) - c[large] / weights.sum()
            return dx, du

        return solver

    def _covariance(
        self, own: Floats, own_mean: Floats, effect: Floats, effect_mean: Floats, weights: Floats
    ) -> Floats:
        """Return minus the weighted covariance of the two players' payoffs, block by block."""
        size = own.shape[1]
        total, height = None, max(64, min(_BLOCK_WORK // size**2, 4_000_000 // size))
        for top in range(0, len(own), height):
            self._clock.check()
            rows = slice(top, top + height)
            roots = np.sqrt(weights[rows, None])
            left = effect_mean - effect[rows]
            left *= roots
            # With opposed payoffs the product is symmetric, which halves its cost.
            right = left
            if not self.convex:
                right = own[rows] - own_mean
                right *= roots
            total = left.T @ right if total is None else np.add(total, left.T @ right, out=total)
        self._clock.check()
        assert total is not None
        return total

    def on_support(self, x: Floats, support: Mask) -> Floats:
        x = self.normalized(x * support)
        for player, part in enumerate(self._parts):
            self._clock.check()
            weights, used, facing = x[part], support[part], support[self._parts[1 - player]]
            system = np.ones((facing.sum() + 1, used.sum() + 1))
            system[:-1, :-1], system[-1, -1] = self._effects[player][np.ix_(used, facing)].T, 0.0
            values = system[:-1, :-1] @ weights[used]
            weights[used] += least_squares(system, np.append(values.mean() - values, 0.0))[:-1]
        return self.normalized(x)


def _sum_to_one(effects: Effects) -> bool:
    rows, columns = effects
    blocks = [slice(0, 1), *(slice(top, top + 64) for top in range(1, len(rows), 64))]
    return all(np.abs(rows[each] + columns[:, each].T - 1).max() < 1e-13 for each in blocks)
