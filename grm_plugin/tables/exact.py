"""A two-player answer in floats made exact, in integer arithmetic."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats, Game, Ints, Objects, Profile
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.plan import luby
from grm_plugin.search.rational import Tableau, as_fractions, integer_payoffs, matrix, solve_exactly
from grm_plugin.search.solution import Solution
from grm_validation.metrics import SAME_DISTANCE, distance

Exact = tuple[Objects, ...]
TIE, UNUSED = 1e-8, 1e-13
# Up to this many strategies, one path in the whole game beats several in growing parts.
_SMALL = 40
_CELLS_PER_BLOCK = 50_000
# Of a pivot, on the scale of a kernel's multiply-adds.
PIVOT_WORK_PER_STRATEGY = 20_000


class Assessment(NamedTuple):
    is_equilibrium: bool
    payoffs: tuple[Fraction, ...]
    best_responses: list[int]


def make_exact(game: Game, solution: Solution, tol: float, clock: Clock) -> Solution:
    """Return the exact equilibrium beside `solution`, or else another that is marked as moved.

    Out of time, its floats are returned as Fractions.
    """
    try:
        clock.check()
        near, method = solution.profile, solution.method
        for profile in on_same_supports(game, near, clock):
            if (found := assess(game, profile, clock)).is_equilibrium:
                method += "" if solution.converged else "+exact-weights"
                break
        else:
            profile = next(filter(None, pivot_exactly(game, near, clock)))
            found = assess(game, profile, clock)
            method = method.removesuffix("+exact-pivoting") + "+exact-pivoting"
        moved = solution.converged and distance(profile, near) > SAME_DISTANCE
        trace = solution._trace + ((method, 0, 0.0),) * (method != solution.method)
        exact = replace(solution, regret=0.0, gain=0.0, converged=True, method=method)
        return replace(exact, profile=profile, payoffs=found.payoffs, moved=moved, _trace=trace)
    except OutOfTime:
        return unverified(solution, tol)


def unverified(solution: Solution, tol: float) -> Solution:
    """Return the floats as Fractions, with a regret that does not read as exactly zero."""
    regret = max(solution.regret, float(np.finfo(float).eps))
    return replace(
        solution,
        profile=tuple(map(as_fractions, solution.profile)),
        payoffs=tuple(map(Fraction, solution.payoffs)),
        regret=regret,
        converged=regret <= tol,
    )


def on_same_supports(game: Game, near: Profile, clock: Clock) -> Iterator[Exact]:
    """Keep tied what ties in floats. As such a tie may be none, then only what is in use."""
    tight, used = tight_strategies(game, near), [weights_in_use(game, own).tolist() for own in near]
    for indifferent in [tight] if used == tight else [tight, used]:
        if profile := solve_supports(game, near, indifferent, clock):
            yield profile


def weights_in_use(game: Game, weights: Floats) -> Ints:
    return np.flatnonzero(weights > (0.0 if conditioned(game).has_outliers else UNUSED))


def assess(game: Game, profile: Exact, clock: Clock) -> Assessment:
    stable, payoffs, responses = True, [], []
    for player in range(2):
        values, mass = scaled_values(game, player, profile[1 - player], clock)
        responses.append(max(range(len(values)), key=values.__getitem__))
        best = values[responses[-1]]
        stable = stable and all(values[j] == best for j in np.flatnonzero(profile[player]))
        payoffs.append(Fraction(best, mass))
    return Assessment(stable, tuple(payoffs), responses)


def scaled_values(
    game: Game, player: int, opposing: Objects, clock: Clock
) -> tuple[list[Fraction | int], int]:
    """Return a player's vertex payoffs times a whole number, and that number."""
    support = np.flatnonzero(opposing)
    weights, mass = over_one_denominator(opposing[support])
    column, height = matrix(weights[:, None]), _CELLS_PER_BLOCK // len(support) + 1
    values: list[Fraction | int] = []
    for top in range(0, game.shape[player], height):
        clock.check()
        rows = range(top, min(top + height, game.shape[player]))
        table, common = integer_payoffs(game, player, rows, support)
        sums = map(int, (matrix(table) * column).entries())
        values += sums if common == 1 else (Fraction(each, common) for each in sums)
    return values, mass


