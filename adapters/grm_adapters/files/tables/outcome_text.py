"""Text tables with one row an outcome, in and out."""

import csv
import io
import itertools
import re
from collections.abc import Sequence

from grm_adapters.forms.game import Game, exact_texts

from .cells import looks_like_payoff
from .outcome_rows import MOST_COLUMNS, Columns, game_from_outcomes, lists_outcomes, split_columns
from .rows import Row
from .values import read_values

# A spreadsheet takes these for the start of a formula, and we for a comment or for padding.
_RISKY = re.compile(r"[-=+@#'`\s]")


def read_outcomes(
    rows: list[Row], delimiter: str, comma: str | None, notes: list[str], forced: bool
) -> Game | None:
    """Return the game if the rows list outcomes. With `forced`, they must."""
    while len(rows) > 2 and sum(map(bool, rows[-1].cells)) == 1 and rows[-1].blanks_before:
        rows = rows[:-1]
    width = len(rows[-1].cells) if rows else 0
    first = next((i for i, row in enumerate(rows) if _is_full(row, width)), None)
    header, body = [], rows[first or 0 :]
    if body and (not all(map(looks_like_payoff, body[0].cells[-1:]))):
        header, body = body[0].cells, body[1:]
    if header and not header[0] and all(row.cells[0].isdecimal() for row in body):
        # The index column of pandas.
        header, body = header[1:], [row._replace(cells=row.cells[1:]) for row in body]
        width -= 1
    columns = split_columns(header or [""] * width) if 1 < width <= MOST_COLUMNS else None
    if first is None or columns is None or not body:
        if forced:
            raise ValueError("line 1: expected a column per player, then a payoff column for each")
        return None

    whole = [row.cells for row in body if len(row.cells) == width]
    if not forced and not _recognised(header, whole, columns, body[0]):
        return None
    for row in body:
        if len(row.cells) != width or "" in row.cells:
            raise ValueError(f"line {row.line}: expected {width} filled cells, one in each column")
    cells = [Row(row.line, [row.cells[j] for j in columns.payoffs], 0, 0) for row in body]
    values = read_values(
        list(dict.fromkeys(cell for row in cells for cell in row.cells)),
        delimiter,
        comma,
        singles=True,
        locate=lambda cell: next(f"line {row.line}" for row in cells if cell in row.cells),
    )
    if any(len(numbers) > 1 for numbers in values.values()):
        raise ValueError(
            f"line {body[0].line}: a payoff column holds pairs; give one number a cell"
        )
    numbers = _floats_if_printed({cell: number for cell, (number,) in values.items()})
    notes.append("Read as one row an outcome.")
    if len(columns.payoffs) < len(columns.strategies):
        notes.append("One payoff column, so the game is zero-sum: the second player pays it.")
    return game_from_outcomes(
        [tuple(_unguarded(row.cells[j]) for j in columns.strategies) for row in body],
        [[numbers[cell] for cell in row.cells] for row in cells],
        [_unguarded(header[j]) for j in columns.strategies] if header else None,
        lambda number: f"line {body[number].line}",
    )


def _is_full(row: Row, width: int) -> bool:
    return len(row.cells) == width and all(row.cells[1:])


def _recognised(header: list[str], rows: list[list[str]], columns: Columns, top: Row) -> bool:
    if header and not all(header):
        return False
    unnamed = [""] * len(rows[0])
    named = any(not looks_like_payoff(row[j]) for row in rows[:1] for j in columns.strategies[1:])
    choices = [tuple(row[j] for j in columns.strategies) for row in rows]
    sizes = [len(set(own)) for own in zip(*choices, strict=True)]
    # One stray word in a matrix is a typing error, and names down a column are not.
    plausible = header or (named and len(rows) > 1)
    if plausible and lists_outcomes(header or unnamed, rows, columns, looks_like_payoff):
        return True
    if len(sizes) > 1 and min(sizes) > 1 and _count_through(choices, sizes):
        raise ValueError(
            f"line {top.line}: the first {len(sizes)} columns could number strategies, with one "
            f"row an outcome; pass --format outcomes if they do, or --format table for a matrix "
            f"(format= in Python)"
        )
    return False


def _count_through(choices: Sequence[tuple[str, ...]], sizes: list[int]) -> bool:
    for first, turn in itertools.product((0, 1), (1, -1)):
        ids = [[str(first + j) for j in range(size)] for size in sizes[::turn]]
        counted = itertools.islice(itertools.product(*ids), len(choices) + 1)
        if [each[::turn] for each in counted] == choices:
            return True
    return False


def _floats_if_printed(numbers: dict[str, str]) -> dict[str, str] | dict[str, float]:
    """Numbers of 17 digits that floats print as are those floats, not decimals typed by hand."""
    printed = all(text.count("/") == 0 and repr(float(text)) == text for text in numbers.values())
    return {cell: float(text) for cell, text in numbers.items()} if printed else numbers


def _unguarded(label: str) -> str:
    return label[1:] if label[0] == "'" and _RISKY.match(label, 1) else label


def write_outcomes(game: Game) -> str:
    """A label that could pass for a formula gets an apostrophe in front, as in a spreadsheet."""
    players, *strategies = (
        [f"'{label}" if _RISKY.match(label) else label for label in own]
        for own in (game.players, *game.strategies)
    )
    columns: Sequence[Sequence[object]]
    if Game(*game.payoffs) == Game(*game.exact_payoffs):
        columns = [own.ravel().tolist() for own in game.payoffs]
    else:
        columns = [list(exact_texts(game, player, "C")) for player in range(len(players))]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*players, *(f"{player} payoff" for player in players)])
    for choice, *payoffs in zip(itertools.product(*strategies), *columns, strict=True):
        writer.writerow([*choice, *payoffs])
    # Spreadsheets need the mark to tell that the text is UTF-8.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()
