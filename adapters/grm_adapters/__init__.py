"""The payoff form, and its conversions to and from other libraries and files."""

from .convert import as_game, to_gambit, to_nashpy, to_quantecon
from .files.load import load
from .files.save import save
from .game import Game
from .limits import GameTooLargeError, Limits, get_limits, set_limits

__all__ = [
    "Game",
    "GameTooLargeError",
    "Limits",
    "as_game",
    "get_limits",
    "load",
    "save",
    "set_limits",
    "to_gambit",
    "to_nashpy",
    "to_quantecon",
]
