"""Every pure equilibrium, for any number of players."""

from collections.abc import Iterator

import numpy as np

from grm_adapters import Floats, Game
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.game import exact_cells, has_exact_floats, stacked
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.solution import Solution

from .problem import Problem


def pure_equilibria(game: Game) -> Iterator[tuple[int, ...]]:
    """Rounding keeps the order of payoffs, so floats miss none, but it may make false ties."""
    stable = np.ones(game.shape, dtype=bool)
    given, sharper = stacked(game), conditioned(game).table
    for table in [given] if sharper is given else [given, sharper]:
        for player, own in enumerate(table):
            stable &= own == own.max(axis=player, keepdims=True)
    blurred = [player for player in range(len(game.shape)) if not has_exact_floats(game, player)]
    for position in np.flatnonzero(stable):
        cell = tuple(map(int, np.unravel_index(position, game.shape)))
        if all(_is_best(game, player, cell) for player in blurred):
            yield cell


def first_pure_solutions(problem: Problem, most: int, clock: Clock) -> tuple[list[Solution], bool]:
    """Return as many as there is room and time for, and whether those are all."""
    found: list[Solution] = []
    for cell in pure_equilibria(problem.game):
        if len(found) >= most or (found and not clock.running()):
            return found, False
        found.append(pure_solution(problem, cell))
    return found, True


def pure_profile(problem: Problem, cell: tuple[int, ...]) -> Floats:
    flat = np.zeros(problem.starts[-1])
    flat[problem.starts[:-1] + cell] = 1.0
    return flat


def pure_solution(problem: Problem, cell: tuple[int, ...]) -> Solution:
    return problem.solution(flat := pure_profile(problem, cell), "pure-enumeration", flat, 0, 1)


def _is_best(game: Game, player: int, cell: tuple[int, ...]) -> bool:
    options = exact_cells(game, player, (*cell[:player], slice(None), *cell[player + 1 :]))
    return bool(options[cell[player]] == options.max())
