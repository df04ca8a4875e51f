"""Which cells around a block label it, and when numbers do."""

import re

import numpy as np

from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.payoffs import Objects

from ..options import PICK_CELLS, question
from ..skipped import change_in, is_formula
from .cells import (
    CURRENCIES,
    PAYOFF,
    TEXT,
    counts_up,
    is_corner,
    is_remark,
    kinds_of,
    numeric,
    payoffs_in,
)
from .grid import Block, Grid
from .win_rates import has_empty_diagonal

_UNIT = re.compile(rf"[{CURRENCIES}%:]|(?<=\d)[-\u2013](?=\d)")
# So many rows and columns show whether numbers are labels.
_SAMPLE = 20


def labelled(grid: Grid, block: Block, strip: range, around: range) -> Block:
    """Give a block the labels on its left and above it, or else in its own first column and row."""
    (rows, columns), option = block.spans, grid.options.labels
    left = [j for j in range(strip[0], columns[0]) if any(grid.cells[rows, j])]
    above = list(range(around[0], rows[0]))
    # A row of units has no label, unlike a strategy that lacks its payoffs.
    if len(above) > 1 and left and TEXT not in grid.kinds[above[-1], left]:
        above = above[: above.index(grid.header_row(above[-1], columns)) + 1]
    names = grid.cells[rows, left[-1]].tolist() if left else []
    # One name for several rows is the row player's, and no strategy's.
    is_one_name = len(set(names) - {""}) == 1 and len(names) > 1 + (not names[0])
    side = [left.pop()] if names and not is_one_name else []
    header = _header(grid, above[-1], side, columns) if above else []
    if option:
        numbered = option in ("both", "rows"), option in ("both", "columns")
    else:
        _check_top_line(grid, above[-1] if header else rows[0], side, block)
        numbered = _numbered_sides(grid, block, side, header)
    if numbered[0] and not side:
        lacks_corner = header and all(header[:-1]) and not header[-1] and not is_corner(header[0])
        side, header = [columns.pop(0)], header[:-1] if lacks_corner else header[1:]
    top = [above.pop()] if header else [rows.pop(0)] if numbered[1] else []
    if not rows or not columns:
        raise grid.error(around[-1], strip[0], "found labels but no payoffs")
    if side and option not in ("columns", "none"):
        block.labels[0] = grid.cells[rows, side[0]].tolist()
    if top and option not in ("rows", "none"):
        block.labels[1] = header or grid.cells[top[0], columns].tolist()
    for row in above if not top and len(columns) > 1 else ():
        if all(grid.cells[row, columns]) and not is_remark(grid.text(row, columns)):
            raise grid.error(row, columns[0], "these labels stand over a row with no payoffs")

    block.outer[0] = grid.cells[rows, left[-1]].tolist() if left else []
    is_named_twice = top and left and side and all(grid.cells[top[0], left[-1:] + side])
    if is_named_twice and len(set(names)) < len(names) and not option:
        raise grid.error(top[0], left[-1], f"outcomes need one payoff a player; {PICK_CELLS}")
    grid.explained[np.ix_(top + rows, left[-1:] + side + columns)] = True
    if above and not grid.gaps[above[-1] + 1] and not grid.cells[above[-1], strip[0]]:
        block.outer[1] = grid.cells[above[-1], columns].tolist()
        grid.explained[above[-1], columns] = True
    # A full line below is the next table's header.
    below = [row for row in [rows[-1] + 1] if row in around and not all(grid.cells[row, strip][1:])]
    places = [above[-1:], above[-2:-1], below]
    block.captions = ["".join(grid.text(row, strip) for row in own) for own in places]
    block.captions.append(" ".join(grid.text(row, left + side) for row in top))
    return block


def _header(grid: Grid, row: int, side: list[int], columns: list[int]) -> list[str]:
    """Return the row's labels for the columns, perhaps with gaps, unless it is a caption."""
    labels, corner = grid.cells[row, columns].tolist(), grid.text(row, side)
    if corner and not is_corner(corner) and labels[0] and all(labels[:-1]) and not labels[-1]:
        labels = [corner, *labels[:-1]]
    given = list(filter(None, labels))
    if len(given) > 1 and all(labels[1:]):
        return list(labels)
    # A lone label heads one column of payoffs or two, off the margin and right above them.
    is_lone = len(labels) <= 2 and not (corner if side else labels[0]) and not grid.gaps[row + 1]
    is_lone &= grid.delimiter != " "
    is_sentence = re.match(r"[A-Z][^\0]*\0[a-z][^\0]* ", "\0".join(given))
    is_caption = is_sentence or any(map(is_remark, given))
    fits = len(given) > 1 or (given and (is_lone or (side and len(labels) == 1)))
    return labels if fits and (not is_caption or is_corner(corner or labels[0])) else []


