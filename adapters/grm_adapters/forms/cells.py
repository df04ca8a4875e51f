"""Payoffs written cell by cell, as in a textbook, and how to tell them from an array a player."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Readings(NamedTuple):
    """Which meanings the shape of nested lists allows."""

    arrays: bool
    cells: bool


def first_of_each_level(nested: Any) -> list[Sequence[Any]]:
    # NumPy has no more axes, and a list that holds itself must not hang us.
    levels: list[Sequence[Any]] = []
    while isinstance(nested, list | tuple) and nested and len(levels) <= 64:
        levels.append(nested)
        nested = nested[0]
    return levels


def readings(nested: Any) -> Readings:
    shape = list(map(len, first_of_each_level(nested)))
    players = len(shape) - 1
    if players < 2:
        return Readings(arrays=True, cells=False)
    is_lone_matrix = players == 2 and shape[0] == 1
    return Readings(shape[0] == players or is_lone_matrix, shape[-1] == players)


def tuple_readings(nested: Any) -> Readings:
    """As `readings`, but only tuples suggest cells; and where arrays fit, only tuples in lists."""
    levels = first_of_each_level(nested)
    if len(levels) < 3 or not isinstance(levels[-1], tuple):
        return Readings(arrays=True, cells=False)
    arrays, cells = readings(nested)
    return Readings(arrays, cells and (not arrays or isinstance(levels[-2], list)))


def arrays_of_cells(cells: Any) -> list[Any]:
    """Return one payoff array per player."""
    remedy = "give rows of equal length, and in each cell a payoff for every player, as in (3, 0)"
    try:
        # As objects, so that one player's floats do not round another's integers.
        table = cells if isinstance(cells, np.ndarray) else np.array(cells, dtype=object)
    except ValueError:
        raise ValueError(f"the cells are ragged; {remedy}") from None
    if table.ndim < 2 or table.shape[-1] != table.ndim - 1:
        raise ValueError(f"the cells do not make a table with an axis for each player; {remedy}")
    arrays = list(np.moveaxis(table, -1, 0))
    return arrays if table is cells else [own.tolist() for own in arrays]
