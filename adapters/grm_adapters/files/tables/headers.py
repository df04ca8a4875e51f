"""Headers that span cells: a player's name over the strategies, and two columns a strategy."""

from itertools import pairwise

from .cells import looks_like_payoff
from .rows import Row


def _is_name(cell: str) -> bool:
    return bool(cell) and not looks_like_payoff(cell)


def _holds_payoffs(row: Row) -> bool:
    return len(row.cells) > 1 and any(map(looks_like_payoff, row.cells[1:]))


def without_row_player(rows: list[Row], delimiter: str) -> tuple[list[Row], str | None]:
    """Take off a column that only names the row player, left of the strategies' labels."""
    data = [row for row in rows if _holds_payoffs(row) and any(map(_is_name, row.cells[:2]))]
    if len(data) < 2:
        return rows, None
    if delimiter == " ":
        width = min(len(row.cells) for row in data)
        longer = [row for row in data if len(row.cells) > width]
        if len(longer) != 1 or len(longer[0].cells) != width + 1:
            return rows, None
        (named,) = longer
        if not all(row.indent > named.indent for row in data if row is not named):
            return rows, None
        shortened = named._replace(cells=named.cells[1:])
        return [shortened if row is named else row for row in rows], named.cells[0]
    data = [row for row in rows if row.line >= data[0].line and _holds_payoffs(row)]
    names = {row.cells[0] for row in data} - {""}
    if len(names) != 1 or not _is_name(*names) or len(data[0].cells) < 3:
        return rows, None
    labelled = all(_is_name(row.cells[1]) for row in data if any(row.cells[:2]))
    if not labelled and not (
        all(row.cells[1] for row in data) and _two_empty_corners(rows, data[0])
    ):
        return rows, None
    # A title in the first column stays in it.
    kept = [row._replace(cells=row.cells[1:]) if any(row.cells[1:]) else row for row in rows]
    return kept, names.pop()


def _two_empty_corners(rows: list[Row], first: Row) -> bool:
    above = rows[: rows.index(first)]
    return bool(above) and not any(above[-1].cells[:2]) and all(above[-1].cells[2:])


def without_column_player(rows: list[Row], delimiter: str) -> tuple[list[Row], str | None]:
    """Take off a row that only names the column player, above the strategies' labels."""
    for number, (row, below) in enumerate(pairwise(rows[:9])):
        names = set(row.cells) - {""}
        if _holds_payoffs(row):
            break
        off_the_margin = row.indent > rows[-1].indent if delimiter == " " else not row.cells[0]
        is_header = not below.cells[0] or not _holds_payoffs(below)
        heads_a_table = is_header and sum(map(bool, below.cells)) > 1 and number + 2 < len(rows)
        if len(names) == 1 and off_the_margin and heads_a_table and not below.blanks_before:
            return [*rows[:number], *rows[number + 1 :]], names.pop()
    return rows, None


def with_columns_paired(rows: list[Row]) -> tuple[list[Row], list[str] | None] | None:
    """Join the two columns under each strategy's label. Also return the names above the two."""
    number = next((i for i, row in enumerate(rows[:8]) if _spans_pairs(row, rows[-1])), None)
    if number is None:
        return None
    header, body, width = rows[number], rows[number + 1 :], _width(rows)
    left = width % 2
    players = None
    if body and not _holds_payoffs(body[0]):
        names = body[0].cells[left:]
        if not (names[:2] * (len(names) // 2) == names and all(names)):
            return None
        players, body = names[:2], body[1:]
    paired = [header._replace(cells=header.cells[:left] + header.cells[left::2])]
    for row in body:
        cells = [*row.cells, ""][:width] if len(row.cells) <= width else row.cells
        pairs = zip(cells[left::2], cells[left + 1 :: 2], strict=False)
        joined = [f"({a}; {b})" if a and b else "" for a, b in pairs]
        paired.append(row._replace(cells=cells[:left] + joined) if _holds_payoffs(row) else row)
    return [*rows[:number], *paired], players


def _width(rows: list[Row]) -> int:
    return max(len(row.cells) for row in rows)


def _spans_pairs(row: Row, last: Row) -> bool:
    width = max(len(row.cells), len(last.cells))
    left = width % 2
    cells = [*row.cells, *[""] * (width - len(row.cells))]
    firsts, seconds = cells[left::2], cells[left + 1 :: 2]
    labelled = left and (not cells[0] or _is_name(cells[0]))
    if not firsts or not all(firsts) or (left and not labelled) or len(set(firsts)) < len(firsts):
        return False
    if len(firsts) == 1 and not (left and not cells[0] and _is_name(last.cells[0])):
        return False
    spans = not any(seconds) or seconds == firsts
    return spans and (all(map(_is_name, firsts)) or bool(left and not cells[0]))
