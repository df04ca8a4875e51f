"""The incentive constraints, gains @ joint <= 0, with no need to form their whole matrix.

A constraint is a player, what they are told, and what they play instead. In the coarse concept
they are told nothing. Joint distributions are flat here, and payoffs are floats or integers.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Ints
from grm_adapters.forms.payoffs import by_own_strategy
from grm_adapters.support.limits import check_cells, get_limits
from grm_plugin.runtime.clock import Clock

# On payoffs of about 1, a smaller gain may be a tie that rounding broke.
_CLEAR_GAIN = 1e-9
# In a solver, an entry of the matrix takes the memory of so many payoff cells.
CELLS_PER_ENTRY = 20
_TOO_MANY = "its incentive constraints take the memory of "


class Basis(NamedTuple):
    """The cells that a vertex may use, and the constraints that bind there."""

    cells: Ints = np.zeros(0, dtype=np.int64)
    constraints: Ints = np.zeros(0, dtype=np.int64)


class Attempt(NamedTuple):
    """Weights in any unit. They are `settled` once their method holds them to be the best."""

    weights: NDArray[Any]
    method: str
    settled: bool
    basis: Basis = Basis()


class _Player(NamedTuple):
    """Both arrays have a row for each own strategy, and a column for each choice of the others."""

    payoffs: NDArray[Any]
    cells: Ints
    # The range of their constraints' numbers.
    start: int
    stop: int


class Incentives:
    def __init__(self, table: NDArray[Any], coarse: bool) -> None:
        self.table, self.coarse, self.cells = table, coarse, table[0].size
        shape = table.shape[1:]
        ends = np.cumsum([0, *(count if coarse else count**2 for count in shape)]).tolist()
        self.constraints, self.entries = ends[-1], self.cells * sum(shape)
        self.fits_whole = CELLS_PER_ENTRY * self.entries <= get_limits().max_cells
        check_cells(self.constraints, _TOO_MANY)
        cells = np.arange(self.cells).reshape(shape)
        self._players = [
            _Player(by_own_strategy(own, i), by_own_strategy(cells, i), *ends[i : i + 2])
            for i, own in enumerate(table)
        ]

    def gains(self, joint: NDArray[Any]) -> NDArray[Any]:
        """Return each constraint's expected gain from disobeying."""
        parts = []
        for payoffs, cells, *_ in self._players:
            weights = joint[cells]
            if self.coarse:
                parts.append(payoffs @ weights.sum(axis=0) - np.vdot(payoffs, weights))
            else:
                values = weights @ payoffs.T
                parts.append((values - values.diagonal()[:, None]).ravel())
        return np.concatenate(parts)

    def charges(self, prices: NDArray[Any]) -> NDArray[Any]:
        """Return what each cell's gains cost at these prices of the constraints: the transpose."""
        total = np.zeros(self.cells, self.table.dtype)
        for payoffs, cells, start, stop in self._players:
            own = prices[start:stop].reshape(-1, len(payoffs))
            total[cells] += own @ payoffs - own.sum(axis=1, keepdims=True) * payoffs
        return total

    def part(self, constraints: Ints, cells: Ints) -> tuple[NDArray[Any], tuple[Ints, Ints]]:
        """Return the entries of that part of the matrix, with their rows and columns in it."""
        parts, size = [], 0
        choices = np.unravel_index(cells, self.table.shape[1:])
        for player, (payoffs, places, start, stop) in enumerate(self._players):
            rows = np.flatnonzero((start <= constraints) & (constraints < stop))
            told, instead = np.divmod(constraints[rows] - start, len(payoffs))
            # A constraint counts the cells in which its player is told the same.
            heard = choices[player] * (not self.coarse)
            counts = np.bincount(heard, minlength=len(payoffs))
            check_cells(CELLS_PER_ENTRY * (size := size + int(counts[told].sum())), _TOO_MANY)
            row = np.repeat(np.arange(len(rows)), counts[told])
            offsets = counts.cumsum()[told] - counts[told].cumsum()
            column = np.argsort(heard)[np.arange(len(row)) + offsets[row]]
            # The cell that disobeying leads to lies a whole number of strides away.
            shifts = places[instead[row], 0] - places[choices[player], 0][column]
            flat, obeyed = self.table[player].ravel(), cells[column]
            parts.append((flat[obeyed + shifts] - flat[obeyed], rows[row], column))
        gains, row, column = map(np.concatenate, zip(*parts, strict=True))
        kept = gains != 0
        return gains[kept], (row[kept], column[kept])

    def possible_cells(self, clock: Clock) -> Ints:
        """Rule out, again and again, the cells in which a deviation gains that loses in none."""
        possible, left = np.ones(self.cells, dtype=bool), 0
        if self.entries > get_limits().max_cells:
            return np.flatnonzero(possible)
        margin = 0 if self.table.dtype == object else _CLEAR_GAIN
        # Indexed by what is told, what is played instead, and the others' choice.
        comparisons = [
            (cells, payoffs < payoffs[:, None], payoffs > payoffs[:, None] + margin)
            for payoffs, cells, *_ in self._players
        ]
        while left != (left := int(possible.sum())) and clock.running():
            for cells, loses, wins in comparisons:
                risks = loses & possible[cells][:, None]
                is_safe = ~risks.any(axis=(0, 2) if self.coarse else 2, keepdims=True)
                possible[cells] &= ~(wins & is_safe).any(axis=1)
        return np.flatnonzero(possible)
