"""Any supported game object to one of our forms, and back."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeGuard, cast

import numpy as np
from numpy.typing import NDArray

from .forms.behaviors import Behavior, as_behavior
from .forms.cells import tuple_readings
from .forms.compact import CompactGame, expanded
from .forms.frames import is_frame
from .forms.game import Game
from .forms.kinds import GameLike, StrategicGame, TreeLike
from .forms.labels import printable
from .forms.network import NetworkGame, is_pairwise
from .forms.payoffs import is_typed_matrix, to_fraction
from .forms.plans import Plans
from .forms.profiles import SIMPLEX_TOLERANCE, Profile, as_profile, by_label
from .forms.strategic_form import absent_mindedness, strategic_form
from .forms.tree import Tree
from .libraries import openspiel
from .libraries.answers import is_behavior, is_mixed, unwrap_behavior, unwrap_profile
from .libraries.gambit import games as gambit
from .libraries.nashpy import from_nashpy, write_nashpy
from .libraries.openspiel_policies import is_policy, read_policy
from .libraries.pandas import game_from_frame
from .libraries.quantecon import from_polymatrix, from_quantecon, write_polymatrix, write_quantecon
from .support.arguments import is_from, warn_caller

if TYPE_CHECKING:
    import nashpy
    import pygambit
    from quantecon.game_theory import NormalFormGame, PolymatrixGame

# Module, class and reader.
_LIBRARIES: tuple[tuple[str, str, Callable[[Any], StrategicGame]], ...] = (
    ("nashpy", "Game", from_nashpy),
    ("pygambit", "Game", gambit.from_gambit),
    ("quantecon.game_theory", "NormalFormGame", from_quantecon),
    ("quantecon.game_theory", "PolymatrixGame", from_polymatrix),
    ("pyspiel", "Game", openspiel.read_table),
)
# Up to this many payoff cells, Gambit's own behaviour profiles are judged in the strategic form.
_SMALL_TABLE = 200_000
_MAY_BE_CELLS = (
    "these lists were read as one payoff array per player. If each tuple is a cell, as in a "
    "textbook, write grm.Game.from_cells(...); if not, grm.Game(A, B) says so"
)


def as_game(obj: GameLike) -> Game:
    """Return `obj` as a `Game`.

    It may be a `Game`, a nashpy, pygambit or QuantEcon game, one payoff array or DataFrame per
    player, a lone matrix (a zero-sum game), rows of tuples that can only be cells, or a DataFrame
    with one row an outcome. A tree gives its reduced strategic form, and a small network or
    symmetric game its table.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.as_game(grm.example("beer-quiche")).strategies[0]
    ('beer, beer', 'beer, quiche', 'quiche, beer', 'quiche, quiche')
    """
    game = as_strategic(obj)
    return game if isinstance(game, Game) else expanded(game)


NetworkGame._as_game = as_game


def as_strategic(obj: GameLike) -> StrategicGame:
    """As `as_game`, but a game that is stored without its table stays so."""
    if not isinstance(form := as_form(obj), Tree):
        return form
    table = strategic_form(form)
    if caveat := absent_mindedness(form):
        warn_caller(printable(caveat))
    return table


def bare_payoffs(obj: Any) -> NDArray[Any] | None:
    """Return a copy of NumPy's numbers that have a game's shape: a lone matrix, or a whole table.

    Their values are not checked. Making a `Game` takes longer than solving a tiny one.
    """
    if type(obj) in (list, tuple):
        kinds = {(own.shape, own.dtype) if type(own) is np.ndarray else None for own in obj}
        if len(kinds) != 1 or None in kinds or obj[0].ndim < 2:
            return None
    elif type(obj) is not np.ndarray:
        return None
    array = np.array(obj)
    is_game = array.ndim == 2 or (array.ndim > 2 and array.ndim == len(array) + 1)
    return array if is_game and array.size and array.dtype.kind in "fiu" else None


def as_form(obj: GameLike) -> StrategicGame | Tree:
    """Return any game as the one of our forms that holds it. This is where that is decided."""
    if isinstance(obj, (Game, CompactGame, Tree)):
        return obj
    if isinstance(obj, list | tuple):
        return _game_of_lists(obj)
    if isinstance(obj, np.ndarray):
        return Game(*obj) if obj.ndim > 2 else Game(obj)
    if is_frame(obj):
        return game_from_frame(obj) or Game(cast(Any, obj))
    if gambit.is_tree(obj) or openspiel.has_turns(obj):
        return as_tree(cast(TreeLike, obj))
    for module, name, read in _LIBRARIES:
        if is_from(obj, module, name):
            return read(obj)
    if isinstance(obj, str | os.PathLike):
        raise TypeError(
            "expected a game, got a path or a name; call grm.load(path) or grm.example(name)"
        )
    raise TypeError(
        f"expected a game, got {type(obj).__name__}; pass a Game, a nashpy, pygambit or "
        f"QuantEcon game, or a list with one payoff array per player"
    )


def _game_of_lists(lists: Sequence[Any]) -> Game:
    if lists and isinstance(lists[0], list | tuple):
        if is_typed_matrix(lists):
            return Game(lists)
        arrays, cells = tuple_readings(lists)
        if cells and not arrays:
            return Game.from_cells(lists)
        if cells:
            warn_caller(_MAY_BE_CELLS)
    return Game(*lists)


def as_tree(obj: TreeLike, *, progress: bool = True) -> Tree:
    """Return a `Tree`, a pygambit game tree or an OpenSpiel game as a `Tree`.

    A long walk through an OpenSpiel game shows its `progress` on a terminal.
    """
    if isinstance(obj, Tree):
        return obj
    if gambit.is_tree(obj):
        return gambit.tree_from_gambit(obj)
    if openspiel.is_game(obj):
        return openspiel.read_tree(obj, progress)
    if isinstance(obj, str | os.PathLike):
        raise TypeError(
            "expected a tree, got a path or a name; call grm.load_tree(path) or grm.example(name)"
        )
    raise TypeError(
        f"expected a tree, got {type(obj).__name__}; pass a Tree, a pygambit tree or an OpenSpiel "
        f"game, or use grm.solve for a table"
    )


def played_tree(form: StrategicGame | Tree) -> Tree | None:
    """Return the form if it is a tree of perfect recall: such a one is solved as a tree.

    Of imperfect recall, a mixture of plans may have no behaviour that plays as it does.
    """
    return form if isinstance(form, Tree) and form.has_perfect_recall else None


class GivenGame:
    """A caller's game, with the form in which to judge profiles of it.

    A tree that is `table_first` is judged as its strategic form where that serves. Gambit's users
    expect so, and pygambit's trees always are.
    """

    def __init__(self, obj: GameLike, table_first: bool = False) -> None:
        self._obj, self._table_first = obj, table_first or gambit.is_tree(obj)
        # OpenSpiel has behaviour even in a one-shot game.
        self.form = as_tree(cast(TreeLike, obj)) if openspiel.is_tree(obj) else as_form(obj)
        self.tree = self.form if isinstance(self.form, Tree) else None

    @cached_property
    def strategic(self) -> StrategicGame:
        is_one_shot = openspiel.is_game(self._obj) and not openspiel.has_turns(self._obj)
        return as_strategic(self._obj if is_one_shot else self.form)

    def form_to_check(self, table_serves: Callable[[Tree], bool]) -> StrategicGame | Tree:
        """Choose the form before there are any profiles."""
        if (tree := played_tree(self.form)) is None:
            return self.strategic
        as_table = self._table_first and tree.fits_a_table() and table_serves(tree)
        return self.strategic if as_table else tree

    def without_policy(self, given: Any) -> Any:
        """Return an OpenSpiel policy as bare probabilities, and anything else as it is."""
        if not is_policy(given):
            return given
        game = getattr(given, "game", self._obj)
        if not openspiel.is_game(game):
            raise ValueError("this policy does not know its game; pass the OpenSpiel game itself")
        if self.tree:
            return read_policy(given, game, self.tree)
        behavior = read_policy(given, game, openspiel.read_tree(game))
        if any(len(own) != 1 for own in behavior):
            raise ValueError(f"the policy is for {game}, which is a tree; pass that game")
        return [own[0] for own in behavior]

    def form_to_judge(self, profiles: Sequence[Any]) -> StrategicGame | Tree:
        """Choose the tree for behaviour, and the strategic form for mixed strategies."""
        if (tree := self.tree) is None:
            return self.strategic
        behaviors = [each for each in profiles if is_behavior(each, tree)]
        if self._table_first:
            # Gambit turns its own behaviour profiles into mixed ones.
            cells = len(tree.players) * math.prod(tree.plan_counts)
            converts = cells <= _SMALL_TABLE or not tree.has_perfect_recall
            all_mixed = all(converts and gambit.is_gambit_profile(each) for each in behaviors)
            as_table = all_mixed and tree.fits_a_table()
        else:
            as_table = not behaviors and any(map(is_mixed, profiles))
        return self.strategic if as_table else tree


def profile_of(
    game: StrategicGame, profile: Any, name: str, tolerance: float = SIMPLEX_TOLERANCE
) -> Profile:
    """Return a checked copy of a profile of `game`."""
    return as_profile(unwrap_profile(by_label(profile, game)), game.shape, name, tolerance)


def behavior_of(tree: Tree, given: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Behavior:
    """Return a checked behaviour profile, from one or from a mixture of the tree's plans."""
    given = getattr(given, "behavior", None) or GivenGame(tree).without_policy(given)
    if is_behavior(given, tree) or not is_mixed(given):
        return as_behavior(tree, unwrap_behavior(given), tolerance)
    profile = as_profile(unwrap_profile(given), tree.plan_counts, "the solution", tolerance)
    if all(len(own) == 1 for own in tree.infosets):
        return tuple((own,) for own in profile)
    tree.require_perfect_recall()
    return Plans(tree).behavior(profile)


