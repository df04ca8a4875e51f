"""Reading a game from a file of any supported format."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..game import Game
from ..labels import printable
from ..limits import GameTooLargeError
from .gambit_files import read_gambit_file
from .json_games import read_json
from .nfg import read_nfg
from .numpy_files import read_arrays
from .tables import Matrix, TableOptions, align, read_table
from .text import decode

FilePath = str | os.PathLike[str]

FORMATS = ("nfg", "efg", "agg", "bagg", "gbt", "json", "npy", "npz", "table")
_OPENINGS = {
    "nfg": r"NFG\s+\d",
    "efg": r"EFG\s+\d",
    "agg": "#AGG",
    "bagg": "#BAGG",
    "gbt": r"<\?xml|<gambit",
    "json": r"\{|\[\s*\[",
}
_SPREADSHEETS = (".xls", ".xlsx", ".ods", ".numbers")
_ZERO_SUM = "One matrix, so the game is zero-sum: the column player gets the negative."


def load(
    path: FilePath,
    second: FilePath | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    comma: str | None = None,
    labels: str | None = None,
    blocks: int | None = None,
) -> Game:
    """Read a game file. The path ``"-"`` is standard input.

    Parameters
    ----------
    second
        The column player's matrix, when `path` holds only the row player's.
    format
        nfg, efg, agg, bagg, gbt, json, npy, npz or table. By default the extension decides, or
        else the first characters.
    encoding
        Needed only for a code page other than Windows-1252.
    delimiter, comma, labels, blocks
        Settle an ambiguous table; the error message names the one that is needed.
    """
    options = TableOptions(delimiter, comma, labels, blocks)
    return load_with_notes(path, second, format, encoding, options)[0]


def load_with_notes(
    path: FilePath,
    second: FilePath | None,
    format: str | None,
    encoding: str | None,
    options: TableOptions,
) -> tuple[Game, list[str]]:
    """Return the game, and sentences that say what was assumed in reading it."""
    if format not in (None, *FORMATS):
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    notes: list[str] = []
    matrices: list[Matrix] = []
    paths = [path] if second is None else [path, second]
    for each in paths:
        with errors_named_after(each):
            content = _read(each, format, encoding, options, second is not None, notes)
            if second is not None and (isinstance(content, Game) or len(content) > 1):
                raise ValueError(
                    "this file is a whole game; with two files, each must hold one player's matrix"
                )
        if isinstance(content, Game):
            return content, notes
        matrices += content
    if len(matrices) == 1:
        notes.append(_ZERO_SUM)
    with errors_named_after(paths[-1]):
        payoffs, strategies = align(matrices)
        return Game(*payoffs, strategies=strategies), notes


@contextmanager
def errors_named_after(path: FilePath) -> Iterator[None]:
    name = "standard input" if os.fspath(path) == "-" else printable(os.fspath(path))
    try:
        yield
    except (ValueError, TypeError) as error:
        kind = GameTooLargeError if isinstance(error, GameTooLargeError) else ValueError
        raise kind(f"{name}: {error}") from None


def read_bytes(path: FilePath) -> bytes:
    if os.fspath(path) == "-":
        return sys.stdin.buffer.read()
    if Path(path).is_char_device():
        raise ValueError("this is a device; give a game file, or - for standard input")
    return Path(path).read_bytes()


def _read(
    path: FilePath,
    format: str | None,
    encoding: str | None,
    options: TableOptions,
    one_player: bool,
    notes: list[str],
) -> Game | list[Matrix]:
    data, suffix = read_bytes(path), Path(path).suffix.lower()
    if format is None and suffix in _SPREADSHEETS:
        raise ValueError("spreadsheet workbooks are not read; save the sheet as CSV")
    if format is None and suffix[1:] in FORMATS:
        format = suffix[1:]
    if not data:
        raise ValueError("line 1: the file is empty; expected a game")
    if format in ("npy", "npz") or (not format and data.startswith((b"\x93NUMPY", b"PK\x03"))):
        arrays = read_arrays(data, notes)
        if len(arrays) == 1 and arrays[0].ndim == 2:
            return [Matrix(arrays[0], (None, None))]
        return Game(*arrays)

    text = decode(data, encoding, notes)
    format = format or next(
        (name for name, opening in _OPENINGS.items() if re.match(rf"\s*+(?:{opening})", text)),
        "table",
    )
    if format == "table":
        return read_table(text, options, one_player)
    if format == "nfg":
        return read_nfg(text)
    if format == "json":
        game, lone_matrix = read_json(text)
        if lone_matrix:
            notes.append(_ZERO_SUM)
        return game
    return read_gambit_file(text, format)