def _check_top_line(grid: Grid, row: int, side: list[int], block: Block) -> None:
    """A factor is no header, nor are parameters in a line that has the shape of a row."""
    rows, columns = block.spans
    corner, cells, kinds = grid.text(row, side), grid.cells[row, columns], grid.kinds[row, columns]
    words = cells[kinds == TEXT].tolist()
    is_odd = words and (PAYOFF in kinds or len(set(words)) < min(len(words), 2))
    suspects = [grid.text(row, columns)] if is_odd else []
    if not side or (corner and not is_corner(corner)):
        has_pairs = re.search("[,;]", grid.text(rows[-1], columns))
        suspects += [own for own in words if is_formula(own) and (has_pairs or "," not in own)]
    for text in filter(change_in, suspects):
        column = columns[cells.tolist().index(next(own for own in words if own in text))]
        cause = f"{text!r:.40} is not a payoff: it {change_in(text)}, or pass --labels"
        raise grid.error(row, column, cause)


def _numbered_sides(
    grid: Grid, block: Block, side: list[int], header: list[str]
) -> tuple[bool, bool]:
    """Tell whether the block's first column holds labels, and whether its first row does."""
    rows, columns = (own[:_SAMPLE] for own in block.spans)
    cells = grid.cells[np.ix_(rows, side + columns)]
    cells = np.vstack([header[:_SAMPLE], cells]) if header and not side else cells
    if (side and header) or min(cells.shape) < 2:
        return False, False
    # The corner of bare win rates is empty too.
    if has_empty_diagonal(cells) and numeric(cells[1, :1]) and cells[0, 1] != cells[1, 0]:
        return False, False
    # Markdown's rule under a header takes a line.
    is_ruled = grid.delimiter == "|" and np.diff(grid.lines[rows[0] :][:3]).tolist() == [2, 1]
    down = not side and _holds_labels(cells.T, False, grid.notes)
    across = not header and _holds_labels(cells, is_ruled, grid.notes)
    if down is None or across is None:
        payoffs = "rows" if side else "columns" if header else "none"
        empty = "" if cells[0, 0] else "the cell is empty, and "
        line = "column" if down is None else "row"
        cause = f"{empty}the numbers in the first {line} could be labels"
        labels = "both" if side or down is not False else "columns"
        readings = {f"labels {labels}": "labels", f"labels {payoffs}": "payoffs"}
        raise grid.error(rows[0], columns[0], question(cause, readings))
    if cells[0, 0] and (down or across):
        grid.notes.append(f"The numbers that follow {cells[0, 0]!r:.40} were read as labels.")
    return down, across


def _holds_labels(cells: Objects, is_ruled: bool, notes: list[str]) -> bool | None:
    """Judge the numbers in the first row by the corner and the first column. None is "perhaps"."""
    corner, line, others = cells[0, 0], cells[0, 1:].tolist(), cells[1:, 0].tolist()
    if kinds_of([corner]) == PAYOFF:
        if _stands_out(cells[0], cells[1:]):
            return True
        # pandas writes 0, 1, 2 over its floats.
        floats = len(others) > 1 and all("." in cell for cell in cells[1:].ravel())
        if is_ruled and _increases(cells[0]):
            notes.append(Doubt("The numbers above the rule are payoffs, unless you pass --labels."))
        return None if (floats or is_ruled) and counts_up(cells[0]) else False
    if _stands_out(line, cells[1:, 1:]) or re.fullmatch(r"(?i)id|index|unnamed: \d", corner):
        return True
    # "Low price" is no corner where "High price" stands under it.
    peers = [label for label in others if label.count(" ") == corner.count(" ")]
    is_named = is_corner(corner) and not any(map(is_corner, peers))
    if is_named and (len(others) > 1 or counts_up(line)):
        return (_increases(line) and len(others) > 1) or None
    if numeric(others[:1]):
        is_index = counts_up(line) and (len(line) > 1 or not corner)
        return is_index or (line == others and len(line) > 1) or None
    # Over words, a corner is empty; or it is missing, so that the header is one short.
    if kinds_of([corner]) != TEXT or (all(others[:-1]) and others[0] and not others[-1]):
        return not corner or counts_up(line) or None
    if min(len(line), len(others)) < 2 or not _increases(line):
        return False
    # Of "Attacker", "A" and "B", the first is the odd one out.
    own, first, second = (re.sub(r"\d++|\b\w\b", "#", label) for label in (corner, *others[:2]))
    if is_ruled or own != first == second:
        return counts_up(line) or None
    if first == second or not counts_up(line):
        return False
    if len(line) == len(others) > 2:
        return None
    notes.append(Doubt(f"The numbers after {corner!r:.40} are payoffs, unless you pass --labels."))
    return False


def _stands_out(line: Objects | list[str], inner: Objects) -> bool:
    """Tell whether a line is written all in one way, and the lines of payoffs all in others."""
    own, theirs = (
        {(payoffs_in(cell) > 1, *set(_UNIT.findall(cell))) for cell in numeric(cells)}
        for cells in (line, inner.ravel())
    )
    if len(own) != 1 or not theirs or own & theirs or len(set(line)) < len(line):
        return False
    return all(way[0] != min(own)[0] for way in theirs) or (len(inner) > 1 and _increases(line))


def _increases(line: Objects | list[str]) -> bool:
    found = (re.search(r"-?\d{1,15}(\.\d++)?", cell.replace(",", "")) for cell in numeric(line))
    return all(np.diff([float(each[0]) for each in found if each]) > 0)
