"""The equilibrium with the largest sum of payoffs. Types count by their chances.

On a convex set of two players' equilibria that sum is linear for each, so a corner attains it.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from grm_adapters import Floats, Game, NetworkGame, StrategicGame, as_game
from grm_adapters.forms.conditioning import ordinary_ranges
from grm_adapters.forms.game import exact_cells, stacked
from grm_adapters.forms.network import type_chances
from grm_adapters.forms.rounding import as_meant
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.conditions import Mask
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import make_exact
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import pure_equilibria, pure_solution
from grm_plugin.tables.solve import one_equilibrium

from ..listing import Equilibria
from ..proved_lists import list_as_meant, why_incomplete

_IN_CONTINUUM = (
    "the equilibria are infinitely many, and a continuum of them may hold one of higher welfare "
    "than those that are listed; see the bounds in grm.all_equilibria(game)"
)


def choose(form: StrategicGame, exact: bool, options: Options) -> tuple[Solution, str]:
    meant, exact_for_two = as_meant(as_game(form)), exact and len(form.shape) == 2
    chances = type_chances(form) if isinstance(form, NetworkGame) else ()
    found, doubt = None if chances else _without_a_list(meant.game, exact_for_two, options), ""
    if found is None:
        # A little time is kept back, in case the list should end empty.
        with Clock(0.9 * options.clock.seconds_left, options.clock.shows_progress) as clock:
            listed = list_as_meant(form, options._replace(clock=clock))[0]
            if not listed.complete:
                cause = why_incomplete(listed, clock.running(), options.clock.seconds)
                doubt = (
                    f"not every equilibrium was listed, so one of higher welfare may exist: {cause}"
                )
        if listed:
            weights = np.concatenate(chances) if chances else np.ones(len(form.shape), dtype=object)
            found = max(listed, key=lambda each: weights @ each.payoffs)
            doubt = doubt or _IN_CONTINUUM * _may_hold_more(listed, found, meant.game, weights)
            if not exact:
                flat = np.concatenate(found.profile).astype(float)
                rounded = Problem(meant.game, options.tol).adopt(found, flat)
                found = replace(rounded, in_continuum=found.in_continuum)
    found = found or one_equilibrium(meant.game, exact_for_two, options)
    return replace(found, rounding_undone=meant.rounding_undone, index=None), doubt or meant.doubt


def _may_hold_more(listed: Equilibria, best: Solution, game: Game, weights: Floats) -> bool:
    """Where extreme equilibria are not known, a continuum may beat its members."""
    weights = weights.astype(float) / len(weights)
    sums, level = np.tensordot(weights, stacked(game), 1), weights @ np.array(best.payoffs, float)
    return not listed.convex_sets and any(
        sums[np.ix_(*(own > 1e-9 for own in high))].max() > level + 1e-12 * abs(level)
        for members, (_, high) in zip(listed.components, listed.bounds, strict=True)
        if members[0].in_continuum
    )


def _without_a_list(game: Game, exact: bool, options: Options) -> Solution | None:
    """With a constant sum any equilibrium will do, and so will a pure one that no outcome beats."""
    sums = (stacked(game) / len(game.shape)).sum(axis=0)
    rounding = 1e-15 * np.abs(game.payoffs).max(axis=0)
    constant = (sums - rounding).max() <= (sums + rounding).min()
    if constant and np.ptp(sums) <= 1e-12 * min(filter(None, ordinary_ranges(game)), default=0):
        return one_equilibrium(game, exact, options)
    if top := _pure_at_the_top(game, sums + rounding >= (sums - rounding).max(), options.clock):
        found = pure_solution(Problem(game, options.tol), top)
        return make_exact(game, found, options.tol, Clock(np.inf)) if exact else found
    return None


def _pure_at_the_top(game: Game, highest: Mask, clock: Clock) -> tuple[int, ...] | None:
    def total(cells: object) -> Fraction:
        best: Fraction = np.max(sum(exact_cells(game, i, cells) for i in range(len(game.shape))))
        return best

    ceiling = None
    for cell in pure_equilibria(game):
        if not clock.running():
            break
        if highest[cell]:
            ceiling = total(highest) if ceiling is None else ceiling
            if total(np.ix_(*zip(cell))) == ceiling:
                return cell
    return None
