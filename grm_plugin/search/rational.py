"""Exact linear algebra on FLINT's integer matrices. FLINT is imported when first needed."""

import copy
from collections.abc import Container, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game, Objects
from grm_adapters.forms.game import exact_cells, whole_number_cells
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.runtime.clock import Clock

# A flint.fmpz_mat, and one of its entries.
Matrix = Any
Integer = Any


def matrix(entries: Objects) -> Matrix:
    from flint import fmpz_mat

    return fmpz_mat(*entries.shape, entries.ravel().tolist())


def as_fractions(weights: Iterable[Any]) -> Objects:
    """Return weights as Fractions that sum to exactly 1."""
    exact = [Fraction(weight) for weight in weights]
    total = sum(exact)
    return np.array([weight / total for weight in exact], dtype=object)


def integer_payoffs(game: Game, player: int, own: Any, opposing: Any) -> tuple[Objects, int]:
    """Return part of a player's payoffs, a row per strategy in `own`, and their denominator."""
    cells = np.ix_(opposing, own) if player else np.ix_(own, opposing)
    table, common = whole_number_cells(game, player, cells), 1
    if table is None:
        table, common = over_one_denominator(exact_cells(game, player, cells))
    return table.T if player else table, common


def solve_exactly(
    system: Objects, right: Sequence[int], near: Iterable[Fraction] | None = None
) -> tuple[list[int], int] | None:
    """Return the numerators and the positive denominator of a solution, if there is one.

    Unknowns that the equations leave free take their values from `near`, or else zero.
    """
    height, width = system.shape
    column = np.array(right, dtype=object)[:, None]
    if height == width:
        try:
            numerators, denominator = matrix(system).solve(matrix(column)).numer_denom()
            return list(map(int, numerators.entries())), int(denominator)
        except ZeroDivisionError:
            pass
    reduced, divisor, rank = matrix(np.hstack([system, column])).rref()
    pivots, place = [], 0
    for row in range(rank):
        while not reduced[row, place]:
            place += 1
        pivots.append(place)
    if width in pivots:
        return None
    free, common = over_one_denominator(
        np.array([*(near or [Fraction(0)] * width), -1], dtype=object)
    )
    free[pivots] = 0
    sign, fixed = 1 if divisor > 0 else -1, (reduced * matrix(free[:, None])).entries()
    solution = free[:-1] * abs(int(divisor))
    solution[pivots] = [-sign * int(value) for value in fixed[:rank]]
    return solution.tolist(), common * abs(int(divisor))


class Tableau:
    """A system slacks + coefficients @ variables = right, pivoted without fractions.

    Variables are numbered from 0, and the slacks follow. Ties in a ratio test are broken by the
    lexicographic rule, so no basis comes twice.
    """

    def __init__(self, coefficients: Objects, right: Sequence[int]) -> None:
        height, self._width = coefficients.shape
        self._entries = matrix(np.hstack([coefficients, np.array(right, dtype=object)[:, None]]))
        self._divisor: Integer = 1
        self._columns = {variable: variable for variable in range(self._width)}
        self.basis = list(range(self._width, self._width + height))
        self._tie_breakers = list(self.basis)

    def copy(self) -> "Tableau":
        twin = copy.copy(self)
        twin._columns, twin.basis = dict(self._columns), list(self.basis)
        return twin

    @property
    def nonbasic(self) -> list[int]:
        return list(self._columns)

    def slope(self, entering: int, summed: Container[int]) -> Integer:
        """Return, up to a positive factor, how fast a sum of variables grows with `entering`."""
        return self._slopes([entering], summed)[entering]

    def _slopes(self, entering: Iterable[int], summed: Container[int]) -> dict[int, Integer]:
        rows = [row for row, variable in enumerate(self.basis) if variable in summed]
        return {
            variable: (self._divisor if variable in summed else 0)
            - sum(self._entries[row, self._columns[variable]] for row in rows)
            for variable in entering
        }

    def exchange(self, entering: Sequence[int], leaving: Container[int]) -> None:
        """Move to the basis that has these variables in place of those."""
        for variable in entering:
            column = self._columns[variable]
            rows = (row for row, basic in enumerate(self.basis) if basic in leaving)
            self.pivot(variable, next(row for row in rows if self._entries[row, column]))

    def levels(self) -> dict[int, Fraction]:
        divisor = int(self._divisor)
        return {
            variable: Fraction(int(self._entries[row, self._width]), divisor)
            for row, variable in enumerate(self.basis)
        }

    def leaving_row(self, entering: int, sign: int = 1, favourite: int | None = None) -> int | None:
        """Return the row whose variable vanishes first; with a `sign` of -1, that is lowest."""
        entries, column = self._entries, self._columns[entering]
        rates = {row: sign * entries[row, column] for row in range(len(self.basis))}
        rows = [row for row, rate in rates.items() if rate > 0]
        for key in (None, *self._tie_breakers):
            if len(rows) < 2:
                break
            if key is not None and key not in self._columns:
                # A basic variable's column is 1 in its own row and 0 elsewhere.
                rows = [row for row in rows if self.basis[row] != key]
                continue
            place = self._width if key is None else self._columns[key]
            least = rows[:1]
            for row in rows[1:]:
                first = least[0]
                excess = entries[row, place] * rates[first] - entries[first, place] * rates[row]
                if excess <= 0:
                    least = [row] if excess else [*least, row]
            rows = [row for row in least if self.basis[row] == favourite] or least
        return rows[0] if rows else None

    def enter(self, entering: int, sign: int = 1, favourite: int | None = None) -> int:
        """Pivot along an edge that is sure to end, and return the variable that leaves."""
        row = self.leaving_row(entering, sign, favourite)
        assert row is not None
        return self.pivot(entering, row)

    def bring_to_zero(self, summed: Container[int], clock: Clock) -> bool:
        """Tell whether these variables can all vanish, and if so go there: the simplex method."""
        while True:
            clock.check()
            slopes = self._slopes(self._columns, summed)
            if slopes[entering := min(slopes, key=slopes.__getitem__)] >= 0:
                return not any(level for j, level in self.levels().items() if j in summed)
            self.enter(entering)

    def optimum(self, summed: Container[int]) -> tuple[list[int], list[int], int]:
        """After `bring_to_zero`, return the variables, the other rows' prices, and their unit."""
        levels, unit = self.levels(), int(self._divisor)
        slacks = (j for j in range(self._width, self._width + len(self.basis)) if j not in summed)
        prices = [0 if j in levels else int(self.slope(j, summed)) for j in slacks]
        return [int(unit * levels.get(j, 0)) for j in range(self._width)], prices, unit

    def pivot(self, entering: int, row: int) -> int:
        """Bring a variable into the basis (Bareiss, 1968), and return the one that leaves."""
        entries, column, height = self._entries, self._columns.pop(entering), len(self.basis)
        pivot, kind = entries[row, column], type(entries)
        # These two changes make one rank-one update right for the pivot's row and column too.
        down = kind(height, 1, [entries[other, column] for other in range(height)])
        across = kind(1, self._width + 1, [entries[row, j] for j in range(self._width + 1)])
        down[row, 0] -= self._divisor
        across[0, column] += self._divisor
        sign = 1 if pivot > 0 else -1
        self._entries = (entries * pivot - down * across) / (sign * self._divisor)
        self._divisor = sign * pivot
        leaving, self.basis[row] = self.basis[row], entering
        self._columns[leaving] = column
        return leaving
