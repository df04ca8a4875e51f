"""A perfect equilibrium of two players (Selten, 1975): neither strategy is weakly dominated.

Along Lemke's path from a fully mixed prior, each player answers an opponent who trembles, so the
path ends at a perfect equilibrium (van den Elzen and Talman, 1999). Where floats cannot follow it,
the game with small trembles is solved in integers. No answer is taken without a proof.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, count, islice, takewhile

import numpy as np

from grm_adapters import Game, Objects
from grm_adapters.forms.game import float_cells, floats_are_decimals
from grm_adapters.forms.rounding import as_meant
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.plan import luby, method_name
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.shrinking import RATIOS
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import (
    UNUSED,
    assess,
    make_exact,
    on_same_supports,
    pivot_exactly,
    scaled_values,
)
from grm_plugin.tables.outliers import shrunk_problem
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.restarts.running import Restarts
from grm_plugin.tables.solve import SUPPORT_TOLERANCE, one_equilibrium
from grm_validation.dominance import is_plainly_undominated

from .perfection import is_perfect_exactly, is_perfect_in_floats

# A path's turn, in multiply-adds: some tenths of a second, and enough for most games of 100x100.
_PATH_WORK = 10**9
# Integers are far slower, so they wait for a few paths, and then take about as long a turn.
_PATHS_ALONE, _PIVOTS_PER_TURN = 2, 500
# Ordinary games keep their supports from here down. Each failure squares it.
_FIRST_TREMBLE = Fraction(1, 10**20)
# The trembles' odds are drawn up to this, so that strategies which differ seldom tie.
_MOST_ODDS = 1000
# A prior is part Dirichlet draw. This keeps its weights far above the term that breaks ties.
_CONCENTRATION = 4.0
_OUT_OF_TIME = "this is an equilibrium, but maybe not a perfect one: time ran out; raise timeout"


def choose(game: Game, exact: bool, options: Options) -> tuple[Solution, str]:
    meant = as_meant(game)
    game, doubt = meant.game, ""
    found = one_equilibrium(game, exact, options)
    if not all(is_plainly_undominated(game, found.profile, player) for player in (0, 1)):
        problem = Problem(game, options.tol)
        # Exact arithmetic would take rounding at its word, and pivot long over the broken ties.
        in_floats = not (exact or problem.has_outliers) and _is_rounded(game)
        try:
            found = _first_proved(problem, found, in_floats, options)
            if not exact:
                found = problem.adopt(found, np.concatenate(found.profile).astype(float))
        except OutOfTime:
            doubt = _OUT_OF_TIME
    return replace(found, rounding_undone=meant.rounding_undone), doubt


def _is_rounded(game: Game) -> bool:
    return any(float_cells(game, p).any() and not floats_are_decimals(game, p) for p in (0, 1))


def _first_proved(problem: Problem, first: Solution, in_floats: bool, options: Options) -> Solution:
    """Return `first` if it is perfect, and otherwise another that is."""
    prove = _proved_in_floats if in_floats else _proved_exactly
    in_integers = _limits_of_trembles(problem.game, first, options)
    for attempt, rough in enumerate(chain([first], _path_ends(problem.game, first, options))):
        if rough and (found := prove(problem, rough, options.clock)):
            return found
        if attempt >= _PATHS_ALONE:
            for found in filter(None, islice(in_integers, _PIVOTS_PER_TURN)):
                return found
    raise OutOfTime


def _proved_in_floats(problem: Problem, rough: Solution, clock: Clock) -> Solution | None:
    kept = [own * (own > UNUSED) for own in rough.profile]
    found = problem.adopt(rough, np.concatenate([own / own.sum() for own in kept]))
    holds = found.converged and is_perfect_in_floats(problem.game, found.profile, clock)
    return found if holds else None


def _proved_exactly(problem: Problem, rough: Solution, clock: Clock) -> Solution | None:
    is_exact = rough.profile[0].dtype == object
    found = rough if is_exact else make_exact(problem.game, rough, problem.tol, clock)
    return found if is_perfect_exactly(problem.game, found.profile, clock) else None


def _path_ends(game: Game, first: Solution, options: Options) -> Iterator[Solution | None]:
    """Follow paths from priors around GRM's best point. None stands for one that was given up."""
    problem, random = Problem(game, SUPPORT_TOLERANCE), np.random.default_rng(options.seed)
    searched = shrunk_problem(problem, RATIOS[0])
    for attempt in takewhile(lambda _: options.clock.running(), count(1)):
        spread = [random.dirichlet(np.full(size, _CONCENTRATION)) for size in game.shape]
        path = Restarts(searched, options.seed + attempt)
        path.set_out((np.concatenate(first.approximation) + np.concatenate(spread)) / 2)
        end = path.best(path.advance(options.clock, _PATH_WORK * luby(attempt))).proposal
        led = replace(first, method=method_name("pivoting", first.steps))
        yield problem.adopt(led, end) if path.solved else None


def _limits_of_trembles(game: Game, near: Solution, options: Options) -> Iterator[Solution | None]:
    """Yield perfect equilibria in Fractions, and None for each pivot."""
    clock, random, tremble = options.clock, np.random.default_rng(options.seed), _FIRST_TREMBLE
    exact = replace(near, regret=0.0, gain=0.0, converged=True, method="exact-pivoting")
    while True:
        odds = [random.integers(1, _MOST_ODDS, size).tolist() for size in game.shape]
        slips = [tremble * as_fractions(own) for own in odds]
        pivots = pivot_exactly(_trembling(game, slips, clock), near.profile, clock)
        while (shaken := next(pivots)) is None:
            yield None
        trembles = [own + slip for own, slip in zip(shaken, slips, strict=True)]
        for profile in on_same_supports(game, shaken, clock):
            if is_perfect_exactly(game, profile, clock, trembles):
                yield replace(exact, profile=profile, payoffs=assess(game, profile, clock).payoffs)
        tremble *= tremble


def _trembling(game: Game, slips: list[Objects], clock: Clock) -> Game:
    """Return the game in which each strategy also earns what it does against the other's slips."""
    tables = []
    for player, own in enumerate(game.exact_payoffs):
        values, mass = scaled_values(game, player, slips[1 - player], clock)
        extra = np.array([Fraction(value, mass) for value in values])
        tables.append(own + np.expand_dims(extra, 1 - player))
    return Game(*tables)
