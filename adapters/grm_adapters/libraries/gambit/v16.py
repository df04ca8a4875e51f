"""pygambit 16.7, where players, strategies and information sets are objects."""

import itertools
from collections.abc import Sequence
from typing import Any

from grm_adapters.files.gambit_labels import as_ascii
from grm_adapters.forms import labels

from .installed import import_gambit

NEEDS: tuple[str, ...] = (
    "Game.is_tree",
    "Game.new_table",
    "Game.description",
    "Game.to_nfg",
    "Game.to_efg",
    "nash.NashComputationResult",
)
ONLY_ASCII = True


class _Verbatim(int):
    """pygambit hands an integer's text straight to Gambit, but first parses any other number."""

    text: str

    def __str__(self) -> str:
        return self.text


def is_tree(game: Any) -> bool:
    return bool(game.is_tree)


def player_labels(game: Any) -> list[str]:
    return [player.label for player in game.players]


def strategy_labels(game: Any) -> list[list[str]]:
    return [[own.label for own in player.strategies] for player in game.players]


def new_table(texts: Sequence[Sequence[str]], payoffs: Sequence[Sequence[str]]) -> Any:
    # This version's .nfg reader is slower than setting every cell.
    (title,), (description,), names, *strategies = (list(map(as_ascii, own)) for own in texts)
    table = import_gambit().Game.new_table(list(map(len, strategies)), title=title)
    table.description = description
    players, outcomes, number = list(table.players), list(table.outcomes), _Verbatim()
    _relabel(players, names)
    for player, own, column in zip(players, strategies, payoffs, strict=True):
        _relabel(list(player.strategies), own)
        # A new table lists its outcomes with the first player's strategy changing fastest.
        for outcome, text in zip(outcomes, column, strict=True):
            number.text = text
            outcome[player] = number
    return table


def _relabel(members: Sequence[Any], names: Sequence[str]) -> None:
    wanted = labels.distinct(names)
    # Gambit refuses a label that another member still has, so first move them all aside.
    taken = {*wanted, *(member.label for member in members)}
    spare = (name for number in itertools.count() if (name := f"_{number}") not in taken)
    for round_of_names in (spare, wanted):
        for member, name in zip(members, round_of_names, strict=False):
            member.label = name


def strategy_weights(profile: Any) -> list[list[Any]]:
    return [[profile[own] for own in player.strategies] for player in profile.game.players]


def behavior_weights(profile: Any) -> list[list[list[Any]]]:
    return [
        [[profile[action] for action in infoset.actions] for infoset in player.infosets]
        for player in profile.game.players
    ]


def result(**fields: Any) -> Any:
    return import_gambit().nash.NashComputationResult(**fields)
