"""The best welfare in integers, on those cells and constraints that matter."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Game, Objects
from grm_adapters.forms.payoffs import over_one_denominator
from grm_adapters.support.limits import check_cells
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import Tableau, solve_exactly

from .incentives import CELLS_PER_ENTRY, Attempt, Basis, Incentives
from .welfare import largest


class _Optimum(NamedTuple):
    """Whole numbers. The prices are over `unit`, and the last is that of the weights' sum."""

    weights: Any
    prices: Any
    unit: int


def exact_welfare(
    game: Game, weights: Sequence[Fraction], coarse: bool, basis: Basis, clock: Clock
) -> Attempt:
    """Set out from the basis that floats found. The last prices prove that no more is needed."""
    tables, commons = zip(*map(over_one_denominator, game.exact_payoffs), strict=True)
    incentives = Incentives(np.array(tables), coarse)
    factors = over_one_denominator(np.array(weights) / np.array(commons, dtype=object))[0]
    welfare = factors @ incentives.table.reshape(len(tables), -1)
    # Where all welfare is positive, weights that may sum to less than 1 will not.
    welfare += 1 - welfare.min()
    (cells, constraints), possible = basis, incentives.possible_cells(clock)
    while True:
        clock.check()
        height, width = len(constraints) + 1, len(cells)
        check_cells(CELLS_PER_ENTRY * height * width, "exact pivoting takes the memory of ")
        rows = np.zeros((height, width), dtype=object)
        gains, places = incentives.part(constraints, cells)
        rows[places], rows[-1] = gains, 1
        best = _at_basis(rows, welfare[cells]) or _by_simplex(rows, welfare[cells], clock)
        joint, prices = 0 * welfare, np.zeros(incentives.constraints, dtype=object)
        joint[cells], prices[constraints] = best.weights, best.prices[:-1]
        profits = best.unit * welfare - best.prices[-1] - incentives.charges(prices)
        more_cells, broken = possible[largest(profits[possible])], largest(incentives.gains(joint))
        if not len(more_cells) + len(broken):
            return Attempt(joint * Fraction(1), "exact-pivoting", settled=True)
        cells, constraints = np.append(cells, more_cells), np.append(constraints, broken)


def _at_basis(rows: Objects, welfare: Objects) -> _Optimum | None:
    """Return the optimum if all constraints bind there, which takes no pivots."""
    if len(rows) != len(welfare):
        return None
    primal = solve_exactly(rows, [0] * (len(rows) - 1) + [1])
    dual = solve_exactly(rows.T, welfare.tolist())
    return (
        _Optimum(primal[0], *dual) if primal and dual and min(*primal[0], *dual[0]) >= 0 else None
    )


def _by_simplex(rows: Objects, welfare: Objects, clock: Clock) -> _Optimum:
    height, width = rows.shape
    # The last slack is how far welfare falls short of a level that it never reaches.
    right, shortfall = [0] * (height - 1) + [1, 1 + welfare.max(initial=0)], [width + height]
    tableau = Tableau(np.vstack([rows, welfare]), right)
    if width:
        tableau.bring_to_zero(shortfall, clock)
    return _Optimum(*tableau.optimum(shortfall))
