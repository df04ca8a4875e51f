"""The extreme equilibria of a game in which at most two players have a choice."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game, Ints, Objects
from grm_adapters.forms.game import subgame
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.rational import integer_payoffs
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import assess, solve_supports, tight_strategies
from grm_plugin.tables.pure import pure_equilibria
from grm_plugin.tables.solve import one_equilibrium

from ..listing import Equilibria, most_equilibria
from .checking import ExactChecks
from .components import bicliques, connected
from .faces import partners
from .indifference import Indifference
from .vertices import OutOfRoom, VertexWalk, Weights, expected_bases

# A strategy as (numerator, denominator) pairs, since Fractions are slow to hash.
_Mix = tuple[tuple[int, int], ...]
_Pair = tuple[_Mix, _Mix]
# Beyond this the walk is unlikely to end, so `solve` has a turn first.
_MANY_BASES = 3e6
# Beyond these, even setting the walk up would take seconds.
_MOST_CELLS, _MOST_DIMENSIONS = 250_000, 150
_QUICK_BASES = 30_000


def extreme_equilibria(game: Game, kept: Sequence[Ints], clock: Clock) -> Equilibria:
    """`kept` holds the strategies that outlast strict dominance."""
    # The polytope that is walked is that of the player with fewer strategies.
    movers = sorted(range(len(kept)), key=lambda player: len(kept[player]))[-2:]
    found: dict[_Pair, Solution] = {}
    complete, room = False, most_equilibria(game)
    pair, places = _as_two_players(game, kept, movers)
    with contextlib.suppress(OutOfTime, OutOfRoom):
        for solution in _finds(game, kept, movers, clock):
            mixes = [solution.profile[player][own] for player, own in places]
            mixes = [np.array([Fraction(1)]), *mixes][-2:]
            # Supports of two sizes, as are common with ties, make no regular equilibrium.
            if np.count_nonzero(mixes[0]) == np.count_nonzero(mixes[1]):
                solution = replace(solution, index=Indifference(pair, mixes).index)
            found[pair_of(*mixes)] = solution
            clock.status = f"{len(found):,} equilibria"
            if len(found) > room:
                raise OutOfRoom
        complete = True
    return grouped(found, complete, clock)


def _as_two_players(
    game: Game, kept: Sequence[Ints], movers: list[int]
) -> tuple[Game, list[tuple[int, Any]]]:
    """Return the game among the movers, and whose strategies it has."""
    if len(kept) == 2:
        return game, [(0, ...), (1, ...)]
    exact = subgame(game, kept).exact_payoffs
    shape = [1, *(len(kept[player]) for player in movers)][-2:]
    parts = [np.moveaxis(exact[player], movers[0], 0).reshape(shape) for player in movers]
    return Game(*[0 * parts[0], *parts][-2:]), [(player, kept[player]) for player in movers]


def is_quick(kept: Sequence[Ints]) -> bool:
    """Tell whether the list takes only a moment, where at most two players have a choice."""
    sizes = sorted([1, *map(len, kept)])[-2:]
    return math.prod(sizes) <= _MOST_CELLS and expected_bases(*sizes) <= _QUICK_BASES


def _finds(game: Game, kept: Sequence[Ints], movers: list[int], clock: Clock) -> Iterator[Solution]:
    """The quickest to find come first. Pure equilibria are always extreme."""
    grace, checks = clock.with_grace(), ExactChecks(game)
    for cell in pure_equilibria(game):
        yield checks.cell(cell, grace)
    if len(kept) == 2 and expected_bases(*map(len, kept)) > _MANY_BASES:
        yield from _solvers_find(game, clock)
    if math.prod(map(len, kept)) > _MOST_CELLS or (
        len(kept) > 1 and len(kept[movers[0]]) > _MOST_DIMENSIONS
    ):
        raise OutOfRoom
    for weights in _enumerate(game, kept, movers, clock):
        yield checks.solution(weights, "vertex-enumeration", clock)


def _enumerate(
    game: Game, kept: Sequence[Ints], movers: list[int], clock: Clock
) -> Iterator[list[Weights]]:
    own, opposing = _tables(game, kept, movers)
    for vertex in VertexWalk(own, opposing, clock):
        for partner in partners(own, vertex, clock):
            # A lone player is the second mover; the first is then a bystander of our making.
            moves = dict(zip(movers[::-1], (partner, vertex.weights), strict=False))
            yield [
                {int(left[j]): weight for j, weight in moves.get(player, {0: 1}).items()}
                for player, left in enumerate(kept)
            ]


def _tables(game: Game, kept: Sequence[Ints], movers: list[int]) -> list[Objects]:
    """Return the two movers' payoffs as positive integers, with a row per strategy of the first."""
    if len(kept) != 2:
        game, movers = _as_two_players(game, kept, movers)[0], [0, 1]
        kept = [np.arange(size) for size in game.shape]
    tables = [integer_payoffs(game, p, kept[p], kept[1 - p])[0] for p in movers]
    shifted = [table - table.min() for table in (tables[0], tables[1].T)]
    return [table + table.max() // 4 + 1 for table in shifted]


def _solvers_find(game: Game, clock: Clock) -> Iterator[Solution]:
    """Yield `solve`'s answer, or an extreme equilibrium beside it."""
    first = one_equilibrium(game, True, Options(Clock(clock.seconds_left / 2), 1e-9))
    if not first.regret and Indifference(game, first.profile).is_extreme:
        yield first
    elif not first.regret:
        near = tuple(own.astype(float) for own in first.profile)
        corner = solve_supports(game, near, tight_strategies(game, near), clock, corner=True)
        if corner and Indifference(game, corner).is_extreme:
            holds, payoffs, _ = assess(game, corner, clock)
            if holds:
                yield replace(first, profile=corner, payoffs=payoffs)


def pair_of(first: Objects, second: Objects) -> _Pair:
    return tuple(map(Fraction.as_integer_ratio, first)), tuple(
        map(Fraction.as_integer_ratio, second)
    )


def grouped(found: dict[_Pair, Solution], complete: bool, clock: Clock) -> Equilibria:
    def order(pair: _Pair) -> tuple[int, list[list[int]], _Pair]:
        supports = [np.flatnonzero(own).tolist() for own in found[pair].approximation]
        return sum(map(len, supports)), supports, pair

    pairs = sorted(found, key=order)
    components, solutions = connected(pairs), [found[pair] for pair in pairs]
    for component in components:
        for member in component if len(component) > 1 else ():
            solutions[member] = replace(solutions[member], in_continuum=True)
    try:
        grace = clock.with_grace()
        convex = [each for component in components for each in bicliques(pairs, component, grace)]
    except OutOfTime:
        convex, complete = [], False
    sets, convex_sets = (
        tuple(tuple(solutions[j] for j in each) for each in own) for own in (components, convex)
    )
    return Equilibria(tuple(each for own in sets for each in own), complete, sets, convex_sets)
