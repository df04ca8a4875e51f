"""A game as Newton's method sees it from a profile: mixtures, their values, and a check."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from grm_adapters import Floats, Game, Ints, split
from grm_plugin.dynamics import layouts
from grm_plugin.search.base import Options
from grm_plugin.search.conditions import Simplices
from grm_plugin.search.plan import Lead
from grm_plugin.tables.conditions import BimatrixConditions, TensorConditions
from grm_plugin.tables.problem import Problem
from grm_plugin.trees.systems import Entries, sparse_solver

# A weight below this is mostly what rounding left of zero.
_RESIDUE = 1e-13


class View(Simplices):
    """Values keep the game's own units, so that those of two games can be compared.

    What depends on the payoffs is a cached property. `jacobian` may give a sparse matrix.
    """

    def __init__(self, game: Any, sizes: Sequence[int], options: Options) -> None:
        super().__init__(sizes)
        self.game, self.sizes, self.options = game, sizes, options

    def of(self, game: Any) -> Self:
        """Return this view of another game of the same shape."""
        twin = copy.copy(self)
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(twin, name)
        twin.game = game
        return twin

    @cached_property
    def units(self) -> Floats:
        """By strategy, the range of its player's ordinary payoffs."""
        ranges = self.spread(self._ordinary_ranges())
        return np.where(ranges > 0, ranges, 1.0)

    @abstractmethod
    def _ordinary_ranges(self) -> Floats: ...

    @abstractmethod
    def checked(self, x: Floats, method: str, lead: Lead) -> Any:
        """Return a solution, with its regret recomputed."""

    def solution(self, x: Floats, method: str, start: Floats) -> Any:
        """Drop the weights that are left by rounding, unless they matter."""
        found = self.checked(self.normalized(x * (x > _RESIDUE)), method, Lead(start))
        return found if found.converged else self.checked(self.normalized(x), method, Lead(start))

    def as_given(self, profile: Any) -> Any:
        return self.checked(x := self.flat(profile), "start", Lead(x))

    def flat(self, profile: Any) -> Floats:
        return np.concatenate(profile).astype(float)

    def whole(self, x: Floats) -> Floats:
        """Return weights by which the points of any two views of one game can be compared."""
        return x

    def profile(self, whole: Floats) -> Any:
        return split(whole, self.game.shape)

    def reach(self, x: Floats) -> Floats:
        """Return, by strategy, the chance that its player's own play lets it matter."""
        return np.ones(self.size)

    def shift(self, start: Floats, x: Floats) -> float:
        """Return the most probability that any player moves, where their own play leads."""
        return float(self.totals(self.reach(x) * np.abs(x - start)).max(initial=0.0) / 2)

    def shift_in_play(self, given: Any, answer: Any) -> float:
        """Return the same for two profiles."""
        return self.shift(self.flat(given), self.flat(answer))

    def labels(self, place: int) -> tuple[str, str]:
        """Return the names of a strategy's player, and of itself."""
        player = self.owner[place]
        return self.game.players[player], self.game.strategies[player][place - self._firsts[player]]

    def solver(self, system: Entries, owners: Ints) -> Callable[[Floats], Floats]:
        """Factor a system that has an unknown for each of these players."""
        return sparse_solver(system, len(owners))


class TableView(View):
    def __init__(self, game: Game, options: Options) -> None:
        super().__init__(game, game.shape, options)

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self.game, self.options.tol)

    @cached_property
    def _conditions(self) -> Simplices:
        table, players = self._problem.shortfalls, len(self.sizes)
        if players == 2:
            return BimatrixConditions((table[1], table[0].T), self.options.clock)
        tables = layouts.make_tables(table, np.zeros((players, 2)), np.ones(players))
        return TensorConditions(tables, self._problem.starts)

    def _ordinary_ranges(self) -> Floats:
        return np.array([own.range for own in self._problem.ordinary])

    def values(self, x: Floats) -> Floats:
        return self._conditions.values(x)

    def jacobian(self, x: Floats) -> Floats:
        return self._conditions.jacobian(x)

    def checked(self, x: Floats, method: str, lead: Lead) -> Any:
        return self._problem.solution(x, method, *lead, 1)