def whole_behavior(tree: Tree, given: Any, tolerance: float) -> Any:
    """Turn a mixture of plans into behaviour, if it says what is played at every set."""
    if is_behavior(given, tree) or getattr(given, "behavior", None):
        return given
    if not is_mixed(mixed := unwrap_profile(given)):
        return given
    profile, plans = as_profile(mixed, tree.plan_counts, "the profile", tolerance), Plans(tree)
    for player, (own, actions) in enumerate(zip(profile, plans.actions, strict=True)):
        for number in np.flatnonzero((actions[:, own > 0] < 0).all(axis=1)).tolist():
            raise ValueError(
                f"these plans do not say what {tree.players[player]} plays at "
                f"{tree.infoset_name(player, number)}; give a behaviour profile"
            )
    return plans.behavior(tuple(np.array(list(map(to_fraction, own))) for own in mixed))


def to_nashpy(game: GameLike) -> nashpy.Game:
    """Return a two-player game as a `nashpy.Game` of floats."""
    return write_nashpy(as_game(game))


def to_gambit(game: GameLike, *, as_tree: bool = False) -> pygambit.Game:
    """Return a game as a `pygambit.Game` with exact payoffs: a table, or a tree `as_tree`.

    Characters that Gambit refuses in a label become backslash escapes; before version 17, that is
    all but printable ASCII.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.as_tree(grm.to_gambit(grm.example("beer-quiche"), as_tree=True))
    Tree('Beer and quiche', 15 nodes, players=('Guest', 'Bully'))
    """
    if as_tree:
        return gambit.tree_to_gambit(tree_of(game, "leave as_tree out"))
    return gambit.write_gambit(as_game(game))


def tree_of(game: GameLike, remedy: str) -> Tree:
    if (tree := GivenGame(game).tree) is None:
        raise ValueError(f"this game is not a tree; {remedy}")
    return tree


def to_quantecon(game: GameLike) -> NormalFormGame | PolymatrixGame:
    """Return a game as a QuantEcon `NormalFormGame` of floats.

    A network in which players meet in pairs becomes a `PolymatrixGame`.
    """
    form = as_strategic(game)
    if is_polymatrix(form):
        return write_polymatrix(form)
    return write_quantecon(as_game(form))


def is_polymatrix(game: object) -> TypeGuard[NetworkGame]:
    return isinstance(game, NetworkGame) and len(game.shape) > 1 and is_pairwise(game)
