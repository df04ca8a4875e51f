"""Payoffs as a textbook sets them: a row and a column for the first two players' strategies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numbers import Numerals
from .sections import MORE, MOST_ROWS, Section, Struck, listed

BEST_RESPONSE = "*"
# For rows and for columns: up to how many are all shown, and how many are shown of more.
_ROOM = ((20, 10), (12, 6))
# The lines that a further table takes beside its rows.
_TABLE_FRAME = 3


def corner(shape: Sequence[int], full: bool) -> tuple[int, ...]:
    """Return how many of each player's first strategies to show."""
    if full:
        return tuple(shape)
    sizes = [
        size if size <= whole else part for size, (whole, part) in zip(shape, _ROOM, strict=False)
    ]
    tables = MOST_ROWS // (sizes[0] + _TABLE_FRAME)
    for size in shape[2:]:
        sizes.append(min(size, tables))
        tables //= sizes[-1]
    return tuple(sizes)


def shows_whole(shape: tuple[int, ...], full: bool = False) -> bool:
    return corner(shape, full) == shape


def payoff_tables(
    players: Sequence[str],
    strategies: Sequence[Sequence[str]],
    payoffs: Sequence[NDArray[Any]],
    best: Sequence[NDArray[np.bool_]] | None,
    numerals: Numerals,
    rounds: Mapping[tuple[int, int], int] = {},
) -> list[Section]:
    """Lay out a corner of the players' `payoffs`, with a table for each choice of the others.

    `rounds` says when a player's strategy was removed. Its cells are struck out.
    """

    def when(player: int, j: int) -> str:
        return f"(round {rounds[player, j]})" if (player, j) in rounds else ""

    def label(player: int, j: int) -> str:
        text = strategies[player][j]
        return Struck(text, when(player, j)) if when(player, j) else text

    def cell(*index: int) -> str:
        text = ", ".join(
            numerals.payoff(own.item(index)) + (BEST_RESPONSE if best and best[i][index] else "")
            for i, own in enumerate(payoffs)
        )
        return Struck(text) if any(each in rounds for each in enumerate(index)) else text

    shape = payoffs[0].shape
    cut = [[MORE] * (size < len(own)) for size, own in zip(shape, strategies, strict=True)]
    if len(shape) == 1:
        lines = [[label(0, j), cell(j)] for j in range(shape[0])]
        return [[[players[0], "payoff"], *lines, *[[MORE, ""]] * len(cut[0])]]
    header = [f"{players[0]} \\ {players[1]}", *(label(1, j) for j in range(shape[1])), *cut[1]]
    sections: list[Section] = []
    for rest in np.ndindex(shape[2:]):
        choices = [
            f"{players[i]} plays {strategies[i][j]}" + f" {when(i, j)}" * ((i, j) in rounds)
            for i, j in enumerate(rest, 2)
        ]
        sections += [f"When {listed(choices)}:"] if rest else []
        lines = [
            [label(0, i), *(cell(i, j, *rest) for j in range(shape[1])), *cut[1]]
            for i in range(shape[0])
        ]
        sections.append([header, *lines, *[[MORE] * len(header)] * len(cut[0])])
    return sections
