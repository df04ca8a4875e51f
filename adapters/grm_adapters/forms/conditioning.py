"""Payoffs from which floats give a game's true regrets."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .game import Game, exact_cells, floats_are_decimals, has_exact_floats, stacked
from .payoffs import Floats, as_float, offset_swamps_range
from .scale import STRETCH, PayoffScale, scale_of

# Beyond these, sums of payoffs may overflow or lose digits. Powers of two rescale them exactly.
_LARGEST, _SMALLEST = 1e290, 1e-290
_LARGE_UNIT, _SMALL_UNIT = Fraction(2**64), Fraction(1, 2**900)


class Conditioned(NamedTuple):
    """A table of payoffs. The next three have an entry per player."""

    table: Floats
    bounds: Floats
    scales: list[PayoffScale]
    # What one unit of the table is worth in the game.
    units: list[Fraction | int]
    has_outliers: bool


def conditioned(game: Game) -> Conditioned:
    """Return the game's own floats, unless they blur its exact payoffs or near overflow.

    Such a player's payoffs are shifted and rescaled before they are rounded.
    """
    known: Conditioned | None = game.__dict__.get("_conditioned_payoffs")
    if known is not None:
        return known
    table, bounds = stacked(game), game._bounds
    scales, units = [], list[Fraction | int]()
    changed = has_outliers = False
    for player, (low, high) in enumerate(bounds):
        scale, unit = _own_scale(game, player, given := table[player], low, high)
        if not has_exact_floats(game, player):
            scale.exact_values = partial(_exact_values, game, player, unit)
        scales.append(scale)
        units.append(unit)
        changed |= scale.payoffs is not given
        has_outliers |= scale.has_outliers
    if changed:
        table = np.array([scale.payoffs for scale in scales])
        table.flags.writeable = False
        bounds = tuple((scale.low, scale.payoffs.max()) for scale in scales)
    known = Conditioned(table, np.array(bounds), scales, units, has_outliers)
    game.__dict__["_conditioned_payoffs"] = known
    return known


def ordinary_ranges(game: Game) -> list[float]:
    """Return the range of each player's ordinary payoffs, in the game's units."""
    found = conditioned(game)
    pairs = zip(found.scales, found.units, strict=True)
    return [min(own.ordinary.range * as_float(unit), _LARGEST) for own, unit in pairs]


def _exact_values(game: Game, player: int, unit: Fraction | int, cells: Any) -> list[Fraction]:
    return sorted({value / unit for value in exact_cells(game, player, cells)})


def _own_scale(
    game: Game, player: int, payoffs: Floats, low: float, high: float
) -> tuple[PayoffScale, Fraction | int]:
    unit: Fraction | int = 1
    if not has_exact_floats(game, player) and offset_swamps_range(low, high):
        exact = exact_cells(game, player, ...)
        exact -= exact.min()
        unit = exact.max() or 1
        scale = scale_of((exact / unit).astype(float), player)
    elif high > _LARGEST or low < -_LARGEST or 0 < high - low < _SMALLEST:
        unit = _SMALL_UNIT if high - low < _SMALLEST and abs(high) < 1 else _LARGE_UNIT
        scale = scale_of(payoffs / float(unit), player)
    else:
        scale = PayoffScale(payoffs, low, high, player)
    if not scale.has_outliers:
        return scale, unit
    origin, width = scale.ordinary
    blurred = abs(origin) / STRETCH > width
    if blurred and (not has_exact_floats(game, player) or floats_are_decimals(game, player)):
        exact = exact_cells(game, player, ...)
        exact -= exact.item(int(np.argmax(scale.payoffs == origin)))
        scale = scale_of((exact / unit).astype(float), player)
    return scale, unit
