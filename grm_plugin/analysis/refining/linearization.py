"""The equations of a support, made linear at one point.

Each player's likeliest strategy, their *key*, takes up the changes of the others, and a *gap* is
what a strategy earns over the key. Ties leave directions free, so a move is the shortest one.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.search.conditions import Mask
from grm_plugin.trees.systems import Entries, augmented

from .view import View

# Gaps are in a player's units. Steps go on to the first error, and the second counts as none.
ROUNDING, ZERO = 1e-15, 1e-10
# A flatter equation is not scaled up further, since it may hold nothing but rounding.
_FLATTEST = 1e-3
# With less damping, rounding would move a free direction. With more, a step would hardly move.
_LEAST_DAMPING, _MOST_DAMPING = 1e-11, 0.3
# Where a player's own play seldom leads, a weight moves no more freely than at this chance.
_LEAST_REACH = 0.01
# A weight that moves a gap at a higher rate than this deters by a huge payoff.
_DETERRENT = 4.0
_MOST_CORRECTIONS = 12


class Support(NamedTuple):
    """Every strategy is `unused`, or `tied` with the best, or both."""

    unused: Mask
    tied: Mask


class Linearization:
    """A point or a move holds the weights, and then a parameter of the game.

    `slopes_at` tells how fast the values grow with that parameter. Without it, that is held still.
    """

    def __init__(
        self,
        view: View,
        point: Floats,
        slopes_at: Callable[["Linearization"], Floats] | None = None,
    ) -> None:
        view.options.clock.check()
        self.view, self.x = view, point[:-1] / view.spread(view.totals(point[:-1]))
        self.point, self._slopes_at = np.append(self.x, point[-1]), slopes_at
        self._keys = view.first_largest(self.x)[view.owner]
        self.is_key: Mask = self._keys == np.arange(view.size)
        self.values = view.values(self.x)
        # Rounding grows with the values, however close some other payoffs may lie.
        self._units = np.maximum(view.units, np.abs(self.values[self._keys]))
        self.gaps = self.over_keys(self.values)

    @cached_property
    def slopes(self) -> Floats | None:
        return self._slopes_at(self) if self._slopes_at else None

    def over_keys(self, values: Floats) -> Floats:
        gaps: Floats = (values - values[self._keys]) / self._units
        return gaps

    @cached_property
    def _jacobian(self) -> Any:
        return self.view.jacobian(self.x)

    def rates(self, move: Floats) -> Floats:
        """Return how a move changes the values."""
        rates: Floats = self._jacobian @ move[:-1]
        return rates if self.slopes is None else rates + move[-1] * self.slopes

    def block(self, rows: Ints, columns: Ints) -> Entries:
        """Return the rates of these strategies' gaps, by these weights."""
        rates = self._jacobian[rows] - self._jacobian[self._keys[rows]]
        rates = rates[:, columns] - rates[:, self._keys[columns]]
        if isinstance(rates, np.ndarray):
            (i, j), entries = np.nonzero(rates), rates[rates != 0]
        else:
            i, j, entries = (rates := rates.tocoo()).row, rates.col, rates.data
        return i, j, entries / self._units[rows[i]]

    @cached_property
    def error(self) -> float:
        """It is zero at an equilibrium."""
        return float(np.max([np.abs(self.x * self.gaps), self.gaps, -self.x]))

    @property
    def support(self) -> Support:
        return Support(self.x <= ZERO, self.gaps >= -ZERO)

    def balanced(self, move: Floats) -> Floats:
        """Let the keys make up for the other weights' changes."""
        balanced, keys = move.copy(), self._keys[self.is_key]
        balanced[keys] -= self.view.totals(move[:-1])
        return balanced


class Equations:
    """A row for each tie and a column for each weight in use, scaled to have no units."""

    def __init__(self, here: Linearization, support: Support, flattest: float = _FLATTEST) -> None:
        self._here, self.rows = here, np.flatnonzero(support.tied & ~here.is_key)
        self.columns = np.flatnonzero(~support.unused & ~here.is_key)
        i, j, entries = here.block(self.rows, self.columns)
        # A weight that deters by a huge amount must move by a tiny one.
        self.stakes = np.maximum(here.view.reach(here.x)[self.columns], _LEAST_REACH)
        np.maximum.at(self.stakes, j, np.abs(entries) / _DETERRENT)
        if here.slopes is not None:
            self.columns = np.append(self.columns, len(here.x))
            self.stakes = np.append(self.stakes, 1.0)
            i = np.append(i, np.arange(len(self.rows)))
            j = np.append(j, np.full(len(self.rows), len(self.columns) - 1))
            entries = np.append(entries, here.over_keys(here.slopes)[self.rows])
        self.sizes = np.full(len(self.rows), flattest)
        np.hypot.at(self.sizes, i, entries := entries / self.stakes[j])
        self.entries: Entries = i, j, entries / self.sizes[i]

    def scaled(self, gaps: Floats) -> Floats:
        scaled: Floats = gaps[self.rows] / self.sizes
        return scaled

    def inverse(self, damping: float, entries: Entries | None = None) -> Callable[[Floats], Floats]:
        """Return the function from changes in the rows to the shortest move that makes them."""
        here, shape = self._here, (len(self.rows), len(self.columns))
        damping = min(max(damping, _LEAST_DAMPING), _MOST_DAMPING)
        owners = np.append(here.view.owner, 0)[np.append(self.columns, self.rows)]
        solve = here.view.solver(augmented(entries or self.entries, shape, damping), owners)

        def shortest(changes: Floats) -> Floats:
            move, right = np.zeros(len(here.point)), np.append(np.zeros(shape[1]), changes)
            move[self.columns] = solve(right)[: shape[1]] / self.stakes
            return here.balanced(move)

        return shortest


def on_support(
    linearize: Callable[[Floats], Linearization], point: Floats, support: Support
) -> Linearization | None:
    """Solve a support's equations by the steps of Levenberg and Marquardt, while they gain."""
    point, before = point * np.append(~support.unused, True), np.inf
    for _ in range(_MOST_CORRECTIONS):
        here = linearize(point)
        error = np.abs(here.gaps * support.tied).max()
        if not ROUNDING < error < before / 2:
            break
        equations, before = Equations(here, support), error
        gaps = equations.scaled(here.gaps)
        point = here.point - equations.inverse(np.abs(gaps).max())(gaps)
    return here if error < ZERO else None
