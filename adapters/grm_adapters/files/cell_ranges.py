"""Cells by the addresses that spreadsheets give them. Rows and columns count from 1."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

# A line's number, and its cells.
Row = tuple[int, list[str]]
Cells = str | Sequence[str] | None
_ADDRESS = r"\$?([A-Za-z]{1,4})\$?([1-9][0-9]{0,9})"


class CellRange(NamedTuple):
    rows: range
    columns: range

    def holds(self, cell: str) -> bool:
        row, column = _position(cell)
        return row in self.rows and column in self.columns

    def cut_from(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Empty the other cells, so that these keep their places."""
        left, right = self.columns[0] - 1, self.columns[-1]
        return ((line, [""] * left + own[left:right]) for line, own in rows if line in self.rows)


def address(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def column_number(letters: str) -> int:
    digits = (ord(letter) - ord("A") + 1 for letter in reversed(letters.upper()))
    return sum(digit * 26**place for place, digit in enumerate(digits))


def _position(cell: str) -> tuple[int, int]:
    if (found := re.fullmatch(_ADDRESS, cell.strip())) is None:
        raise ValueError(f"{cell!r:.40} is not a cell's address; write a range such as B2:D4")
    return int(found[2]), column_number(found[1])


def cell_ranges(cells: Cells) -> tuple[CellRange, ...]:
    """Read the option `cells`: one range, or one for each of two players."""
    given = [] if cells is None else cells if isinstance(cells, list | tuple) else [cells]
    texts = [text for each in given for text in str(each).split(",")]
    if len(texts) > 2 or any(text.count(":") != 1 for text in texts):
        raise ValueError(
            f"cells must be a range such as B2:D4, or one for each player, got {cells!r:.60}"
        )
    corners = (zip(*map(_position, text.split(":")), strict=True) for text in texts)
    return tuple(CellRange(*(range(min(ends), max(ends) + 1) for ends in own)) for own in corners)
