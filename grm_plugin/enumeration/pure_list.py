"""The pure equilibria alone, as a list."""

from dataclasses import replace

import numpy as np

from grm_adapters import Game
from grm_adapters.forms.game import best_responses, payoff_bounds
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import pure_equilibria, pure_solution

from .bimatrix.checking import ExactChecks
from .listing import Equilibria, most_equilibria

# As a share of the largest payoff: far more than rounding can part two payoffs by.
_NEAR = 1e-10


def pure_list(game: Game, options: Options) -> Equilibria:
    """Two players get Fractions, as in their other lists."""
    found, problem, complete = list[Solution](), Problem(game, options.tol), True
    room, clock, checks = most_equilibria(game), options.clock.with_grace(), ExactChecks(game)
    try:
        for cell in pure_equilibria(game):
            if len(found) >= room or not clock.running():
                raise OutOfTime
            one = checks.cell(cell, clock) if len(cell) == 2 else pure_solution(problem, cell)
            found.append(replace(one, index=1) if _is_strict(game, cell) else one)
    except OutOfTime:
        complete = False
    return Equilibria(tuple(found), complete, tuple(zip(found)), _kind="Pure equilibria")


def _is_strict(game: Game, cell: tuple[int, ...]) -> bool:
    here = [slice(j, j + 1) for j in cell]
    lines = ((*here[:player], slice(None), *here[player + 1 :]) for player in range(len(cell)))
    return all(best_responses(game, *each).sum() == 1 for each in enumerate(lines))


def rounding_can_matter(game: Game) -> bool:
    """Tell whether some cell is nearly an equilibrium, and nearly has a second best response."""
    is_near, is_tied = np.ones(game.shape, dtype=bool), np.zeros(game.shape, dtype=bool)
    for player, (own, ends) in enumerate(zip(game.payoffs, payoff_bounds(game), strict=True)):
        nearly_best = own >= own.max(axis=player, keepdims=True) - _NEAR * np.abs(ends).max()
        is_near &= nearly_best
        is_tied |= nearly_best.sum(axis=player, keepdims=True) > 1
    return bool((is_near & is_tied).any())
