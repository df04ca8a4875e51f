"""An equilibrium of any number of players in Fractions, where it has them.

Newton's method, with residuals in integers, adds digits to the floats. Continued
fractions then suggest the weights, and these are checked exactly.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from grm_adapters import Floats, Game, Ints, Objects, split
from grm_adapters.forms.game import exact_cells
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.dynamics.vertex_payoffs import contract
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.solution import Solution
from grm_validation.metrics import SAME_DISTANCE, distance

from .exact import TIE, simple_weight, weights_in_use

_MOST_DIGITS = 300
IRRATIONAL = f"seems to be irrational, since no fractions of up to {_MOST_DIGITS} digits fit it"
# Each step gains some twelve digits, unless the equations are ill-conditioned.
_DIGITS_PER_STEP = 10
# At a root of high order, floats are too rough for anything but the simplest fractions.
_ROUGH_DENOMINATORS, _ROUGH_DISTANCE = (10, 1000), 1e-3


def in_fractions(game: Game, found: Solution, clock: Clock) -> Solution | None:
    """Return the exact equilibrium beside `found`, unless that seems to be irrational."""
    floats = [own.astype(float) for own in found.profile]
    used = [weights_in_use(game, own) for own in floats]
    near = [own[places] for own, places in zip(floats, used, strict=True)]
    tables, units = [], []
    for player, size in enumerate(game.shape):
        clock.check()
        cells = np.ix_(*used[:player], np.arange(size), *used[player + 1 :])
        table, unit = over_one_denominator(exact_cells(game, player, cells))
        tables.append(table)
        units.append(unit)
    rough = ([_nearest(own, most) for own in near] for most in _ROUGH_DENOMINATORS)
    for weights in itertools.chain(_refined(tables, used, near, clock), rough):
        if min(map(min, weights)) < 0 or not all(map(any, weights)):
            continue
        weights = list(map(as_fractions, weights))
        values = _values(tables, weights)
        earned = [own[places] @ mix for own, places, mix in zip(values, used, weights, strict=True)]
        if earned == list(map(max, values)) and distance(weights, near) < _ROUGH_DISTANCE:
            profile = tuple(np.full(size, Fraction(0), dtype=object) for size in game.shape)
            for whole, places, mix in zip(profile, used, weights, strict=True):
                whole[places] = mix
            payoffs = tuple(map(Fraction.__truediv__, earned, units))
            moved = found.converged and distance(weights, near) > SAME_DISTANCE
            exact = replace(found, regret=0.0, gain=0.0, converged=True, behavior=None)
            return replace(exact, profile=profile, payoffs=payoffs, moved=bool(moved))
    return None


def _values(tables: Sequence[Objects], weights: Sequence[Objects]) -> list[Objects]:
    return [contract(table, weights, (player,)) for player, table in enumerate(tables)]


def _nearest(weights: Floats | Objects, most: int) -> Objects:
    return np.array([Fraction(weight).limit_denominator(most) for weight in weights])


def _ties(
    tables: list[Objects], used: list[Ints], near: list[Floats]
) -> Iterator[tuple[int, int, Fraction, Floats]]:
    """Yield each tie with a player's first strategy: who, which, its size and its gradient."""
    for player, table in enumerate(tables):
        for j in range(table.shape[player]):
            gaps = table.take([j], player) - table.take(used[player][:1], player)
            unit = np.abs(gaps).max() or 1
            floats = (gaps / unit).astype(float).repeat(len(near[player]), player)
            gap, size = (float(contract(each, near, ())) for each in (floats, np.abs(floats)))
            if size and (j in used[player] or abs(gap) <= TIE * size):
                gradient = np.concatenate([contract(floats, near, (i,)) for i in range(len(near))])
                yield player, j, unit * Fraction(size), gradient / size


def _refined(
    tables: list[Objects], used: list[Ints], near: list[Floats], clock: Clock
) -> Iterator[list[Objects]]:
    """Keep tied what ties in floats. Weights that the ties leave free become simple fractions."""
    from scipy.linalg import qr

    ties, point, counts = (
        list(_ties(tables, used, near)),
        np.concatenate(near),
        list(map(len, near)),
    )
    sums = np.eye(len(near)).repeat(counts, axis=1)
    jacobian = np.vstack([*(gradient for *_, gradient in ties), sums]) * point
    _, triangle, order = qr(jacobian, pivoting=True)
    bound = order[: (np.abs(triangle.diagonal()) > TIE).sum()]
    inverse = np.linalg.pinv(jacobian[:, bound]) * point[bound, None]

    # A fraction shows itself in twice its own digits.
    steps = 2 * _MOST_DIGITS // _DIGITS_PER_STEP
    one = 10 ** ((steps + 2) * _DIGITS_PER_STEP)
    scaled = np.array([round(simple_weight(weight) * one) for weight in point], dtype=object)
    weights: list[Objects] = list(split(scaled, counts))
    for step in range(1, steps + 1):
        clock.check()
        values, mass = _values(tables, weights), one ** (len(near) - 1)
        errors = [(values[i][j] - values[i][used[i][0]]) / (size * mass) for i, j, size, _ in ties]
        errors += [Fraction(sum(own) - one, one) for own in weights]
        largest = max(map(abs, errors)) or 1
        change = inverse @ [float(each / largest) for each in errors]
        for place, each in zip(bound, change, strict=True):
            scaled[place] -= round(Fraction(each) * largest * one)
        if step.bit_count() == 1 or step == steps:
            most = 10 ** (step * _DIGITS_PER_STEP // 2)
            yield [_nearest(own * Fraction(1, one), most) for own in weights]
