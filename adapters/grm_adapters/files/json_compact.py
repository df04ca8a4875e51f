"""Networks and symmetric games as JSON. They have a `form`, which a table has not."""

from typing import Any

from grm_adapters.forms.network import NetworkGame
from grm_adapters.forms.payoffs import Ints
from grm_adapters.forms.symmetric import SymmetricGame


def read_compact(document: dict[str, Any]) -> NetworkGame | SymmetricGame:
    texts = {key: document.get(key) or "" for key in ("title", "description")}
    players, strategies = document.get("players"), document.get("strategies")
    if document["form"] == "network":
        meetings = _entries(document, "meetings", "players")
        return NetworkGame(meetings, players, strategies, **texts)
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
    return {"form": "network", "meetings": meetings}