def tight_strategies(game: Game, profile: Profile) -> list[list[int]]:
    """Return each player's strategies that are used, or tie with the best as far as floats tell."""
    table, scales = conditioned(game).table, conditioned(game).scales
    tight = []
    for player, (origin, ordinary) in enumerate(scale.ordinary for scale in scales):
        support = np.flatnonzero(profile[1 - player])
        floats: Floats = (table[player].T if player else table[player])[:, support]
        values = (floats - origin) @ profile[1 - player][support]
        tied = np.flatnonzero(values >= values.max() - TIE * ordinary)
        tight.append(np.union1d(tied, weights_in_use(game, profile[player])).tolist())
    return tight


def solve_supports(
    game: Game,
    near: Profile,
    tight: Sequence[Any],
    clock: Clock,
    corner: bool = False,
    types: Sequence[Ints] | None = None,
) -> Exact | None:
    """Keep the supports of `near`, and make each player indifferent between `tight` strategies.

    Weights that ties leave free stay where they are or, for a `corner`, become zero. Where
    strategies have `types`, every type mixes on its own.
    """
    profile, types = [], types or [np.zeros(size, int) for size in game.shape]
    for player, weights in enumerate(near):
        clock.check()
        support = weights_in_use(game, weights)
        table = integer_payoffs(game, 1 - player, tight[1 - player], support)[0]
        gaps = less_first(table, types[1 - player][tight[1 - player]])
        sums = types[player][support] == np.unique(types[player])[:, None]
        system, right = (
            np.vstack([gaps, sums.astype(int).astype(object)]),
            [0] * len(gaps) + [1] * len(sums),
        )
        solved = solve_exactly(
            system, right, None if corner else map(simple_weight, weights[support])
        )
        if solved is None or min(solved[0]) < 0:
            return None
        profile.append(np.full(len(weights), Fraction(0), dtype=object))
        profile[-1][support] = [Fraction(numerator, solved[1]) for numerator in solved[0]]
    return tuple(profile)


def less_first(rows: Objects, types: Ints) -> Objects:
    """Take each type's first row from its others, and drop it."""
    firsts = np.searchsorted(types, types)
    later = firsts != np.arange(len(types))
    gaps: Objects = rows[later] - rows[firsts[later]]
    return gaps


def simple_weight(weight: float) -> Fraction:
    """Return a short fraction within a billionth of a weight."""
    exact = Fraction(weight)
    short = (exact.limit_denominator(10**digits) for digits in (3, 6, 9))
    return next((each for each in short if abs(each - exact) <= 1e-9 * weight), exact)


def pivot_exactly(game: Game, near: Profile, clock: Clock) -> Iterator[Exact | None]:
    """Solve the game on the supports of `near`, and add best responses until none gains.

    This is for payoffs that differ by less than floats can tell. It yields None for each pivot,
    and at last the equilibrium.
    """
    whole_game = sum(game.shape) <= _SMALL
    kept = [np.flatnonzero((own > UNUSED) | whole_game).tolist() for own in near]
    while True:
        tables = [integer_payoffs(game, p, kept[p], kept[1 - p])[0] for p in (0, 1)]
        parts = None
        for parts in _restarted_paths([table - table.min() + 1 for table in tables]):
            clock.check()
            if parts is None:
                yield None
        assert parts is not None
        profile = tuple(np.full(size, Fraction(0), dtype=object) for size in game.shape)
        for whole, own, part in zip(profile, kept, parts, strict=True):
            whole[own] = part
        found = assess(game, profile, clock)
        if found.is_equilibrium:
            yield profile
            return
        kept = [
            sorted({*own, response})
            for own, response in zip(kept, found.best_responses, strict=True)
        ]


def _restarted_paths(tables: list[Objects]) -> Iterator[Exact | None]:
    """Drop one label after another with a growing budget, since a few paths are very long."""
    size = sum(tables[0].shape)
    for attempt in count(1):
        path = _lemke_howson(tables, (attempt - 1) % size)
        for _, found in zip(range(2 * size * luby(attempt)), path, strict=False):
            yield found
            if found is not None:
                return


def _lemke_howson(tables: list[Objects], dropped: int) -> Iterator[Exact | None]:
    """`tables[p]` is positive, with a row per strategy of p. The row player's labels come first."""
    m, n = tables[0].shape
    tableaux = [Tableau(tables[1], [1] * n), Tableau(tables[0], [1] * m)]
    side, label = int(dropped >= m), dropped
    while True:
        # The second tableau numbers the column player's strategies first.
        entering = (label - side * m) % (m + n)
        label = (tableaux[side].enter(entering) + side * m) % (m + n)
        if label == dropped:
            break
        side = 1 - side
        yield None
    levels = [tableau.levels() for tableau in tableaux]
    yield tuple(
        as_fractions(levels[p].get(j, 0) for j in range(size)) for p, size in enumerate((m, n))
    )
