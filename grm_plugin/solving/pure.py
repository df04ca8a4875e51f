"""Every pure equilibrium, for any number of players."""

from collections.abc import Iterator

import numpy as np

from grm_adapters import Game
from grm_adapters.game import exact_cells, has_exact_floats


def pure_equilibria(game: Game) -> Iterator[tuple[int, ...]]:
    """Rounding keeps the order of payoffs, so floats miss none, but it may make false ties."""
    stable = np.ones(game.shape, dtype=bool)
    for player, own in enumerate(game.payoffs):
        stable &= own == own.max(axis=player, keepdims=True)
    blurred = [player for player in range(len(game.shape)) if not has_exact_floats(game, player)]
    for position in np.flatnonzero(stable):
        cell = tuple(map(int, np.unravel_index(position, game.shape)))
        if all(_is_best(game, player, cell) for player in blurred):
            yield cell


def _is_best(game: Game, player: int, cell: tuple[int, ...]) -> bool:
    options = exact_cells(game, player, (*cell[:player], slice(None), *cell[player + 1 :]))
    return bool(options[cell[player]] == options.max())
