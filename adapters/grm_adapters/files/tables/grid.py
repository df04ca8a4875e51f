"""A table's cells by row and column, and the blocks that they form."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..cell_ranges import Row
from ..options import PICK_CELLS, TableOptions
from .cells import EMPTY, kinds_of

# One very long row among many short ones must not fill the memory with empty cells.
_MOST_PADDING = 10_000_000


class Grid:
    """The rows that hold anything. Whoever gives a cell its role marks it as `explained`."""

    def __init__(self, rows: list[Row], delimiter: str, options: TableOptions) -> None:
        self.delimiter, self.options, self.notes = delimiter, options, list[str]()
        filled = [number for number, (_, cells) in enumerate(rows) if any(cells)]
        self.lines, texts = [rows[i][0] for i in filled], [rows[i][1] for i in filled]
        # The number of blank lines above each row.
        self.gaps: list[int] = (np.diff([-1, *filled]) - 1).tolist()
        shape = len(texts), max(map(len, texts), default=1)
        if shape[0] * shape[1] - sum(map(len, texts)) > _MOST_PADDING:
            raise ValueError(f"the rows differ too much in length for a table; {PICK_CELLS}")
        self.cells = np.full(shape, "", dtype=object)
        for own, cells in zip(self.cells, texts, strict=True):
            own[: len(cells)] = cells
        kinds = np.array([kinds_of(cells).ljust(shape[1]) for cells in texts], dtype=str)
        self.kinds = kinds.view("U1").reshape(shape)
        self.explained = self.kinds == EMPTY

    def text(self, row: int, columns: Any) -> str:
        return " ".join(filter(None, self.cells[row, columns]))

    def header_row(self, row: int, columns: list[int]) -> int:
        """Return the row, or the one above if only that names every column, as over units."""
        above, own = (self.cells[i, columns] for i in (max(row - 1, 0), row))
        names_all = [all(cells[1:]) and len(set(cells)) == len(cells) for cells in (above, own)]
        return row - (names_all == [True, False])

    def error(self, row: int, column: int, message: str) -> ValueError:
        line = self.lines[row]
        return ValueError(f"line {line} (row {line}, column {column + 1}): {message}")


@dataclass
class Block:
    """A rectangle of payoff cells. What comes in twos is for its rows, then for its columns."""

    spans: list[list[int]]
    labels: list[list[str]] = field(default_factory=lambda: [[], []])
    # A second level of labels, left of the first or above it. A lone one is a player's name.
    outer: list[list[str]] = field(default_factory=lambda: [[], []])
    # The text at each of the places where a caption may stand.
    captions: list[str] = field(default_factory=list)

    def part(self, axis: int, kept: slice) -> "Block":
        def cut(both: list[Any]) -> list[Any]:
            return [own[kept] if k == axis else own for k, own in enumerate(both)]

        return Block(cut(self.spans), cut(self.labels), cut(self.outer), self.captions)
