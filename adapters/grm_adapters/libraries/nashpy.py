"""nashpy games, in and out."""

from typing import Any

import numpy as np

from grm_adapters.forms.game import Game


def from_nashpy(game: Any) -> Game:
    row, column = game.payoff_matrices
    # nashpy.Game(A) stores -A, which wraps around when A is unsigned or holds the lowest integer.
    if game.zero_sum and row.dtype.kind in "iu" and row.dtype == column.dtype:
        return Game(row)
    return Game(row, column)


def write_nashpy(game: Game) -> Any:
    import nashpy

    if len(game.shape) != 2:
        raise ValueError(
            f"nashpy takes two players and this game has {len(game.shape)}; use to_gambit"
        )
    return nashpy.Game(*map(np.array, game.payoffs))
