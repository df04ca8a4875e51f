"""Which rows of a text table are titles, labels and payoffs, and where its blocks divide."""

import re
from dataclasses import dataclass
from itertools import pairwise

from .cells import is_pair, looks_like_payoff
from .rows import Row

LABELS = ("both", "rows", "columns", "none")
_HEADING = re.compile(r"\b(players?|game|payoffs?|matrix|table)\b", re.IGNORECASE)
_TOTALS = ("total", "totals", "grand total", "sum")
_LABELS_FLAG = "--labels both, rows, columns or none (labels= in Python)"


@dataclass
class Block:
    """One matrix. `rows` hold payoff cells only."""

    rows: list[Row]
    row_labels: list[str] | None
    column_labels: list[str] | None

    def place(self, row: int, column: int) -> str:
        """Name a cell as a spreadsheet would: label columns and header rows count."""
        line, first = self.rows[row].line, 1 if self.row_labels is None else 2
        return f"line {line} (row {line}, column {first + column})"


def find_blocks(
    rows: list[Row], delimiter: str, labels: str | None, blocks: int | None
) -> list[Block]:
    numeric = [any(map(looks_like_payoff, row.cells)) for row in rows]
    if not any(numeric):
        raise ValueError("line 1: found no payoffs; expected a table of numbers")
    last = max(i for i, found in enumerate(numeric) if found)
    # Text below the table is a footnote only when a blank line sets it apart.
    if last + 1 < len(rows) and rows[last + 1].blanks_before:
        rows = rows[: last + 1]
    model = rows[last]
    if delimiter == " ":
        rows = [_as_heading(row, model) for row in rows]
    is_data = [_is_data(row, model, delimiter) for row in rows]
    if not is_data[-1]:
        is_data[last:] = [True] * (len(rows) - last)

    cut = _find_cut(rows, is_data, blocks)
    parts = [slice(0, cut), slice(cut, None)] if cut else [slice(None)]
    return [_read_block(rows[part], is_data[part], delimiter, labels) for part in parts]


def _as_heading(row: Row, model: Row) -> Row:
    """Rejoin a typed heading such as "Player 1", which spaces split like a row of the table."""
    text = " ".join(row.cells)
    if row is not model and _HEADING.search(text):
        numbers = sum(map(looks_like_payoff, row.cells))
        if numbers == 1 or (not numbers and looks_like_payoff(model.cells[0])):
            return row._replace(cells=[text])
    return row


def _is_data(row: Row, model: Row, delimiter: str) -> bool:
    if not any(map(looks_like_payoff, row.cells)):
        return False
    labelled = not looks_like_payoff(model.cells[0])
    same_width = len(row.cells) == len(model.cells)
    if looks_like_payoff(row.cells[0]):
        # In typed text, numeric column labels stand above the payoffs with no corner cell.
        return not (delimiter == " " and labelled and len(row.cells) == len(model.cells) - 1)
    if not row.cells[0]:
        return not (labelled and model.cells[0]) and not _labels_pairs(row, model)
    # A title such as "Game 1" holds a number, but is not shaped like the rows below it.
    could_be_short = labelled and (delimiter != " " or len(row.cells) > 2)
    return same_width or (could_be_short and all(map(looks_like_payoff, row.cells[1:])))


def _labels_pairs(row: Row, model: Row) -> bool:
    return is_pair(model.cells[-1], None) and not any(is_pair(cell, "pair") for cell in row.cells)


