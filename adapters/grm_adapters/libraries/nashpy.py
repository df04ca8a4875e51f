"""nashpy games, in and out."""

from typing import Any

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.support.arguments import two_players


def from_nashpy(game: Any) -> Game:
    row, column = game.payoff_matrices
    # nashpy.Game(A) stores -A, which wraps around when A is unsigned or holds the lowest integer.
    if game.zero_sum and row.dtype.kind in "iu" and row.dtype == column.dtype:
        return Game(row)
    return Game(row, column)


def write_nashpy(game: Game) -> Any:
    import nashpy

    two_players(len(game.shape), "nashpy", "use to_gambit")
    return nashpy.Game(*map(np.array, game.payoffs))
