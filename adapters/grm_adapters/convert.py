"""Any supported game object to a `Game`, and back."""

import os
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .forms.frames import is_frame
from .forms.game import Game
from .forms.kinds import GameLike, TreeLike
from .forms.labels import printable
from .forms.payoffs import is_typed_matrix
from .forms.profiles import Profile, as_profile, by_label
from .forms.strategic_form import absent_mindedness
from .forms.tree import Tree
from .libraries.answers import unwrap_profile
from .libraries.gambit.games import (
    from_gambit,
    is_gambit_tree,
    strategic_form,
    tree_from_gambit,
    write_gambit,
)
from .libraries.gambit.reading import table_of_tree
from .libraries.nashpy import from_nashpy, write_nashpy
from .libraries.openspiel import (
    has_turns,
    is_openspiel,
    is_openspiel_tree,
    table_from_openspiel,
    tree_from_openspiel,
)
from .libraries.pandas import game_from_frame
from .libraries.quantecon import from_quantecon, write_quantecon

if TYPE_CHECKING:
    import nashpy
    import pygambit
    from quantecon.game_theory import NormalFormGame

# (module, class, reader). A library that the caller never imported cannot have made their game.
_LIBRARIES: tuple[tuple[str, str, Callable[[Any], Game]], ...] = (
    ("nashpy", "Game", from_nashpy),
    ("pygambit", "Game", from_gambit),
    ("quantecon.game_theory", "NormalFormGame", from_quantecon),
    ("pyspiel", "Game", table_from_openspiel),
)


def as_game(obj: GameLike) -> Game:
    """Return `obj` as a `Game`.

    It may be a `Game`, a nashpy, pygambit or QuantEcon game, one payoff array or DataFrame per
    player, a lone matrix (a zero-sum game), or a DataFrame with one row an outcome. A tree gives
    its reduced strategic form.
    """
    if isinstance(obj, Game):
        return obj
    if isinstance(obj, list | tuple):
        return Game(obj) if is_typed_matrix(obj) else Game(*obj)
    if isinstance(obj, np.ndarray):
        return Game(*obj) if obj.ndim > 2 else Game(obj)
    if is_frame(obj):
        return game_from_frame(obj) or Game(cast(Any, obj))
    if isinstance(obj, Tree) or is_gambit_tree(obj) or has_turns(obj):
        tree = as_tree(cast(TreeLike, obj))
        table = strategic_form(tree, obj) if is_gambit_tree(obj) else table_of_tree(tree)
        if caveat := absent_mindedness(tree):
            warnings.warn(printable(caveat), stacklevel=3)
        return table
    for module, name, read in _LIBRARIES:
        if isinstance(obj, getattr(sys.modules.get(module), name, ())):
            return read(obj)
    if isinstance(obj, str | os.PathLike):
        raise TypeError("expected a game, got a path; read the file with grm.load(path)")
    raise TypeError(
        f"expected a game, got {type(obj).__name__}; pass a Game, a nashpy, pygambit or "
        f"QuantEcon game, or a list with one payoff array per player"
    )


def as_tree(obj: TreeLike, *, progress: bool = True) -> Tree:
    """Return a `Tree`, a pygambit game tree or an OpenSpiel game as a `Tree`.

    A long walk through an OpenSpiel game shows its `progress` on a terminal.
    """
    if isinstance(obj, Tree):
        return obj
    if is_gambit_tree(obj):
        return tree_from_gambit(obj)
    if is_openspiel(obj):
        return tree_from_openspiel(obj, progress)
    if isinstance(obj, str | os.PathLike):
        raise TypeError("expected a tree, got a path; read the file with grm.load_tree(path)")
    raise TypeError(
        f"expected a tree, got {type(obj).__name__}; pass a Tree, a pygambit tree or an OpenSpiel "
        f"game, or use grm.solve for a table"
    )


def tree_in(obj: object) -> Tree | None:
    """Return `obj` as a `Tree` if it is one in any library, and None if it is a table."""
    is_tree = isinstance(obj, Tree) or is_gambit_tree(obj) or is_openspiel_tree(obj)
    return as_tree(cast(TreeLike, obj)) if is_tree else None


def profile_of(game: Game, profile: Any, name: str) -> Profile:
    """Return a checked copy of a profile of `game`."""
    return as_profile(unwrap_profile(by_label(profile, game)), game.shape, name)


def to_nashpy(game: GameLike) -> "nashpy.Game":
    """Return a two-player game as a `nashpy.Game` of floats."""
    return write_nashpy(as_game(game))


def to_gambit(game: GameLike) -> "pygambit.Game":
    """Return a game as a `pygambit.Game` table with exact payoffs.

    Characters that Gambit refuses in a label become backslash escapes; before version 17, that is
    all but printable ASCII.
    """
    return write_gambit(as_game(game))


def to_quantecon(game: GameLike) -> "NormalFormGame":
    """Return a game as a QuantEcon `NormalFormGame` of floats."""
    return write_quantecon(as_game(game))
