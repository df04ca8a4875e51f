"""The extreme equilibria of a game in which at most two players have a choice."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game, Ints, Objects, get_limits
from grm_adapters.forms.game import stacked, subgame
from grm_adapters.forms.labels import given_labels
from grm_adapters.forms.payoffs import over_one_denominator
from grm_adapters.forms.rounding import as_meant
from grm_plugin.dynamics.vertex_payoffs import contract
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.rational import integer_payoffs, matrix
from grm_plugin.search.solution import Solution
from grm_plugin.tables.dominance import undominated
from grm_plugin.tables.exact import Exact, assess, solve_supports, tight_strategies
from grm_plugin.tables.pure import pure_equilibria
from grm_plugin.tables.solve import one_equilibrium

from ..listing import Equilibria
from .components import bicliques, connected
from .faces import partners
from .vertices import OutOfRoom, VertexWalk, expected_bases

# A strategy as (numerator, denominator) pairs, since Fractions are slow to hash.
_Mix = tuple[tuple[int, int], ...]
_Pair = tuple[_Mix, _Mix]
# Beyond this the walk is unlikely to end, so `solve` has a turn first.
_MANY_BASES = 3e6
# Beyond these, even setting the walk up would take seconds.
_MOST_CELLS, _MOST_DIMENSIONS = 250_000, 150
_QUICK_BASES, _QUICK_SECONDS = 30_000, 3.0
BYTES_PER_EQUILIBRIUM = 2000


def extreme_equilibria(game: Game, kept: Sequence[Ints], clock: Clock) -> Equilibria:
    """`kept` holds the strategies that outlast strict dominance."""
    # The polytope that is walked is that of the player with fewer strategies.
    movers = sorted(range(len(kept)), key=lambda player: len(kept[player]))[-2:]
    found: dict[_Pair, Solution] = {}
    complete, each_takes = False, BYTES_PER_EQUILIBRIUM + 16 * sum(game.shape)
    with contextlib.suppress(OutOfTime, OutOfRoom):
        for solution in _finds(game, kept, movers, clock):
            found[_pair_of(solution, movers)] = solution
            clock.status = f"{len(found):,} equilibria"
            if len(found) * each_takes > get_limits().max_record_bytes:
                raise OutOfRoom
        complete = True
    return _grouped(found, complete, clock)


def quick_complete_list(game: Game) -> Equilibria | None:
    """Return every extreme equilibrium of a two-player game, if that takes only a moment."""
    if len(game.shape) != 2 or math.prod(game.shape) > _MOST_CELLS:
        return None
    clock, game = Clock(_QUICK_SECONDS), as_meant(game).game
    kept = undominated(stacked(game), clock)
    if expected_bases(*map(len, kept)) > _QUICK_BASES:
        return None
    found = extreme_equilibria(game, kept, clock)
    return found if found.complete else None


def _finds(game: Game, kept: Sequence[Ints], movers: list[int], clock: Clock) -> Iterator[Solution]:
    """The quickest to find come first. Pure equilibria are always extreme."""
    grace = clock.with_grace()
    for cell in pure_equilibria(game):
        yield _checked(game, [{j: Fraction(1)} for j in cell], "pure-enumeration", grace)
    if len(kept) == 2 and expected_bases(*map(len, kept)) > _MANY_BASES:
        yield from _solvers_find(game, clock)
    if math.prod(map(len, kept)) > _MOST_CELLS or (
        len(kept) > 1 and len(kept[movers[0]]) > _MOST_DIMENSIONS
    ):
        raise OutOfRoom
    for weights in _enumerate(game, kept, movers, clock):
        yield _checked(game, weights, "vertex-enumeration", clock)


def _enumerate(
    game: Game, kept: Sequence[Ints], movers: list[int], clock: Clock
) -> Iterator[list[dict[int, Fraction]]]:
    own, opposing = _tables(game, kept, movers)
    for vertex in VertexWalk(own, opposing, clock):
        for partner in partners(own, vertex, clock):
            # A lone player is the second mover; the first is then a bystander of our making.
            moves = dict(zip(movers[::-1], (partner, vertex.weights), strict=False))
            yield [
                {int(left[j]): weight for j, weight in moves.get(player, {0: Fraction(1)}).items()}
                for player, left in enumerate(kept)
            ]


def _tables(game: Game, kept: Sequence[Ints], movers: list[int]) -> list[Objects]:
    """Return the two movers' payoffs as positive integers, with a row per strategy of the first."""
    if len(kept) != 2:
        exact = subgame(game, kept).exact_payoffs
        shape = [1, *(len(kept[player]) for player in movers)][-2:]
        parts = [np.moveaxis(exact[player], movers[0], 0).reshape(shape) for player in movers]
        game, movers = Game(*[0 * parts[0], *parts][-2:]), [0, 1]
        kept = [np.arange(size) for size in shape]
    tables = [integer_payoffs(game, p, kept[p], kept[1 - p])[0] for p in movers]
    shifted = [table - table.min() for table in (tables[0], tables[1].T)]
    return [table + table.max() // 4 + 1 for table in shifted]


def _checked(game: Game, weights: list[dict[int, Fraction]], method: str, clock: Clock) -> Solution:
    clock.check()
    profile = tuple(np.full(size, Fraction(0), dtype=object) for size in game.shape)
    for whole, own in zip(profile, weights, strict=True):
        total = sum(own.values())
        whole[list(own)] = [weight / total for weight in own.values()]
    if len(profile) == 2:
        holds, payoffs, _ = assess(game, profile, clock)
    else:
        holds, payoffs = _assess_any(game, profile)
    if not holds:
        raise ArithmeticError(f"the enumeration listed {profile}, no equilibrium; please report it")
    floats = tuple(own.astype(float) for own in profile)
    return Solution(
        profile, payoffs, 0.0, True, method, floats, 0, 1, 0.0, _labels=given_labels(game)
    )


def _assess_any(game: Game, profile: tuple[Objects, ...]) -> tuple[bool, tuple[Fraction, ...]]:
    holds, payoffs = True, list[Any]()
    for player, own in enumerate(profile):
        used = [np.flatnonzero((each > 0) | (i == player)) for i, each in enumerate(profile)]
        weights = tuple(each[places] for each, places in zip(profile, used, strict=True))
        values = contract(subgame(game, used).exact_payoffs[player], weights, (player,))
        payoffs.append(values @ own)
        holds = holds and payoffs[-1] == values.max()
    return holds, tuple(payoffs)


def _solvers_find(game: Game, clock: Clock) -> Iterator[Solution]:
    """Yield `solve`'s answer, or an extreme equilibrium beside it."""
    first = one_equilibrium(game, True, Options(Clock(clock.seconds_left / 2), 1e-9))
    if not first.regret and _is_extreme(game, first.profile):
        yield first
    elif not first.regret:
        near = tuple(own.astype(float) for own in first.profile)
        corner = solve_supports(game, near, tight_strategies(game, near), clock, corner=True)
        if corner and _is_extreme(game, corner):
            holds, payoffs, _ = assess(game, corner, clock)
            if holds:
                yield replace(first, profile=corner, payoffs=payoffs)


def _is_extreme(game: Game, profile: Exact) -> bool:
    return all(_is_vertex(game, own, player) for player, own in enumerate(profile))


def _is_vertex(game: Game, weights: Objects, player: int) -> bool:
    support = np.flatnonzero(weights)
    table = integer_payoffs(game, 1 - player, range(game.shape[1 - player]), support)[0]
    values = table @ over_one_denominator(weights[support])[0]
    tight = table[values == values.max()]
    return bool(matrix(tight - table.min() + 1).rank() == len(support))


def _pair_of(found: Solution, movers: list[int]) -> _Pair:
    mixes = [tuple(map(Fraction.as_integer_ratio, found.profile[p])) for p in movers]
    return mixes[0], mixes[-1] if len(movers) == 2 else ()


def _grouped(found: dict[_Pair, Solution], complete: bool, clock: Clock) -> Equilibria:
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
    groups = [
        tuple(tuple(solutions[j] for j in each) for each in own) for own in (components, convex)
    ]
    return Equilibria(tuple(each for own in groups[0] for each in own), complete, *groups)
