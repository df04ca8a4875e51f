"""Networks and symmetric games as JSON. They have a `form`, which a table has not."""

import contextlib
from typing import Any

from grm_adapters.forms.network import NetworkGame, type_chances, with_type_chances
from grm_adapters.forms.payoffs import Ints
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE
from grm_adapters.forms.symmetric import SymmetricGame


def read_compact(document: dict[str, Any]) -> NetworkGame | SymmetricGame:
    texts = {key: document.get(key) or "" for key in ("title", "description")}
    players, strategies = document.get("players"), document.get("strategies")
    if document["form"] == "network":
        meetings = _entries(document, "meetings", "players")
        network = NetworkGame(meetings, players, strategies, **texts)
        return (
            _with_types(network, document["type_chances"])
            if document.get("type_chances")
            else network
        )
    if document["form"] != "symmetric":
        raise ValueError(f'"form" is {document["form"]!r:.40}; choose "network" or "symmetric"')
    rows = _entries(document, "rows", "others")

    def payoffs(others: Ints) -> Any:
        if (key := tuple(others.tolist())) not in rows:
            raise ValueError(f'no row has "others": {list(key)}; give one for every count')
        return rows.pop(key)

    game = SymmetricGame(players, strategies, payoffs, **texts)  # type: ignore[arg-type]
    if rows:
        raise ValueError(
            f'a row has "others": {list(min(rows, key=str))}; give {game.shape[0]} counts that add '
            f"up to {len(game.shape) - 1}"
        )
    return game


def _with_types(game: NetworkGame, given: Any) -> NetworkGame:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        chances = type_chances(with_type_chances(game, given))
        owners = [owner for owner, own in enumerate(chances) for _ in own]
        flat = [chance for own in chances for chance in own]
        if (
            len(flat) == len(game.shape)
            and all(abs(sum(own) - 1) <= SIMPLEX_TOLERANCE and min(own) >= 0 for own in chances)
            and all([owners[i] for i in met] == list(range(len(chances))) for met in game.meetings)
            and all(flat[i] for met in game.meetings for i in met)
        ):
            return game
    raise ValueError(
        '"type_chances" does not fit the game; give a list for each owner of types that sums to 1, '
        "where every meeting has one possible type of each owner, in order; or leave it out"
    )


def _entries(document: dict[str, Any], name: str, key: str) -> dict[tuple[Any, ...], Any]:
    entries, found = document.get(name), {}
    form = f'{{"{key}": [...], "payoffs": [...]}}'
    if not isinstance(entries, list):
        raise ValueError(f'expected "{name}": a list of {form}')
    for number, entry in enumerate(entries, 1):
        own = entry.get(key) if isinstance(entry, dict) and "payoffs" in entry else None
        if not isinstance(own, list) or not set(map(type, own)) <= {int, str}:
            raise ValueError(f'entry {number} of "{name}" is {entry!r:.60}; write it as {form}')
        if tuple(own) in found:
            raise ValueError(f'"{name}" has "{key}": {own!r:.60} twice; keep one')
        found[tuple(own)] = entry["payoffs"]
    return found


def compact_fields(game: NetworkGame | SymmetricGame) -> dict[str, Any]:
    """Return what a document holds beside, or in place of, a table's labels."""
    if isinstance(game, SymmetricGame):
        pairs = zip(game.others.tolist(), game.payoffs.tolist(), strict=True)
        rows = [{"others": others, "payoffs": payoffs} for others, payoffs in pairs]
        return {"form": "symmetric", "strategies": game.strategies[0], "rows": rows}
    meetings = [
        {"players": members, "payoffs": [own.tolist() for own in tables]}
        for members, tables in game.meetings.items()
    ]
    types = {"type_chances": type_chances(game)} if type_chances(game) else {}
    return {"form": "network", **types, "meetings": meetings}
