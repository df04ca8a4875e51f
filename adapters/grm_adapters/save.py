"""Writing a game to a file."""

from pathlib import Path

from .convert import as_game, as_strategic
from .files.json_games import write_json
from .files.nfg import write_nfg
from .files.tables.outcome_text import write_outcomes
from .forms.kinds import FilePath, GameLike

_WRITERS = {".nfg": write_nfg, ".json": write_json, ".csv": write_outcomes}


def save(game: GameLike, path: FilePath) -> None:
    """Write a game, with its labels and exact payoffs, as .nfg, .json or .csv by the extension.

    A .csv has one row an outcome, and no title or description. A .json keeps a network or a
    symmetric game as it is; the other two hold its table.
    """
    write = _WRITERS.get(Path(path).suffix.lower())
    if write is None:
        raise ValueError(f"cannot write {Path(path).name!r}; end the name in .nfg, .json or .csv")
    text = write_json(as_strategic(game)) if write is write_json else write(as_game(game))
    Path(path).write_bytes(text.encode("utf-8"))
