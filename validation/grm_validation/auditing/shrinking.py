"""From a game that breaks a law to a small one with simple numbers that still does.

Hypothesis shrinks the choices that drew a game, so it cannot strike out a column or turn huge
units into plain ones. These moves work on the table itself.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from grm_adapters import Game, Objects
from grm_adapters.forms.game import stacked

from .claims import exact_table, game_within
from .relations import Relation, strictest_kept

_Move = Callable[[Objects], Iterator[Objects]]
_TEN = Fraction(10)
# Powers of ten by which units change: long strides first, as each success may cost a hang.
_STRIDES = (-8, 8, -3, 3, -1, 1)


@lru_cache(4096)
def _written(number: float) -> tuple[int, int]:
    """Return the size of a number as whole digits times a power of ten."""
    _, digits, exponent = Decimal(repr(number)).normalize().as_tuple()
    return int("".join(map(str, digits))), int(exponent)


def _complexity(payoffs: Any) -> tuple[int, ...]:
    numbers = [each for each in payoffs.astype(float).ravel().tolist() if each]
    written = list(map(_written, numbers))
    length = sum(len(str(digits)) + abs(exponent) for digits, exponent in written)
    negatives = sum(each < 0 for each in numbers)
    return payoffs[0].size, length, sum(digits for digits, _ in written), negatives


def complexity(game: Game) -> tuple[int, ...]:
    """Fewer cells come first, then shorter numbers, smaller digits and fewer minus signs."""
    return _complexity(stacked(game))


def simplified(game: Game, claims: tuple[str, ...], breaks: Callable[[Game], bool]) -> Game:
    """Return a game that `breaks` the law, and that no move simplifies further."""
    relation = strictest_kept(exact_table(game))

    def improved(move: _Move) -> Game | None:
        for table in _variants(move(exact_table(game)), relation):
            simpler = _complexity(table) < complexity(game) and game_within(table, claims)
            if simpler and complexity(simpler) < complexity(game) and breaks(simpler):
                return simpler
        return None

    before = None
    while game is not before:
        before = game
        while better := improved(_without_a_strategy):
            game = better
        for move in _moves_on_numbers(game.shape):
            while better := improved(move):
                game = better
    return game


def _variants(tables: Iterator[Objects], relation: Relation | None) -> Iterator[Objects]:
    """A fault may need the relation between the payoffs, which a move would spoil.

    A solver that falls back on its first strategy may be right by luck in one order of them.
    """
    for moved in tables:
        for table in [moved, relation(moved)] if relation else [moved]:
            yield table
            yield np.flip(table, tuple(range(1, table.ndim)))


def _without_a_strategy(table: Objects) -> Iterator[Objects]:
    """Take it from one player, or from all alike."""
    sizes = table.shape[1:]
    for axis, size in enumerate(sizes, 1):
        for strategy in range(size) if size > 1 else ():
            yield np.delete(table, strategy, axis)
    for strategy in range(sizes[0]) if min(sizes) == max(sizes) > 1 else ():
        kept = [np.delete(range(size), strategy) for size in sizes]
        yield table[np.ix_(np.arange(len(table)), *kept)]


def _moves_on_numbers(shape: tuple[int, ...]) -> Iterator[_Move]:
    yield _in_other_units
    for player in range(len(shape)):
        yield partial(_with_other_payoffs, player)
    for cell in np.ndindex(len(shape), *shape):
        yield partial(_with_other_number, cell)


def _in_other_units(table: Objects) -> Iterator[Objects]:
    yield table * 0
    yield table - table.min()
    for stride in _STRIDES:
        yield table * _TEN**stride


def _with_other_payoffs(player: int, table: Objects) -> Iterator[Objects]:
    for own in _simpler_payoffs(table[player], player):
        yield np.array([*table[:player], own, *table[player + 1 :]])


def _simpler_payoffs(own: Objects, player: int) -> Iterator[Objects]:
    values, low = sorted(set(own.flat)), own.min()
    ranks = np.frompyfunc(lambda value: Fraction(values.index(value)), 1, 1)(own)
    unit = min((_unit(value) for value in values if value), default=Fraction(1))
    yield from _in_other_units(own)
    # What depends on the others' choices alone changes no equilibrium.
    above_worst = own - own.min(axis=player, keepdims=True)
    yield from (above_worst, own - own.max(axis=player, keepdims=True), low + above_worst)
    yield from (ranks, ranks - ranks.max(), ranks * unit, low + ranks * unit)
    yield from (own - low + offset for offset in _simpler_numbers(low))
    yield from (own // (step * unit) * unit for step in (10, 3, 2))


def _with_other_number(cell: tuple[int, ...], table: Objects) -> Iterator[Objects]:
    """Change one payoff, or else all those of its player that tie with it."""
    player, old = cell[0], table[cell]
    ties = np.zeros(table.shape, dtype=bool)
    ties[player] = table[player] == old
    places: list[Any] = [cell, ties] if ties.sum() > 1 else [cell]
    for new in dict.fromkeys([*_simpler_numbers(old), *sorted(table[player].flat)]):
        for where in places:
            changed = table.copy()
            changed[where] = new
            yield changed


def _unit(number: Fraction) -> Fraction:
    """Return the worth of the last digit that is not 0."""
    return _TEN ** _written(float(number))[1]


def _simpler_numbers(number: Fraction) -> Iterator[Fraction]:
    digits, unit = _written(float(number))[0], _unit(number) * (-1 if number < 0 else 1)
    first_place = 10 ** (len(str(digits)) - 1)
    yield from (*map(Fraction, (0, 1, -1, 2, 3)), -number)
    yield from (number * _TEN**stride for stride in _STRIDES)
    for fewer in (1, first_place, digits - digits % first_place, digits // 2, digits - 1):
        yield fewer * unit
