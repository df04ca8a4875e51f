"""Payoff tables as people type them or save them from a spreadsheet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.payoffs import Objects
from grm_adapters.support.limits import check_shape

from . import headers as table_headers
from . import win_rates
from .cells import COMMAS, are_plain
from .layout import LABELS, Block, find_blocks
from .outcome_text import read_outcomes
from .rows import Row
from .values import read_values


@dataclass(frozen=True)
class TableOptions:
    """Answers to what a table may leave ambiguous."""

    delimiter: str | None = None
    comma: str | None = None
    labels: str | None = None
    blocks: int | None = None

    def __post_init__(self) -> None:
        for name, choices in (("comma", COMMAS), ("labels", LABELS), ("blocks", (1, 2))):
            if getattr(self, name) not in (None, *choices):
                raise ValueError(f"{name} must be one of {choices}, got {getattr(self, name)!r}")


class Matrix(NamedTuple):
    """One player's payoffs, with the row and column labels that came with them."""

    payoffs: Objects
    labels: tuple[list[str] | None, list[str] | None] = (None, None)
    players: tuple[str | None, str | None] = (None, None)


def read_table(
    rows: list[Row],
    delimiter: str,
    options: TableOptions,
    notes: list[str],
    one_player: bool = False,
    format: str | None = None,
) -> Game | list[Matrix]:
    """Return one matrix, one per player, or a game. With `one_player`, the rest is elsewhere."""
    players: list[str | None] = [None, None]
    forced = format == "outcomes"
    possible = forced or not (format or options.labels or options.blocks or one_player)
    if possible and (game := read_outcomes(rows, delimiter, options.comma, notes, forced)):
        return game
    if options.labels is None and rows:
        rows, players[0] = table_headers.without_row_player(rows, delimiter)
        rows, players[1] = table_headers.without_column_player(rows, delimiter)
        if not one_player and (paired := table_headers.with_columns_paired(rows)):
            rows, players = paired[0], list(paired[1] or players)
            notes.append(
                "Two columns a strategy: the row player's payoff, then the column player's."
            )
    rows, gaps = win_rates.without_gaps(rows)
    blocks = find_blocks(rows, delimiter, options.labels, 1 if one_player else options.blocks)
    for block in blocks:
        _check_filled(block)

    # A point may group thousands where commas are decimal, which semicolons suggest.
    points_are_decimal = options.comma != "decimal" and delimiter != ";"
    if points_are_decimal and all(are_plain(row.cells) for b in blocks for row in b.rows):
        tables = [np.array([[row.cells for row in b.rows]], dtype=object) for b in blocks]
    else:
        tables = _interpret(blocks, delimiter, options.comma, one_player)
        if any("%" in cell for cell in blocks[0].rows[0].cells):
            notes.append("Percentages are read as fractions: 55% is 0.55.")
    if gaps:
        win_rates.fill_diagonal(tables[-1][0], blocks[-1].rows[0].line, notes)
    # Over two blocks, a name says whose payoffs they are.
    named = (players[0], players[1]) if len(blocks) == 1 else (None, None)
    matrices = [
        Matrix(own, (block.row_labels, block.column_labels), named)
        for block, table in zip(blocks, tables, strict=True)
        for own in table
    ]
    if len(matrices) > 2:
        raise ValueError(
            f"line {blocks[1].rows[0].line}: two blocks of pairs make two games; keep one, or "
            f"pass --blocks 1"
        )
    return matrices


def _interpret(
    blocks: list[Block], delimiter: str, comma: str | None, one_player: bool
) -> list[Objects]:
    """Return each block's numbers in plain notation, indexed by player, row and column."""

    def locate(cell: str) -> str:
        return next(
            block.place(number, row.cells.index(cell))
            for block in blocks
            for number, row in enumerate(block.rows)
            if cell in row.cells
        )

    cells = list(dict.fromkeys(cell for b in blocks for row in b.rows for cell in row.cells))
    values = read_values(cells, delimiter, comma, one_player or len(blocks) == 2, locate)
    tables = ([[values[cell] for cell in row.cells] for row in block.rows] for block in blocks)
    return [np.moveaxis(np.array(table, dtype=object), -1, 0) for table in tables]


def _check_filled(block: Block) -> None:
    width = max(len(row.cells) for row in block.rows)
    check_shape((len(block.rows), width))
    for number, row in enumerate(block.rows):
        if "" in row.cells or len(row.cells) < max(width, 1):
            column = [*row.cells, ""].index("")
            raise ValueError(
                f"{block.place(number, column)}: the cell is empty; every cell needs a payoff, "
                f"so write 0 if that is meant"
            )


def align(matrices: list[Matrix]) -> tuple[list[Objects], list[list[str]]]:
    """Return the payoffs in the order of the first matrix's labels, and those labels."""
    payoffs = [matrix.payoffs for matrix in matrices]
    strategies = []
    for axis, side in enumerate(("row", "column")):
        first, second = matrices[0].labels[axis], matrices[-1].labels[axis]
        if first and second and first != second:
            position = {label: index for index, label in enumerate(second)}
            if len(position) < len(second) or sorted(first) != sorted(second):
                raise ValueError(
                    f"the two players' {side} labels differ; give both tables the same labels, "
                    f"with the first player's strategies as the rows"
                )
            payoffs[1] = payoffs[1].take([position[label] for label in first], axis=axis)
        strategies.append(first or second or [str(i + 1) for i in range(payoffs[0].shape[axis])])
    return payoffs, strategies
