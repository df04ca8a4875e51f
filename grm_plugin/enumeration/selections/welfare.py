"""The equilibrium with the largest sum of payoffs.

On a convex set of equilibria that sum is linear for each player, so an extreme one attains it.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from grm_adapters import Game
from grm_adapters.forms.conditioning import ordinary_ranges
from grm_adapters.forms.game import exact_cells
from grm_adapters.forms.rounding import as_meant
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.conditions import Mask
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import make_exact
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import pure_equilibria, pure_solution
from grm_plugin.tables.solve import one_equilibrium

from ..complete import list_quietly


def choose(game: Game, exact: bool, options: Options) -> tuple[Solution, str]:
    meant = as_meant(game)
    found, doubt = _highest(meant.game, exact, options)
    return replace(found, rounding_undone=meant.rounding_undone), doubt or meant.doubt


def _highest(game: Game, exact: bool, options: Options) -> tuple[Solution, str]:
    clock, tol = options.clock, options.tol
    with np.errstate(over="ignore"):
        sums = game.payoffs[0] / 2 + game.payoffs[1] / 2
    rounding = 1e-15 * np.abs(game.payoffs).max(axis=0)
    constant = (sums - rounding).max() <= (sums + rounding).min()
    if constant and np.ptp(sums) <= 1e-12 * min(ordinary_ranges(game)):
        return one_equilibrium(game, exact, options), ""
    if top := _pure_at_the_top(game, sums + rounding >= (sums - rounding).max(), clock):
        found = pure_solution(Problem(game, tol), top)
        return make_exact(game, found, tol, Clock(np.inf)) if exact else found, ""

    # A little time is kept back, in case the list should end empty.
    with Clock(0.9 * clock.seconds_left, clock.shows_progress) as listing:
        listed = list_quietly(game, tol, options.seed, listing)[0]
    doubt = ""
    if not listed.complete:
        doubt = (
            f"not every equilibrium was listed within {clock.seconds:g} s, so one of higher "
            f"welfare may exist; raise timeout"
        )
    if not listed:
        return one_equilibrium(game, exact, options), doubt
    best = max(listed, key=lambda each: sum(each.payoffs))
    if not exact:
        rounded = Problem(game, tol).adopt(best, np.concatenate(best.profile).astype(float))
        best = replace(rounded, in_continuum=best.in_continuum)
    return best, doubt


def _pure_at_the_top(game: Game, highest: Mask, clock: Clock) -> tuple[int, ...] | None:
    """Return a pure equilibrium whose sum no outcome beats, which spares the enumeration."""

    def total(cells: object) -> Fraction:
        best: Fraction = max(exact_cells(game, 0, cells) + exact_cells(game, 1, cells))
        return best

    ceiling = None
    for row, column in pure_equilibria(game):
        if not clock.running():
            break
        if highest[row, column]:
            ceiling = total(highest) if ceiling is None else ceiling
            if total(([row], [column])) == ceiling:
                return row, column
    return None
