"""The payoff form, and its conversions to and from other libraries and files."""

from .convert import as_game, as_tree, to_gambit, to_nashpy, to_quantecon
from .files.load import load, load_tree
from .files.save import save
from .game import Game
from .kinds import BehaviorLike, GameLike, ProfileLike, Solver, TreeLike
from .limits import GameTooLargeError, Limits, get_limits, set_limits
from .tree import InformationSet, Node, Tree

__all__ = [
    "BehaviorLike",
    "Game",
    "GameLike",
    "GameTooLargeError",
    "InformationSet",
    "Limits",
    "Node",
    "ProfileLike",
    "Solver",
    "Tree",
    "TreeLike",
    "as_game",
    "as_tree",
    "get_limits",
    "load",
    "load_tree",
    "save",
    "set_limits",
    "to_gambit",
    "to_nashpy",
    "to_quantecon",
]
