"""Reading a game from a file of any supported format."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO, cast

from .files import gametracer, gamut, latex, literals, lrsnash, workbooks
from .files.cell_ranges import Cells, cell_ranges
from .files.efg import read_efg
from .files.json_games import MAY_BE_CELLS, READ_AS_CELLS, is_json, read_json
from .files.matrices import Content, Matrix, game_of, of_one_matrix
from .files.nfg import read_nfg
from .files.numpy_files import read_arrays
from .files.options import TableOptions
from .files.sheets import read_workbook
from .files.table_size import check_table_size
from .files.tables.reading import read_table
from .files.tables.splitting import split_text
from .files.text import decode, detect_encoding, plain_newlines
from .forms.cells import readings, tuple_readings
from .forms.game import Game
from .forms.kinds import FilePath, StrategicGame
from .forms.labels import printable
from .forms.notes import keep_notes, warn_of_doubts
from .forms.owners import owners
from .forms.payoffs import as_array
from .forms.tree import Tree
from .libraries.gambit.reading import read_gambit_file
from .support.limits import GameTooLargeError, get_limits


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
    "printed": literals.is_literal,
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
# A smaller file is read whole in no time, and then its size is checked exactly.
_SMALL_FILE = 1_000_000
_TABLES = (None, "table", "outcomes")


@dataclass(frozen=True)
class Reading:
    """How to read a file, and sentences that say what was assumed in reading it."""

    format: str | None = None
    encoding: str | None = None
    table: TableOptions = field(default_factory=TableOptions)
    sheet: workbooks.Sheet = None
    symmetric: bool = False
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
    cells: Cells = None,
    symmetric: bool = False,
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
    cells
        The part of a table or a sheet to read, such as ``"B2:D4"``, or one range per player.
    symmetric
        Whether a lone square matrix is a symmetric game, in place of a zero-sum one.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.save(grm.example("penalty-kick"), "kick.nfg")
    >>> grm.load("kick.nfg").strategies[0]
    ('left', 'centre', 'right')
    """
    table = TableOptions(delimiter, comma, labels, blocks, cell_ranges(cells))
    reading = Reading(format, encoding, table, sheet, symmetric)
    game = read_form(path, second, reading)
    warn_of_doubts(reading.notes, f"{os.fspath(path)}: ")
    return cast(StrategicGame, game)


def load_tree(path: FilePath, *, encoding: str | None = None) -> Tree:
    """Read a game tree from an .efg file. The path ``"-"`` is standard input."""
    reading = Reading(encoding=encoding)
    with errors_named_after(path):
        tree = read_efg(decode(read_bytes(path), encoding, reading.notes))
    keep_notes(tree, reading.notes)
    warn_of_doubts(reading.notes, f"{os.fspath(path)}: ")
    return tree


def read_form(path: FilePath, second: FilePath | None, reading: Reading) -> StrategicGame | Tree:
    """Read a file. A tree becomes its table, unless the `reading` keeps trees."""
    if reading.format not in (None, *FORMATS):
        raise ValueError(f"unknown format {reading.format!r}; choose from {', '.join(FORMATS)}")
    if second is None:
        with errors_named_after(path):
            game, is_lone_matrix = _read_game(path, reading)
            if is_lone_matrix:
                game = of_one_matrix(cast(Game, game), reading.symmetric, reading.notes)
    else:
        matrices = [_read_matrix(each, reading) for each in (path, second)]
        with errors_named_after(second):
            game, is_lone_matrix = game_of(matrices), False
    if reading.symmetric and not is_lone_matrix:
        raise ValueError(
            "only a lone matrix can be taken as symmetric, and this game has every player's "
            "payoffs; leave --symmetric (symmetric= in Python) out"
        )
    keep_notes(game, reading.notes)
    return game


def _read_game(path: FilePath, reading: Reading) -> tuple[StrategicGame | Tree, bool]:
    """Also tell whether it was given as a lone matrix."""
    content = _read(path, reading)
    if isinstance(content, list):
        return game_of(content, reading.symmetric), len(content) == 1
    return content if isinstance(content, tuple) else (content, False)


def _read_matrix(path: FilePath, reading: Reading) -> Matrix:
    with errors_named_after(path):
        content = _read(path, replace(reading, table=replace(reading.table, blocks=1)))
        if not isinstance(content, list) or len(content) > 1:
            raise ValueError(
                "this file is a whole game; with two files, each must hold one player's matrix"
            )
    return content[0]


@contextmanager
def errors_named_after(path: FilePath) -> Iterator[None]:
    name = "standard input" if os.fspath(path) == "-" else printable(os.fspath(path))
    try:
        yield
    except (ValueError, TypeError) as error:
        kind = GameTooLargeError if isinstance(error, GameTooLargeError) else ValueError
        raise kind(f"{name}: {error}") from None


def read_bytes(path: FilePath) -> bytes:
    with _opened(path) as file:
        return file.read()


