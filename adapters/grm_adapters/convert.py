"""Any supported game object to a `Game`, and back."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .gambit_games import from_gambit, write_gambit
from .game import Game
from .nashpy_games import from_nashpy, write_nashpy
from .pandas_frames import is_frame
from .quantecon_games import from_quantecon, write_quantecon

# (module, class, reader). A library that the caller never imported cannot have made their game.
_LIBRARIES: tuple[tuple[str, str, Callable[[Any], Game]], ...] = (
    ("nashpy", "Game", from_nashpy),
    ("pygambit", "Game", from_gambit),
    ("quantecon.game_theory", "NormalFormGame", from_quantecon),
)


def as_game(obj: Any) -> Game:
    """Return `obj` as a `Game`.

    It may be a `Game`, a nashpy, pygambit or QuantEcon game, one payoff array or DataFrame per
    player, or a lone matrix (a zero-sum game).
    """
    if isinstance(obj, Game):
        return obj
    if isinstance(obj, list | tuple):
        return Game(obj) if is_typed_matrix(obj) else Game(*obj)
    if isinstance(obj, np.ndarray):
        return Game(*obj) if obj.ndim > 2 else Game(obj)
    if is_frame(obj):
        return Game(obj)
    for module, name, read in _LIBRARIES:
        if isinstance(obj, getattr(sys.modules.get(module), name, ())):
            return read(obj)
    if isinstance(obj, str | os.PathLike):
        raise TypeError("expected a game, got a path; read the file with grm.load(path)")
    raise TypeError(
        f"expected a game, got {type(obj).__name__}; pass a Game, a nashpy, pygambit or "
        f"QuantEcon game, or a list with one payoff array per player"
    )


def is_typed_matrix(rows: Sequence[Any]) -> bool:
    """Tell a matrix typed as nested lists from a list with one array per player."""
    return len(rows) > 1 and not isinstance(rows[0], np.ndarray) and all(
        isinstance(row, list | tuple) and row and not isinstance(row[0], list | tuple | np.ndarray)
        for row in rows
    )


def to_nashpy(game: Any) -> Any:
    """Return a two-player game as a `nashpy.Game` of floats."""
    return write_nashpy(as_game(game))


def to_gambit(game: Any) -> Any:
    """Return a game as a `pygambit.Game` table with exact payoffs.

    Gambit takes only printable ASCII in labels, so other characters become backslash escapes.
    """
    return write_gambit(as_game(game))


def to_quantecon(game: Any) -> Any:
    """Return a game as a QuantEcon `NormalFormGame` of floats."""
    return write_quantecon(as_game(game))
