"""Which sheets of a workbook hold the game, and whose payoffs each holds."""

import re

from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.owners import words

from .cell_ranges import Row
from .matrices import Content, by_owner, one_matrix_each
from .options import TableOptions
from .tables.cells import PAYOFF, kinds_of
from .tables.reading import read_table
from .workbooks import Sheet, workbook_sheets

_OF_A_PLAYER = {"player", "payoff", "payoffs", "firm", "team", "matrix", "s", "u", "p"}
_OF_A_VERSION = {"copy", "draft", "final", "old", "new", "backup", "before", "after", "original"}
# A sheet is judged by the end of its last rows.
_SAMPLE = 50


def read_workbook(
    data: bytes, sheet: Sheet, options: TableOptions, notes: list[str], format: str | None
) -> Content:
    sheets = workbook_sheets(data, sheet, options.cells)
    if sheet is None:
        sheets = _with_payoffs(sheets, notes)
    choose = f"choose from {', '.join(map(repr, sheets))} with --sheet (sheet= in Python)"
    if len(sheets) > 2:
        raise ValueError(f"{len(sheets)} sheets hold numbers; {choose}")
    contents = []
    for name, rows in sheets.items():
        try:
            contents.append(read_table(rows, "\t", options, notes, format))
        except ValueError as error:
            advice = f"; or {choose}" if len(sheets) > 1 else ""
            raise type(error)(f"sheet {name!r}: {error}{advice}") from None
    if len(contents) == 1:
        return contents[0]
    matrices, names = one_matrix_each(contents, "the two sheets", choose), list(sheets)
    if sheet is None and by_owner(matrices, names, notes) is not matrices:
        matrices, names = matrices[::-1], names[::-1]
    note = f"Sheet {names[0]!r} pays the row player, and {names[1]!r} the column player."
    is_doubtful = sheet is None and _look_like_versions(*names)
    notes.append(Doubt(f"{note} If they are two games, {choose}.") if is_doubtful else note)
    if not any(matrices[0].players) and not any(re.fullmatch(r"(?i)sheet ?\d*", n) for n in names):
        matrices[0] = matrices[0]._replace(players=names)
    return matrices


def _with_payoffs(sheets: dict[str, list[Row]], notes: list[str]) -> dict[str, list[Row]]:
    """A sheet of notes may hold a number here and there, but no table of them."""
    counts = {
        name: [kinds_of(cells).count(PAYOFF) for cells in [c for _, c in rows if any(c)][-_SAMPLE:]]
        for name, rows in sheets.items()
    }
    most = max(map(sum, counts.values()), default=0)
    if not most:
        raise ValueError("no visible sheet holds payoffs; name one with --sheet (sheet= in Python)")
    widest = max(max(own, default=0) for own in counts.values())
    tables = [name for name, own in counts.items() if sum(n > 1 for n in own) > 1]
    tables = tables or [name for name, own in counts.items() if widest in own]
    for name, own in counts.items():
        if any(own) and name not in tables:
            notes.append(f"Sheet {name!r} holds no table, and was left out.")
    return {name: sheets[name] for name in tables}


def _look_like_versions(*names: str) -> bool:
    first, second = (words(name) - _OF_A_PLAYER for name in names)
    unnamed = not re.search(r"[^\W\d]", "".join(names))
    return bool(first & second or (first | second) & _OF_A_VERSION or unnamed)
