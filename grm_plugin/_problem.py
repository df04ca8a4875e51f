"""A game made ready for the compiled searches. Importing this module imports Numba."""

import functools

import numpy as np

from grm_adapters import Game
from grm_adapters.game import conditioned, stacked
from grm_adapters.payoffs import Floats
from grm_adapters.profiles import split

from ._clock import Clock
from ._kernels import layouts
from ._kernels.search import NewtonSearch, PivotingSearch, Search, regret_and_payoffs
from ._solution import Solution

# The searches judge themselves on rescaled payoffs; this leaves room for that rounding.
_MARGIN = 0.9


class Problem:
    def __init__(self, game: Game, tol: float) -> None:
        self.game, self.tol = game, tol
        self.table, self.bounds = conditioned(game)
        self.starts = layouts.first_columns(game.shape)

    def pivoting_search(self, seed: int) -> PivotingSearch:
        effects = layouts.make_effects(self.table, self.bounds, layouts.unit_scales(self.bounds))
        return PivotingSearch(effects, self.starts, _MARGIN * self.tol, seed)

    def newton_search(self, seed: int) -> NewtonSearch:
        tables = layouts.make_tables(self.table, self.bounds, layouts.unit_scales(self.bounds))
        return NewtonSearch(tables, self.starts, _MARGIN * self.tol, seed)

    def regret(self, flat: Floats) -> float:
        return regret_and_payoffs(self.table, self.bounds, self.starts, flat)[0]

    def solution(self, search: Search) -> Solution:
        """Recompute the regret of what a search found."""
        flat, shape = search.found.copy(), self.game.shape
        regret, payoffs = regret_and_payoffs(self.table, self.bounds, self.starts, flat)
        table, bounds = stacked(self.game)
        if table is not self.table:
            payoffs = regret_and_payoffs(table, bounds, self.starts, flat)[1]
        return Solution(
            profile=split(flat, shape),
            payoffs=payoffs,
            regret=regret,
            converged=regret <= self.tol,
            method=search.method,
            approximation=split(search.found_lead.copy(), shape),
            steps=search.steps,
            attempts=search.attempts,
        )


def run(search: Search, clock: Clock) -> None:
    """Advance until the planned attempts end or time does."""
    while search.advance() and clock.running(search.regret):
        pass


@functools.cache
def load_kernels(pivoting: bool) -> None:
    """Compile or load a search by running it once, so that no time limit pays for that."""
    problem = Problem(Game(np.eye(2)), 1e-9)
    search = problem.pivoting_search(0) if pivoting else problem.newton_search(0)
    search.plan(None, None, 1)
    search.advance()
    search.linearize(search.found)
    problem.solution(search)
