"""The equilibrium conditions of a network, in sparse matrices."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.kernels import work_per_step
from grm_plugin.dynamics.network import NOBODY, Matrices
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import LinearSolver, Mask, Simplices

from .elimination import Elimination

# What SciPy's calls cost in a step, however small the game, and its products cost per cell.
_OVERHEAD, _WORK_PER_CELL = 3_000_000, 60
# Keeps the system on a support regular where ties would leave a direction free.
_DAMPING = 1e-9
# A strategy with a larger entry on the diagonal hardly moves, and is solved for on its own. That
# leaves small systems near an equilibrium. Each sweep over both kinds refines the last.
_STIFF, _SWEEPS = 1e3, 3


class NetworkConditions(Simplices):
    """Each player's payoffs are divided by how much their strategies typically differ.

    In finding that, no payoff counts as lower than its player's entry in `floors`. Unless
    `rescaled`, the payoffs keep their units.
    """

    # Some region of a large network is nearly always slow, and would be so again after a restart.
    patience = 20
    # A gap is summed over many players.
    solved_gap = 1e-9

    def __init__(
        self,
        matrices: Matrices,
        clock: Clock,
        convex: bool = False,
        floors: Floats | None = None,
        rescaled: bool = True,
    ) -> None:
        self.shape = tuple(np.diff(matrices.starts).tolist())
        super().__init__(self.shape)
        self.matrices, self.clock, self.convex = matrices, clock, convex
        self.is_linear = len(matrices.factors) == 1
        widths = np.diff(matrices.column_starts)[self.owner]
        rows = np.append(0, np.cumsum(widths))
        columns = np.arange(rows[-1])
        columns -= np.repeat(rows[:-1] - matrices.column_starts[self.owner], widths)
        cells = matrices.cells / (self._typical_differences(columns, floors) if rescaled else 1)
        self.matrices = matrices._replace(cells=cells)
        self._tables = sparse.csr_array(
            (cells, columns, rows), (self.size, matrices.factors.shape[1])
        )

    def _typical_differences(self, columns: Ints, floors: Floats | None) -> Floats:
        """Return, by cell, its player's standard deviation within a column under uniform play."""
        cells, players = self.matrices.cells, len(self.shape)
        owners = np.repeat(np.arange(players), np.diff(self.matrices.cell_starts))
        cells = cells if floors is None else np.maximum(cells, floors[owners])
        # Squares of the payoffs as they are could overflow.
        largest = np.full(players, np.finfo(float).tiny)
        np.maximum.at(largest, owners, -cells)
        cells, shares = cells / largest[owners], 1 / np.array(self.shape)
        squares = (cells - np.bincount(columns, cells)[columns] * shares[owners]) ** 2
        chances = self._chances(self.spread(shares))[columns]
        deviations = np.sqrt(shares * np.bincount(owners, chances * squares, players))
        typical: Floats = np.where(deviations > 0, deviations * largest, 1.0)[owners]
        return typical

    def _chances(self, x: Floats) -> Floats:
        chances: Floats = np.append(x, 1.0)[self.matrices.factors].prod(axis=0)
        return chances

    def values(self, x: Floats) -> Floats:
        values: Floats = self._tables @ self._chances(x)
        return values

    def gains(self, x: Floats) -> Floats:
        return self.totals(x * self.slacks(x))

    def stakes(self, x: Floats) -> Floats:
        """Return, by strategy, the largest effect of its weight on the value of one in use."""
        stakes: Floats = abs(self.jacobian(x)[np.flatnonzero(x)]).max(axis=0).toarray().ravel()
        return stakes

    def jacobian(self, x: Floats) -> Any:
        return self._unit_jacobian if self.is_linear else self._tables @ self._chance_rates(x)

    @cached_property
    def _unit_jacobian(self) -> Any:
        return self._tables @ self._chance_rates(np.ones(self.size))

    def _chance_rates(self, x: Floats) -> Any:
        factors = self.matrices.factors
        weights, real = np.append(x, 1.0)[factors], factors.T != NOBODY
        rates = np.array([np.delete(weights, level, 0).prod(0) for level in range(len(factors))])
        rows = np.append(0, np.cumsum(real.sum(axis=1)))
        return sparse.csr_array((rates.T[real], factors.T[real], rows), (len(real), self.size))

    @cached_property
    def graph(self) -> Any:
        """Has a 1 on its diagonal, and wherever one of two players matters to the other."""
        effects, players = self._unit_jacobian.tocoo(), len(self.shape)
        pairs = self.owner[effects.row], self.owner[effects.col]
        links = sparse.csr_array((np.ones(effects.nnz), pairs), (players, players))
        return (links + links.T + sparse.eye_array(players)).sign()

    def widened(self, marks: Floats, meetings: int) -> Floats:
        """From a 1 for some players, give one to all who are within so many meetings of them."""
        for _ in range(meetings):
            marks = np.sign(self.graph @ marks)
        return marks

    def regions(self, players: Ints) -> Ints:
        """Number these players alike where they are linked through each other."""
        labels: Ints = csgraph.connected_components(self.graph[players][:, players])[1]
        return labels

    @cached_property
    def elimination(self) -> Elimination:
        return Elimination(self.graph, self.clock)

    @cached_property
    def step_work(self) -> int:  # type: ignore[override]
        return self.work_on(np.ones(self.size, bool))

    @cached_property
    def grm_work(self) -> int:
        """The cost of a step of GRM."""
        return work_per_step(self.matrices, self.shape)

    def work_on(self, support: Mask) -> int:
        """Return the cost of a linear system over these strategies."""
        owners = self.owner[support]
        elimination = self.elimination.work(owners[1:][owners[1:] == owners[:-1]])
        return _OVERHEAD + _WORK_PER_CELL * len(self.matrices.cells) + elimination

    def linearize(self, x: Floats, diagonal: Floats) -> LinearSolver:
        """An infinite entry of the diagonal holds its weight still.

        One strategy of each player takes up the changes of the others, which leaves no constraints.
        """
        keys, free = self.first_largest((1 + x) / diagonal), diagonal < _STIFF
        free[keys] = False
        moved = np.flatnonzero(free)
        ends = np.column_stack([moved, keys[self.owner[moved]]]).ravel()
        shifts = sparse.csr_array(
            (np.tile([1.0, -1.0], len(moved)), ends, 2 * np.arange(len(moved) + 1)),
            (len(moved), self.size),
        )
        system = sparse.diags_array(np.where(diagonal < np.inf, diagonal, 0.0)) - self.jacobian(x)
        solve = self.elimination.solver(shifts @ system @ shifts.T, self.owner[moved])

        stiff = np.where(free, 0.0, 1 / diagonal)
        stiff[keys] = 0.0

        def solver(r: Floats, c: Floats) -> tuple[Floats, Floats]:
            dx = np.zeros(self.size)
            dx[keys] = c
            for _ in range(_SWEEPS):
                left = r - system @ dx
                alone = stiff * (left - self.spread(left[keys]))
                alone[keys] -= self.totals(alone)
                dx += alone
                dx += solve(shifts @ (r - system @ dx)) @ shifts
            return dx, (r - system @ dx)[keys]

        return solver

    def newton_step(self, x: Floats, support: Mask, damping: Floats | float = 0.0) -> Floats:
        """Return the move towards indifference on a support, from a point that uses no more."""
        solve = self.linearize(x, np.where(support, damping + _DAMPING, np.inf))
        return solve(-self.slacks(x), self.shortfall(x))[0]

    def on_support(self, x: Floats, support: Mask) -> Floats:
        support = support | (x == self.spread(self.ceilings(x)))
        x, before = self.normalized(x * support), np.inf
        while 1e-15 < (error := (np.abs(x) * self.slacks(x)).max()) < before / 2:
            self.clock.check()
            x, before = x + self.newton_step(x, support), error
        return self.normalized(x)
