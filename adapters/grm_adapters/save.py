"""Writing a game to a file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from .convert import as_game, as_strategic, tree_of
from .files.csv_writing import write_outcomes
from .files.efg_writing import write_efg
from .files.json_games import write_json
from .files.nfg import write_nfg
from .forms.kinds import FilePath, GameLike

_WRITERS: dict[str, Callable[[GameLike], str]] = {
    ".nfg": lambda game: write_nfg(as_game(game)),
    ".efg": lambda game: write_efg(tree_of(game, "end the name in .nfg, .json or .csv")),
    ".json": lambda game: write_json(as_strategic(game)),
    ".csv": lambda game: write_outcomes(as_game(game)),
}


def save(game: GameLike, path: FilePath) -> None:
    """Write a game, with its labels and exact payoffs, as .nfg, .efg, .json or .csv.

    An .efg keeps a tree as it is, and a .json a network or a symmetric game; the other formats
    hold their tables. A .csv has one row an outcome, and no title or description.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.save(grm.example("beer-quiche"), "beer.efg")
    >>> grm.load_tree("beer.efg") == grm.example("beer-quiche")
    True
    """
    write = _WRITERS.get(Path(path).suffix.lower())
    if write is None:
        raise ValueError(
            f"cannot write {Path(path).name!r}; end the name in .nfg, .efg, .json or .csv"
        )
    Path(path).write_bytes(write(game).encode("utf-8"))
