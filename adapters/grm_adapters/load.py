"""Reading a game from a file of any supported format."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

from .files import gametracer, gamut, latex, lrsnash, printed_arrays, workbooks
from .files.efg import read_efg
from .files.json_games import is_json, read_json
from .files.nfg import read_nfg
from .files.numpy_files import read_arrays
from .files.tables.reading import Matrix, TableOptions, align, read_table
from .files.tables.rows import split_rows
from .files.text import decode, plain_newlines
from .forms.game import Game
from .forms.kinds import FilePath, StrategicGame
from .forms.labels import printable
from .forms.notes import Doubt, keep_notes
from .forms.payoffs import as_array
from .forms.tree import Tree
from .libraries.gambit.reading import read_gambit_file
from .support.arguments import warn_caller
from .support.limits import GameTooLargeError

Content = Game | list[Matrix]


def _opens_with(pattern: str) -> Callable[[str], object]:
    return re.compile(rf"\s*+(?:{pattern})").match


# How a text shows its format, in the order of asking. What shows none is a table.
_SIGNS: dict[str, Callable[[str], object]] = {
    "nfg": _opens_with(r"NFG\s+\d"),
    "efg": _opens_with(r"EFG\s+\d"),
    "agg": _opens_with("#AGG"),
    "bagg": _opens_with("#BAGG"),
    "gbt": _opens_with(r"<\?xml|<gambit"),
    "json": is_json,
    "printed": printed_arrays.is_printed_array,
    "latex": latex.is_latex,
    "gamut": gamut.is_gamut,
    "gam": gametracer.is_gametracer,
    "lrsnash": lrsnash.is_lrsnash,
}
_WHOLE_GAMES = {
    "nfg": read_nfg,
    "gam": gametracer.read_gametracer,
    "gamut": gamut.read_gamut,
    "lrsnash": lrsnash.read_lrsnash,
}
FORMATS = (*_SIGNS, "npy", "npz", "workbook", "table", "outcomes")
_TREE_IN_GBT = re.compile(r"<efgfile>(.*)</efgfile>", re.DOTALL)
_ZERO_SUM = "One matrix, so the game is zero-sum: the column player gets the negative."


@dataclass(frozen=True)
class Reading:
    """How to read a file, and sentences that say what was assumed in reading it."""

    format: str | None = None
    encoding: str | None = None
    table: TableOptions = field(default_factory=TableOptions)
    sheet: workbooks.Sheet = None
    # Whether a tree stays one, in place of its strategic form.
    keeps_trees: bool = False
    notes: list[str] = field(default_factory=list)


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
    sheet: workbooks.Sheet = None,
) -> StrategicGame:
    """Read a game file. The path ``"-"`` is standard input.

    The result is a `Game`, unless the file is the JSON of a network or a symmetric game. Its
    `notes` say what was assumed in reading it, and a doubtful one is also a warning.

    Parameters
    ----------
    second
        The column player's matrix, when `path` holds only the row player's.
    format
        One of those in the manual. By default the extension decides, or else the content.
    encoding
        Needed only for a code page. Without it, Windows-1252 is assumed, with a warning.
    delimiter, comma, labels, blocks
        Settle an ambiguous table; the error message names the one that is needed.
    sheet
        Of a workbook: a name or a position from 0, or one of those per player.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.save(grm.example("penalty-kick"), "kick.nfg")
    >>> grm.load("kick.nfg").strategies[0]
    ('left', 'centre', 'right')
    """
    reading = Reading(format, encoding, TableOptions(delimiter, comma, labels, blocks), sheet)
    game = read_form(path, second, reading)
    _warn_of_notes(path, reading)
    return cast(StrategicGame, game)


def load_tree(path: FilePath, *, encoding: str | None = None) -> Tree:
    """Read a game tree from an .efg file. The path ``"-"`` is standard input."""
    reading = Reading(encoding=encoding)
    with errors_named_after(path):
        tree = read_efg(decode(read_bytes(path), encoding, reading.notes))
    keep_notes(tree, reading.notes)
    _warn_of_notes(path, reading)
    return tree


def _warn_of_notes(path: FilePath, reading: Reading) -> None:
    for note in dict.fromkeys(reading.notes):
        if isinstance(note, Doubt):
            warn_caller(printable(f"{os.fspath(path)}: {note}"))


def read_form(path: FilePath, second: FilePath | None, reading: Reading) -> StrategicGame | Tree:
    """Read a file. A tree becomes its table, unless the `reading` keeps trees."""
    game = _read_files(path, second, reading)
    keep_notes(game, reading.notes)
    return game


def _read_files(path: FilePath, second: FilePath | None, reading: Reading) -> StrategicGame | Tree:
    if reading.format not in (None, *FORMATS):
        raise ValueError(f"unknown format {reading.format!r}; choose from {', '.join(FORMATS)}")
    matrices: list[Matrix] = []
    paths = [path] if second is None else [path, second]
    for each in paths:
        with errors_named_after(each):
            content = _read(read_bytes(each), each, reading, bool(second))
            if second is not None and (not isinstance(content, list) or len(content) > 1):
                raise ValueError(
                    "this file is a whole game; with two files, each must hold one player's matrix"
                )
        if not isinstance(content, list):
            return content
        matrices += content
    if len(matrices) == 1:
        reading.notes.append(_ZERO_SUM)
    with errors_named_after(paths[-1]):
        payoffs, strategies = align(matrices)
        names = [name or f"Player {i + 1}" for i, name in enumerate(matrices[0].players)]
        players = names if any(matrices[0].players) else None
        return Game(*payoffs, players=players, strategies=strategies)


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


def _declared_format(data: bytes, path: FilePath, reading: Reading) -> str | None:
    suffix = Path(path).suffix.lower()
    if reading.format:
        return reading.format
    if suffix == ".numbers":
        raise ValueError("Numbers files are not read; export the sheet as .xlsx or CSV")
    if suffix[1:] in FORMATS:
        return suffix[1:]
    # Some programs write plain text under a workbook's extension.
    if workbooks.is_workbook(data) or (suffix in workbooks.SUFFIXES and data.startswith(b"PK")):
        return "workbook"
    return "npy" if data.startswith((b"\x93NUMPY", b"PK\x03")) else None


def _read(
    data: bytes, path: FilePath, reading: Reading, one_player: bool
) -> Content | StrategicGame | Tree:
    format, notes = _declared_format(data, path, reading), reading.notes
    if not data:
        raise ValueError("line 1: the file is empty; expected a game")
    if format == "workbook" or (format in ("table", "outcomes") and workbooks.is_workbook(data)):
        return _read_workbook(data, reading, one_player, None if format == "workbook" else format)

    text = "" if format in ("npy", "npz") else decode(data, reading.encoding, notes)
    lines = plain_newlines(text) if "\r" in text else text
    if format is None:
        # An option for tables settles that a few lines of numbers are one.
        as_table = ("gam", "lrsnash") if reading.table != TableOptions() or one_player else ()
        format = next(
            (n for n, shows in _SIGNS.items() if n not in as_table and shows(lines)), None
        )
    if reading.keeps_trees and format == "efg":
        return read_efg(text)
    if reading.keeps_trees and format == "gbt" and (inner := _TREE_IN_GBT.search(text)):
        return read_efg(inner[1])
    if reading.sheet is not None:
        raise ValueError("only a workbook has sheets; leave --sheet (sheet= in Python) out")
    if format in ("npy", "npz"):
        return _from_arrays(read_arrays(data, notes))
    if format in (None, "table", "outcomes"):
        rows, delimiter = split_rows(text, reading.table.delimiter)
        return read_table(rows, delimiter, reading.table, notes, one_player, format)
    if format == "latex":
        return _read_latex(lines, reading, one_player)
    if format == "printed":
        return _from_arrays(printed_arrays.read_printed_arrays(lines))
    if format in _WHOLE_GAMES:
        return _WHOLE_GAMES[format](text if format == "nfg" else lines)
    if format == "json":
        game, lone_matrix = read_json(text, notes)
        if lone_matrix:
            notes.append(_ZERO_SUM)
        return game
    return read_gambit_file(text, format, notes)


def _from_arrays(given: list[Any]) -> Content:
    """Take one array per player, all of them stacked, or a lone matrix."""
    arrays = [as_array(own, f"player {number + 1}") for number, own in enumerate(given)]
    if len(arrays) == 1 and arrays[0].ndim == 2:
        return [Matrix(arrays[0])]
    return Game(*(arrays[0] if len(arrays) == 1 and arrays[0].ndim > 2 else arrays))


def _read_latex(text: str, reading: Reading, one_player: bool) -> Content:
    rows, players = latex.latex_rows(text)
    options = replace(reading.table, comma=reading.table.comma or latex.comma_in(rows))
    content = read_table(rows, "&", options, reading.notes, one_player)
    if players and not isinstance(content, Game):
        return [each._replace(players=(players[0], players[1])) for each in content]
    return content


def _read_workbook(data: bytes, reading: Reading, one_player: bool, format: str | None) -> Content:
    sheets = workbooks.workbook_sheets(data, reading.sheet)
    choose = f"choose from {', '.join(map(repr, sheets))} with --sheet (sheet= in Python)"
    if len(sheets) > (1 if one_player else 2):
        raise ValueError(f"{len(sheets)} sheets hold numbers; {choose}")
    contents = []
    for name, rows in sheets.items():
        try:
            contents.append(
                read_table(rows, "\t", reading.table, reading.notes, one_player, format)
            )
        except ValueError as error:
            advice = f"; or {choose}" if len(sheets) > 1 else ""
            raise type(error)(f"sheet {name!r}: {error}{advice}") from None
    if len(contents) == 1:
        return contents[0]
    matrices = [own[0] for own in contents if not isinstance(own, Game) and len(own) == 1]
    if len(matrices) < 2 or matrices[0].payoffs.shape != matrices[1].payoffs.shape:
        raise ValueError(f"the two sheets are not two players' matrices of one game; {choose}")
    first, second = sheets
    reading.notes.append(f"Sheet {first!r} pays the row player, and {second!r} the column player.")
    if not any(matrices[0].players) and not any(re.fullmatch(r"(?i)sheet ?\d*", n) for n in sheets):
        matrices[0] = matrices[0]._replace(players=(first, second))
    return matrices
