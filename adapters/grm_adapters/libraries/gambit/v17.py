"""pygambit 17, where players and strategies are labels, and each solver has its own result."""

import functools
import io
from collections.abc import Sequence
from dataclasses import make_dataclass
from typing import Any

from grm_adapters.files.gambit_syntax import braced
from grm_adapters.forms.labels import numbered

from .installed import import_gambit

NEEDS: tuple[str, ...] = (
    "Game.get_strategies",
    "Game.to_nfg",
    "Game.to_efg",
    "Game.relabel_players",
    "StrategicGame.relabel_strategies",
    "ExtensiveGame.get_infosets",
    "ExtensiveGame.mixed_behavior_profile",
    "nash.NashResultBase",
)
ONLY_ASCII = False


def is_tree(game: Any) -> bool:
    return isinstance(game, import_gambit().ExtensiveGame)


def player_labels(game: Any) -> list[str]:
    return list(game.players)


def strategy_labels(game: Any) -> list[list[str]]:
    return [game.get_strategies(player) for player in game.players]


def new_table(texts: Sequence[Sequence[str]], payoffs: Sequence[Sequence[str]]) -> Any:
    (title,), (description,), players, *strategies = texts
    # The reader is the quick way to fill a table, but it garbles backslashes in labels.
    numbers = numbered(len(players))
    sizes = " ".join(str(len(own)) for own in strategies)
    cells = "\n".join(map(" ".join, zip(*payoffs, strict=True)))
    source = io.StringIO(f'NFG 1 R "" {braced(numbers)} {{ {sizes} }}\n{cells}\n')
    table = import_gambit().read_nfg(source)
    for number, own in zip(numbers, strategies, strict=True):
        table.relabel_strategies(number, dict(zip(table.get_strategies(number), own, strict=True)))
    table.relabel_players(dict(zip(numbers, players, strict=True)))
    table.title, table.description = title, description
    return table


def strategy_weights(profile: Any) -> list[list[Any]]:
    return [[weight for _, weight in profile[player]] for player in profile.game.players]


def behavior_weights(profile: Any) -> list[list[list[Any]]]:
    return [
        [[weight for _, weight in mixed] for _, mixed in profile[player]]
        for player in profile.game.players
    ]


def result(**fields: Any) -> Any:
    found = fields["equilibria"]
    return _result_type()(**fields, equilibrium=found[0] if found else None, success=bool(found))


@functools.cache
def _result_type() -> type:
    fields = ["method", "equilibria", "equilibrium", "success", "parameters"]
    base = import_gambit().nash.NashResultBase
    return make_dataclass("GRMResult", fields, bases=(base,), frozen=True, kw_only=True)