def _find_cut(rows: list[Row], is_data: list[bool], blocks: int | None) -> int | None:
    """Return the index at which the second player's block starts, if there is one."""
    data = [i for i, flag in enumerate(is_data) if flag]
    if not data:
        raise ValueError(f"line {rows[-1].line}: found labels but no payoffs below them")
    middle = data[len(data) // 2 - 1] + 1
    if blocks == 2:
        if len(data) % 2:
            raise ValueError(f"line {rows[data[-1]].line}: two blocks need an even number of rows")
        return middle
    # Text between two rows divides more firmly than any number of blank lines.
    gaps = [len(rows) * 1000 if b > a + 1 else rows[b].blanks_before for a, b in pairwise(data)]
    if blocks == 1 or not any(gaps) or is_pair(rows[data[-1]].cells[-1], None):
        return None
    names = [rows[i].cells[0] for i in data]
    named = not any(map(looks_like_payoff, names))
    if named and len(set(names)) == len(names):
        return None
    widest = [i for i, gap in enumerate(gaps) if gap == max(gaps)]
    headed = data[widest[0] + 1] > data[widest[0]] + 1
    if widest == [len(data) / 2 - 1] and (len(data) > 2 or named or headed):
        return middle
    # Otherwise blank lines are only spacing, unless this looks like two blocks less one row.
    lopsided = len(widest) == 1 and abs(2 * (widest[0] + 1) - len(data)) == 1
    if not (named or headed or (lopsided and len(data) != len(rows[data[-1]].cells))):
        return None
    raise ValueError(
        f"line {rows[data[widest[0]] + 1].line}: the break here is ambiguous, since it does not "
        f"clearly divide two players' blocks of equal size; pass --blocks 1 for one matrix or "
        f"--blocks 2 for two (blocks= in Python)"
    )


def _read_block(rows: list[Row], is_data: list[bool], delimiter: str, labels: str | None) -> Block:
    first = is_data.index(True)
    above, body = rows[:first], rows[first:]
    width = len(body[-1].cells)
    header = None
    if above and _fits_as_header(above[-1], width):
        header = above.pop()
    elif labels in ("both", "columns") or (
        labels is None and len(body) > 1 and (_labels_pairs(body[0], body[-1]) or _is_index(body))
    ):
        header, body = body[0], body[1:]
    if not body:
        raise ValueError(f"line {rows[-1].line}: found labels but no payoffs below them")
    if delimiter != " " and (stray := [row for row in above if _fits_as_header(row, width)]):
        raise ValueError(
            f"line {stray[-1].line}: these labels do not stand directly above payoffs; keep one "
            f"row of labels, and fill in every row below it"
        )

    # Typed words that start no further right than the numbers are a title, not shifted labels.
    typed_title = header and delimiter == " " and header.indent <= body[0].indent
    if header and typed_title and len(header.cells) < width and not labels:
        names = [row.cells[0] for row in body]
        if all(map(looks_like_payoff, names)) and not _counts_up(names):
            header = None

    has_row_labels = labels in ("both", "rows") if labels else _has_row_labels(header, body)
    columns = width - has_row_labels
    column_labels = None
    if header and labels not in ("rows", "none") and len(header.cells) >= columns:
        column_labels = header.cells[-columns:]
        if header.cells[0] and not header.cells[-1] and len(header.cells) > columns:
            column_labels = header.cells[:columns]
    last_labels = [body[-1].cells[0] if has_row_labels else "", *(column_labels or [])[-1:]]
    if not labels and any(label.lower() in _TOTALS for label in last_labels):
        raise _ambiguous(body[-1], "the last row or column could hold totals or a strategy")
    return Block(
        [row._replace(cells=row.cells[has_row_labels:]) for row in body],
        [row.cells[0] for row in body] if has_row_labels else None,
        column_labels,
    )


def _is_index(body: list[Row]) -> bool:
    """Tell whether numbers label both sides, as pandas' default 0, 1, 2 or a square grid do."""
    corner, *columns = body[0].cells
    rows = [row.cells[0] for row in body[1:]]
    if corner or not columns:
        return False
    return (_counts_up(columns) and _counts_up(rows)) or (columns == rows and len(rows) > 1)


def _fits_as_header(row: Row, width: int) -> bool:
    filled = sum(map(bool, row.cells))
    if filled == 1:
        # One word is a title, unless it stands over the only column of payoffs.
        return width == 2 and not row.cells[0]
    return filled in (width, width - 1)


def _has_row_labels(header: Row | None, body: list[Row]) -> bool:
    names = [row.cells[0] for row in body]
    text = [bool(name) and not looks_like_payoff(name) for name in names]
    last_cell = body[-1].cells[-1]
    if len(body[-1].cells) == 1:
        return False
    if header and not header.cells[0] and len(header.cells) == len(body[-1].cells):
        return True
    if is_pair(last_cell, None) and not any(is_pair(name, "pair") for name in names):
        return True
    if all(text):
        if header is None and _is_corner(names[0]) and not any(map(_is_corner, names[1:])):
            raise _ambiguous(body[0], "the numbers in this row could be labels or payoffs")
        return True
    if any(text):
        row = body[text.index(True)]
        raise _ambiguous(
            row, f"column 1 holds {row.cells[0]!r:.40} among numbers, as a label or by mistake"
        )
    if header is None:
        if not names[0]:
            raise _ambiguous(
                body[0], "the cell in column 1 is empty: a missing payoff, or numbers as labels"
            )
        decimals = all("." in cell for row in body[1:] for cell in row.cells)
        if len(body) > 2 and decimals and _counts_up(body[0].cells):
            raise _ambiguous(body[0], "the numbers in this row could be labels or payoffs")
    elif (
        sum(map(bool, header.cells)) < len(body[-1].cells)
        or _is_corner(header.cells[0])
        or (len(body[-1].cells) == len(body) + 1 > 3 and _counts_up(names))
    ):
        raise _ambiguous(body[0], "the numbers in column 1 could be labels or payoffs")
    return False


def _is_corner(cell: str) -> bool:
    """Tell whether a cell names both players, as in ``Row \\ Column``."""
    return re.search(r"\\| / ", cell) is not None


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _ambiguous(row: Row, cause: str) -> ValueError:
    return ValueError(
        f"line {row.line} (row {row.line}): {cause}; correct it, or settle the ambiguous labels "
        f"with {_LABELS_FLAG}"
    )
