"""The payoff form, and its conversions to and from other libraries and files."""

import sys

from .convert import as_game, as_tree, to_gambit, to_nashpy, to_quantecon
from .forms.game import Game
from .forms.kinds import BehaviorLike, GameLike, ProfileLike, Solver, TreeLike
from .forms.tree import InformationSet, Node, Tree
from .load import load, load_tree
from .save import save
from .support.limits import GameTooLargeError, Limits, get_limits, set_limits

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

# Stored pickles name these modules, which have since moved.
for _former in ("files.load", "files.save", "game", "limits", "tree"):
    sys.modules[f"{__name__}.{_former}"] = sys.modules[__name__]
