"""A two-player answer in floats made exact, in integer arithmetic.

Throughout, `tables[p]` has a row per strategy of player p and a column per opposing strategy.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Game
from grm_adapters.game import conditioned, exact_cells
from grm_adapters.payoffs import Objects

from ._clock import Clock
from ._solution import Solution

Exact = tuple[Any, ...]
_TIE = 1e-8


class _OutOfTime(Exception):
    pass


class _Assessment(NamedTuple):
    is_equilibrium: bool
    payoffs: tuple[Fraction, ...]
    best_responses: list[int]


def require_two_players(game: Game) -> None:
    if len(game.shape) != 2:
        raise ValueError(
            f"an exact answer needs two players and this game has {len(game.shape)}, so its "
            f"equilibria may be irrational; leave exact out"
        )


def make_exact(game: Game, solution: Solution, tol: float, clock: Clock) -> Solution:
    """Return the exact equilibrium beside `solution`; out of time, its floats as Fractions."""
    try:
        _check(clock)
        profile, method = _solve_support(game, solution, clock), solution.method
        if profile is None or not (found := _assess(game, profile, clock)).is_equilibrium:
            profile, found = _grow_subgame(game, solution, clock)
            method += "+exact-pivoting"
        payoffs, regret = found.payoffs, 0.0
    except _OutOfTime:
        profile, method = tuple(map(as_fractions, solution.profile)), solution.method
        payoffs = tuple(map(Fraction, solution.payoffs))
        # Unverified, so the regret must not read as exactly zero.
        regret = max(solution.regret, float(np.finfo(float).eps))
    return replace(
        solution,
        profile=profile,
        payoffs=payoffs,
        regret=regret,
        converged=regret <= tol,
        method=method,
    )


def as_fractions(weights: Any) -> Objects:
    """Return weights as Fractions that sum to exactly 1."""
    exact = [Fraction(weight) for weight in weights]
    total = sum(exact)
    return np.array([weight / total for weight in exact], dtype=object)


def _check(clock: Clock) -> None:
    if not clock.running():
        raise _OutOfTime


def _table(game: Game, player: int, own: Any, opposing: Any, clock: Clock) -> Objects:
    """Return part of a player's exact payoffs. Converting all of a large game would be slow."""
    rows = []
    for strategy in own:
        _check(clock)
        cells = (strategy, opposing) if player == 0 else (opposing, strategy)
        rows.append(exact_cells(game, player, cells))
    return np.array(rows, dtype=object)


def _positive_integers(table: Objects) -> Objects:
    common = math.lcm(*{value.denominator for value in table.flat})
    integers = [value.numerator * (common // value.denominator) for value in table.flat]
    shift = 1 - min(integers)
    return np.array([value + shift for value in integers], dtype=object).reshape(table.shape)


def _assess(game: Game, profile: Exact, clock: Clock) -> _Assessment:
    stable, payoffs, responses = True, [], []
    for player in range(2):
        opposing = profile[1 - player]
        support = np.flatnonzero(opposing)
        common = math.lcm(*(weight.denominator for weight in opposing))
        weights = np.array([int(weight * common) for weight in opposing[support]], dtype=object)
        values = np.array(
            [
                _table(game, player, [j], support, clock)[0] @ weights
                for j in range(game.shape[player])
            ]
        )
        payoffs.append(profile[player] @ values / common)
        responses.append(int(np.argmax(values)))
        stable = stable and values.max() / common == payoffs[-1]
    return _Assessment(stable, tuple(payoffs), responses)


def _pivot(tableau: Objects, row: int, column: int, divisor: int, clock: Clock) -> int:
    """Pivot without fractions (Bareiss), and return the divisor for the next pivot."""
    pivot: int = tableau[row, column]
    for other in range(len(tableau)):
        if other != row:
            _check(clock)
            combined = tableau[other] * pivot - tableau[other, column] * tableau[row]
            tableau[other] = combined // divisor
    return pivot


def _solve_support(game: Game, solution: Solution, clock: Clock) -> Exact | None:
    """Keep the supports, and make the opponent's tightest strategies exactly indifferent."""
    table, bounds = conditioned(game)
    profile = []
    for player, weights in enumerate(solution.profile):
        opponent, support = 1 - player, np.flatnonzero(weights > 1e-13)
        floats = (table[opponent].T if opponent else table[opponent])[:, support]
        values = (floats - bounds[opponent, 0]) @ weights[support]
        slacks = np.where(solution.profile[opponent] > 1e-13, -1.0, values.max() - values)
        tight = np.argsort(slacks, kind="stable")[
            : np.sum(slacks <= _TIE * np.ptp(bounds[opponent]))
        ]
        system = _positive_integers(_table(game, opponent, tight, support, clock))
        tableau = np.hstack([system, np.ones((len(tight), 1), dtype=object)])
        divisor, basic, unused = 1, {}, list(range(len(tight)))
        for column in range(len(support)):
            row = next((row for row in unused if tableau[row, column]), None)
            if row is not None:
                unused.remove(row)
                divisor, basic[support[column]] = _pivot(tableau, row, column, divisor, clock), row
        exact = [
            Fraction(tableau[basic[j], -1], divisor) if j in basic else 0
            for j in range(len(weights))
        ]
        if min(exact) < 0:
            return None
        profile.append(as_fractions(exact))
    return tuple(profile)


def _grow_subgame(game: Game, solution: Solution, clock: Clock) -> tuple[Exact, _Assessment]:
    """Solve the game on the supports exactly, and add best responses until none gains.

    This is for payoffs that differ by less than floats can tell.
    """
    kept = [np.flatnonzero(own).tolist() for own in solution.profile]
    while True:
        tables = [_positive_integers(_table(game, p, kept[p], kept[1 - p], clock)) for p in (0, 1)]
        profile = tuple(np.full(size, Fraction(0), dtype=object) for size in game.shape)
        for whole, own, part in zip(profile, kept, _lemke_howson(tables, clock), strict=True):
            whole[own] = part
        found = _assess(game, profile, clock)
        if found.is_equilibrium:
            return profile, found
        kept = [
            sorted({*own, response})
            for own, response in zip(kept, found.best_responses, strict=True)
        ]


def _lemke_howson(tables: list[Objects], clock: Clock) -> Exact:
    """Columns are labels: the row player's strategies, then the column player's."""
    m, n = tables[0].shape
    ones = [np.ones((size, 1), dtype=object) for size in (n, m)]
    tableaux = [
        np.hstack([tables[1], np.eye(n, dtype=object), ones[0]]),
        np.hstack([np.eye(m, dtype=object), tables[0], ones[1]]),
    ]
    slacks = [range(m, m + n), range(m)]
    bases, divisors = [list(own) for own in slacks], [1, 1]
    side = label = 0
    while True:
        tableau = tableaux[side]
        rows = [row for row in range(len(tableau)) if tableau[row, label] > 0]
        # The lexicographic rule: ties in the ratio are broken by the slack columns.
        for column in (-1, *slacks[side]):
            ratios = [Fraction(tableau[row, column], tableau[row, label]) for row in rows]
            least = min(ratios)
            rows = [row for row, ratio in zip(rows, ratios, strict=True) if ratio == least]
        divisors[side] = _pivot(tableau, rows[0], label, divisors[side], clock)
        label, bases[side][rows[0]] = bases[side][rows[0]], label
        if label == 0:
            break
        side = 1 - side
    levels = [dict(zip(own, t[:, -1], strict=True)) for own, t in zip(bases, tableaux, strict=True)]
    return tuple(as_fractions([levels[p].get(j, 0) for j in slacks[1 - p]]) for p in (0, 1))
