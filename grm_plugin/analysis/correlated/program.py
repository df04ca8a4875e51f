"""Part of the linear program of best welfare, held by HiGHS (Huangfu and Hall, 2018)."""

from typing import Any

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock

from ..highs import new_highs, run_highs
from .incentives import Basis, Incentives

# A regret adds up many constraints, so they must hold more tightly than HiGHS holds them.
# They do once weights with this sum are divided by it.
MASS = 1000.0
# A larger loss counts as this one, so that it deters only with a weight that HiGHS can see.
_LARGEST_LOSS = 1e6
# Beside a huge gain, HiGHS's default would drop a cell's ordinary ones.
_LEAST_ENTRY = 1e-12
# If HiGHS gives up, it starts afresh: with its usual scaling, and then with none.
_SCALINGS = (2, 2, 0)


class Program:
    """Its first row is the sum of the weights. HiGHS goes on from the last solution."""

    def __init__(self, incentives: Incentives, welfare: Floats, least_sum: float) -> None:
        self._incentives, self._welfare = incentives, welfare
        self.cells, self.constraints = Basis()
        self.pivots = 0
        # A cell in which someone would gain hugely can have only a tiny weight: that is its unit.
        gains = [own.max(axis=i, keepdims=True) - own for i, own in enumerate(incentives.table)]
        self._units = 1 / np.max(gains, axis=0).ravel().clip(min=1)
        self._highs = new_highs(small_matrix_value=_LEAST_ENTRY)
        self._highs.addRow(least_sum * MASS, MASS, 0, [], [])

    def extend(self, constraints: Ints, cells: Ints) -> None:
        from scipy.sparse import csc_array, csr_array

        count, units = len(constraints), self._units[cells]
        rows = csr_array(self._part(constraints, self.cells), (count, len(self.cells)))
        self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), *_packed(rows))
        self.constraints = np.append(self.constraints, constraints)
        gains, (row, column) = self._part(self.constraints, cells)
        places = np.append(0 * cells, row + 1), np.append(np.arange(len(cells)), column)
        shape = len(self.constraints) + 1, len(cells)
        columns = csc_array((np.append(units, gains), places), shape)
        bounds = np.zeros(len(cells)), np.full(len(cells), np.inf)
        self._highs.addCols(len(cells), -self._welfare[cells] * units, *bounds, *_packed(columns))
        self.cells = np.append(self.cells, cells)

    def solve(self, clock: Clock, most_pivots: float = np.inf) -> tuple[Floats, Floats, bool]:
        """Return the weights, each cell's reduced profit, and whether they are optimal."""
        highs, incentives = self._highs, self._incentives
        highs.setOptionValue("simplex_iteration_limit", int(min(most_pivots - self.pivots, 2e9)))
        for scaling in _SCALINGS:
            highs.setOptionValue("simplex_scale_strategy", scaling)
            run_highs(highs, clock)
            self.pivots += highs.getInfo().simplex_iteration_count
            status = highs.getModelStatus().name
            if status in ("kOptimal", "kIterationLimit") or not clock.running():
                break
            highs.clearSolver()
        solution = highs.getSolution()
        joint, prices = np.zeros(incentives.cells), np.zeros(incentives.constraints)
        if not (solution.value_valid and solution.dual_valid):
            return joint, joint, False
        joint[self.cells] = np.maximum(solution.col_value, 0) * self._units[self.cells] / MASS
        level, *prices[self.constraints] = -np.array(solution.row_dual)
        profits = (self._welfare - level - incentives.charges(prices)) * self._units
        return joint, profits, status == "kOptimal"

    def basis(self) -> Basis:
        if not (basis := self._highs.getBasis()).valid:
            return Basis()
        is_used, is_slack = (
            np.array([each.name == "kBasic" for each in own], dtype=bool)
            for own in (basis.col_status, basis.row_status[1:])
        )
        return Basis(self.cells[is_used], self.constraints[~is_slack])

    def _part(self, constraints: Ints, cells: Ints) -> tuple[Floats, tuple[Ints, Ints]]:
        gains, (row, column) = self._incentives.part(constraints, cells)
        return np.maximum(gains * self._units[cells][column], -_LARGEST_LOSS), (row, column)


def _packed(matrix: Any) -> tuple[Any, ...]:
    return matrix.nnz, matrix.indptr, matrix.indices, matrix.data
