"""The payoff form, and its conversions to and from other libraries and files."""

from .convert import as_game, as_tree, to_gambit, to_nashpy, to_quantecon
from .forms.bayesian import bayesian_game
from .forms.behaviors import Behavior
from .forms.game import Game
from .forms.kinds import BehaviorLike, GameLike, ProfileLike, Solver, StrategicGame, TreeLike
from .forms.moves import Subtree, chance, move
from .forms.network import NetworkGame
from .forms.nodes import InformationSet, Node
from .forms.payoffs import Floats, Ints, Objects
from .forms.profiles import Profile, split
from .forms.symmetric import SymmetricGame
from .forms.tree import Tree
from .load import load, load_tree
from .save import save
from .support.limits import GameTooLargeError, Limits, get_limits, set_limits
from .support.pickles import keep_stable

__all__ = [
    "Behavior",
    "BehaviorLike",
    "Floats",
    "Game",
    "GameLike",
    "GameTooLargeError",
    "InformationSet",
    "Ints",
    "Limits",
    "NetworkGame",
    "Node",
    "Objects",
    "Profile",
    "ProfileLike",
    "Solver",
    "StrategicGame",
    "Subtree",
    "SymmetricGame",
    "Tree",
    "TreeLike",
    "as_game",
    "as_tree",
    "bayesian_game",
    "chance",
    "get_limits",
    "load",
    "load_tree",
    "move",
    "save",
    "set_limits",
    "split",
    "to_gambit",
    "to_nashpy",
    "to_quantecon",
]

keep_stable(__name__, "files.load files.save game limits tree")
