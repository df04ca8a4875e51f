"""Writing a game to a file."""

from pathlib import Path
from typing import Any

from ..convert import as_game
from .json_games import write_json
from .load import FilePath
from .nfg import write_nfg

_WRITERS = {".nfg": write_nfg, ".json": write_json}


def save(game: Any, path: FilePath) -> None:
    """Write a game, with its labels and exact payoffs, as .nfg or .json by the extension."""
    write = _WRITERS.get(Path(path).suffix.lower())
    if write is None:
        raise ValueError(f"cannot write {Path(path).name!r}; end the name in .nfg or .json")
    Path(path).write_bytes(write(as_game(game)).encode("utf-8"))
