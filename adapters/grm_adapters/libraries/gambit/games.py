"""pygambit games and profiles, in and out."""

import io
from collections.abc import Sequence
from typing import Any

from grm_adapters.files.efg import read_efg
from grm_adapters.files.efg_writing import efg_text
from grm_adapters.files.gambit_labels import tidied, tidied_lines, tidied_tree
from grm_adapters.files.nfg import read_nfg
from grm_adapters.forms import labels
from grm_adapters.forms.game import Game, exact_texts
from grm_adapters.forms.strategic_form import strategic_form
from grm_adapters.forms.tree import Tree
from grm_adapters.support.arguments import is_from
from grm_adapters.support.limits import check_players, check_shape

from .depth import efg_of, require_stack
from .installed import import_gambit
from .versions import dialect


def from_gambit(game: Any) -> Game:
    """Convert a table or an action-graph game, or a tree through its reduced strategic form."""
    version = dialect()
    check_players(len(game.players))
    if len(game.players) == 0:
        raise ValueError("the Gambit game is empty; add a player")
    if version.is_tree(game):
        return strategic_form(tree_from_gambit(game))
    check_shape(list(map(len, strategies := version.strategy_labels(game))))
    try:
        # Far faster than to_arrays, which also fails on null outcomes.
        text = game.to_nfg()
    except (OSError, RuntimeError, ValueError):
        # Bayesian action-graph games have no writer.
        return Game(*game.to_arrays(), players=version.player_labels(game), strategies=strategies)
    return read_nfg(text)


def is_tree(obj: object) -> bool:
    return is_from(obj, "pygambit", "Game") and dialect().is_tree(obj)


def tree_from_gambit(game: Any) -> Tree:
    """Go through the file format, which every version writes, with texts that are not ASCII too."""
    if len(game.players) == 0:
        raise ValueError("the Gambit game is empty; add a player")
    return read_efg(efg_of(game))


def tree_to_gambit(tree: Tree) -> Any:
    require_stack(tree)
    text = efg_text(tidied_tree(tree, dialect().ONLY_ASCII))
    return _parsed(text, "efg")


def read_with_gambit(text: str, format: str) -> Game:
    """Parse a file in one of Gambit's formats. Runs in a worker, since the parser can crash."""
    dialect()
    try:
        game = _parsed(text, format)
    except ValueError as error:
        raise GambitRefusal(str(error)) from None
    return from_gambit(game)


def picklable(obj: object) -> object:
    return _Picklable(obj) if is_from(obj, "pygambit", "Game") else obj


class _Picklable:
    """Is unpickled as a copy of a pygambit game, which cannot be pickled itself."""

    def __init__(self, game: Any) -> None:
        self._file = (efg_of(game), "efg") if is_tree(game) else (game.to_nfg(), "nfg")

    def __reduce__(self) -> tuple[Any, ...]:
        return _parsed, self._file


def _parsed(text: str, format: str) -> Any:
    return getattr(import_gambit(), f"read_{format}")(io.StringIO(text))


class GambitRefusal(ValueError):
    """Gambit's own reader turned a file down, for the reason given."""


def write_gambit(game: Game) -> Any:
    lists = [labels.distinct(map(tidied, own)) for own in (game.players, *game.strategies)]
    description = tidied_lines(game.description)
    payoffs = [exact_texts(game, player) for player in range(len(game.shape))]
    return dialect().new_table([[tidied(game.title)], [description], *lists], payoffs)


def is_gambit_profile(obj: object) -> bool:
    return is_from(obj, "pygambit", "MixedStrategyProfile", "MixedBehaviorProfile")


def from_gambit_profile(profile: Any) -> list[list[Any]]:
    """Return each player's probabilities, in the profile's own number type."""
    if hasattr(profile, "as_strategy"):
        profile = profile.as_strategy()
    return dialect().strategy_weights(profile)


def to_gambit_profile(game: Any, profile: Sequence[Any], rational: bool = False) -> Any:
    return game.mixed_strategy_profile([list(own) for own in profile], rational=rational)


def to_gambit_behavior(game: Any, behavior: Sequence[Any], rational: bool = False) -> Any:
    data = [[list(mixed) for mixed in own] for own in behavior]
    return game.mixed_behavior_profile(data, rational=rational)
