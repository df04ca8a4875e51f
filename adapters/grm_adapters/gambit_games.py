"""pygambit games and profiles, in and out."""

import io
import itertools
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from . import labels
from .files.nfg import read_nfg
from .gambit_trees import tree_payoffs
from .game import Game
from .limits import Limits, check_players, check_shape, set_limits
from .payoffs import fraction_text

MISSING_GAMBIT = (
    'this needs pygambit: run pip install "pygambit>=16.7,<16.8", or pip install ".[gambit]" in '
    "the grm-plugin folder (on Linux it compiles for some minutes and needs a C++ compiler)"
)


def import_gambit() -> Any:
    try:
        import pygambit
    except ImportError as error:
        raise ImportError(MISSING_GAMBIT) from error
    return pygambit


def from_gambit(game: Any) -> Game:
    """Convert a table or an action-graph game, or a tree through its reduced strategic form."""
    check_players(len(game.players))
    if len(game.players) == 0:
        raise ValueError("the Gambit game is empty; add a player")
    if game.is_tree:
        return _labelled(tree_payoffs(game), game)
    check_shape([len(player.strategies) for player in game.players])
    try:
        # Far faster than to_arrays, which also fails on null outcomes.
        text = game.to_nfg()
    except (OSError, RuntimeError):
        # Bayesian action-graph games have no writer.
        return _labelled(game.to_arrays(), game)
    return read_nfg(text)


def _labelled(payoffs: Any, game: Any) -> Game:
    return Game(
        *payoffs,
        players=[player.label for player in game.players],
        strategies=[[own.label for own in player.strategies] for player in game.players],
        title=game.title,
        description=game.description,
    )


def read_with_gambit(text: str, format: str, limits: Limits) -> Game:
    """Parse a file in one of Gambit's formats. Runs in a worker, since the parser can crash."""
    set_limits(**asdict(limits))
    read = getattr(import_gambit(), f"read_{format}")
    try:
        game = read(io.StringIO(text))
    except ValueError as error:
        raise ValueError(f"Gambit refuses this file ({error}); correct it there") from None
    return from_gambit(game)


def write_gambit(game: Game) -> Any:
    table = import_gambit().Game.new_table(game.shape, title=_ascii(game.title))
    table.description = game.description.encode("ascii", "backslashreplace").decode()
    players = list(table.players)
    _relabel(players, game.players)
    for player, own in zip(players, game.strategies, strict=True):
        _relabel(list(player.strategies), own)
    # A new table lists its outcomes with the first player's strategy changing fastest.
    columns = [exact.ravel(order="F") for exact in game.exact_payoffs]
    for outcome, *payoffs in zip(table.outcomes, *columns, strict=True):
        for player, payoff in zip(players, payoffs, strict=True):
            outcome[player] = fraction_text(payoff)
    return table


def _ascii(text: str) -> str:
    return " ".join(labels.printable(text).encode("ascii", "backslashreplace").decode().split())


def _relabel(members: Sequence[Any], names: Sequence[str]) -> None:
    wanted = labels.distinct(map(_ascii, names))
    # Gambit refuses a label that another member still has, so first move them all aside.
    taken = {*wanted, *(member.label for member in members)}
    spare = (name for number in itertools.count() if (name := f"_{number}") not in taken)
    for round_of_names in (spare, wanted):
        for member, name in zip(members, round_of_names, strict=False):
            member.label = name


def is_gambit_profile(obj: object) -> bool:
    gambit = sys.modules.get("pygambit")
    kinds = (getattr(gambit, name, ()) for name in ("MixedStrategyProfile", "MixedBehaviorProfile"))
    return isinstance(obj, tuple(kinds))


def from_gambit_profile(profile: Any) -> list[list[Any]]:
    """Return each player's probabilities, in the profile's own number type."""
    if hasattr(profile, "as_strategy"):
        profile = profile.as_strategy()
    return [[profile[own] for own in player.strategies] for player in profile.game.players]


def to_gambit_profile(game: Any, profile: Sequence[Any], rational: bool = False) -> Any:
    return game.mixed_strategy_profile([list(own) for own in profile], rational=rational)