def _opened(path: FilePath) -> BinaryIO:
    if os.fspath(path) == "-":
        return io.BytesIO(sys.stdin.buffer.read())
    if Path(path).is_char_device():
        raise ValueError("this is a device; give a game file, or - for standard input")
    return Path(path).open("rb") if Path(path).is_file() else io.BytesIO(Path(path).read_bytes())


def _checked_bytes(path: FilePath, reading: Reading) -> bytes:
    """Read a file, unless it is a table that is too large. A payoff cell takes a byte or more."""
    with _opened(path) as file:
        head = file.read(_SMALL_FILE)
        is_large = file.seek(0, os.SEEK_END) > max(_SMALL_FILE, get_limits().max_cells)
        if (
            is_large
            and not reading.table.cells
            and _declared_format(head, path, reading) in _TABLES
        ):
            file.seek(0)
            encoding = reading.encoding or detect_encoding(head[:4000], [])
            lines = io.TextIOWrapper(file, encoding, "replace")
            if _shown_format(head.decode(encoding, "replace"), reading) in _TABLES:
                check_table_size(lines, reading.table)
            lines.detach()
        file.seek(0)
        return file.read()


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


def _shown_format(text: str, reading: Reading) -> str | None:
    # An option for tables settles that a few lines of numbers are one.
    as_table = ("gam", "lrsnash") if reading.table != TableOptions() else ()
    shown = (name for name, shows in _SIGNS.items() if name not in as_table and shows(text))
    return reading.format or next(shown, None)


def _read(
    path: FilePath, reading: Reading
) -> Content | StrategicGame | Tree | tuple[StrategicGame, bool]:
    data = _checked_bytes(path, reading)
    format, notes, options = _declared_format(data, path, reading), reading.notes, reading.table
    if not data:
        raise ValueError("line 1: the file is empty; expected a game")
    if format == "workbook" or (format in ("table", "outcomes") and workbooks.is_workbook(data)):
        return read_workbook(
            data, reading.sheet, options, notes, None if format == "workbook" else format
        )

    text = "" if format in ("npy", "npz") else decode(data, reading.encoding, notes)
    lines = plain_newlines(text) if "\r" in text else text
    format = format or _shown_format(lines, reading)
    if options.cells and format not in (*_TABLES, "latex"):
        raise ValueError("only a table has cells to pick; leave --cells (cells= in Python) out")
    if reading.keeps_trees and format == "efg":
        return read_efg(text)
    if reading.keeps_trees and format == "gbt" and (inner := _TREE_IN_GBT.search(text)):
        return read_efg(inner[1])
    if reading.sheet is not None:
        raise ValueError("only a workbook has sheets; leave --sheet (sheet= in Python) out")
    if format in ("npy", "npz"):
        return _from_arrays(read_arrays(data, notes))
    if format in _TABLES:
        return read_table(*split_text(text, options.delimiter), options, notes, format)
    if format == "latex":
        return _read_latex(lines, reading)
    if format == "printed":
        return _read_literals(lines, notes)
    if format in _WHOLE_GAMES:
        return _WHOLE_GAMES[format](text if format == "nfg" else lines)
    if format == "json":
        return read_json(text, notes)
    return read_gambit_file(text, format, notes)


def _from_arrays(given: list[Any], asides: Sequence[str] = ()) -> Content:
    """Take one array per player, all of them stacked, or a lone matrix."""
    arrays = [as_array(own, f"player {number + 1}") for number, own in enumerate(given)]
    if len(arrays) == 1 and arrays[0].ndim == 2:
        return [Matrix(arrays[0], asides=asides)]
    return Game(*(arrays[0] if len(arrays) == 1 and arrays[0].ndim > 2 else arrays))


def _read_literals(text: str, notes: list[str]) -> Content:
    arrays, names = literals.read_literals(text)
    if len(names) == len(arrays) > 1:
        seats = owners(names, [""] * len(names)) or range(len(names))
        arrays, names = ([own[seats.index(i)] for i in sorted(seats)] for own in (arrays, names))
        notes.append(f"The players' arrays are, in order: {', '.join(names)}.")
    elif len(arrays) == 1 and (fits := readings(arrays[0])).cells:
        if tuple_readings(arrays[0]).cells or not fits.arrays:
            notes.append(READ_AS_CELLS)
            return Game.from_cells(arrays[0])
        # What NumPy printed was an array, not a page of a textbook.
        notes += [MAY_BE_CELLS] if "," in text and "array" not in text else []
    return _from_arrays(arrays, names + re.findall("[#%](.*)", text))


def _read_latex(text: str, reading: Reading) -> Content:
    rows, players = latex.latex_rows(text)
    content = read_table(rows, "&", reading.table, reading.notes, None)
    if players and not isinstance(content, Game):
        return [each._replace(players=players) for each in content]
    return content
