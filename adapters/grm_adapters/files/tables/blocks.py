"""Where in a grid the payoffs stand: in one block, or several, stacked or side by side."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from grm_adapters.forms.notes import Doubt

from ..options import question
from .cells import DASH, EMPTY, PAYOFF, TEXT, is_remark, payoffs_in, usual_count
from .grid import Block, Grid
from .labels import labelled


def find_blocks(grid: Grid) -> list[Block]:
    blocks = []
    for strip, columns in _strips(grid):
        rows = _payoff_rows(grid, strip)
        for start, end in pairwise([0, *_cuts(grid, rows, strip, columns), len(rows)]):
            last = rows[end - 1] + (end == len(rows) and _goes_on(grid, rows[-1], strip))
            # The rows around a block, up to the next, may hold its header and its caption.
            around = range(rows[start - 1] + 1 if start else 0, [*rows, len(grid.lines)][end])
            block = Block([list(range(rows[start], last + 1)), [*columns]])
            blocks.append(labelled(grid, block, strip, around))
    return sorted(blocks, key=lambda block: block.spans[0][0])


def _payoff_rows(grid: Grid, strip: range) -> list[int]:
    """Leave out the captions and notes that hold a number, but not a row that lacks one."""
    counts = (grid.kinds[:, strip] == PAYOFF).sum(axis=1).tolist()
    if not (usual := usual_count(counts)):
        raise ValueError("line 1: found no payoffs; expected a table of numbers")
    spacing = min(grid.gaps[1:], default=0)
    paragraphs = np.cumsum([grid.gaps[i] > spacing or not n for i, n in enumerate(counts)]).tolist()
    tables = {paragraphs[i] for i, count in enumerate(counts) if count >= usual}

    def is_aside(row: int) -> bool:
        texts = grid.cells[row, strip][grid.kinds[row, strip] == TEXT]
        is_apart = paragraphs[row] not in tables
        return any(is_apart or is_remark(text) or text.lower().endswith("value") for text in texts)

    return [i for i, count in enumerate(counts) if count >= usual or (count and not is_aside(i))]


def _strips(grid: Grid) -> Iterator[tuple[range, list[int]]]:
    """Yield each table's columns, with those on its left that may label it, and then without."""
    rows = _payoff_rows(grid, range(grid.cells.shape[1]))
    heights = (grid.kinds[rows] == PAYOFF).sum(axis=0)
    above = grid.cells[rows[0] - 1] if rows[0] else np.full(len(heights), "")
    longest = max(len(label.split()) for label in above[heights > 0])
    marks = np.where(heights, PAYOFF, EMPTY)
    # A column without payoffs belongs too, if it is empty under a label, or seems mistyped.
    for j in np.flatnonzero(heights[1:] == 0) + 1:
        if not any(cells := grid.cells[rows, j]):
            belongs = 0 < len(above[j].split()) <= longest and not is_remark(above[j])
        else:
            mistyped = DASH in grid.kinds[rows, j] or any(cell[:1].isdigit() for cell in cells)
            belongs = heights[j - 1] and (mistyped or np.count_nonzero(heights) == 1)
        marks[j] = PAYOFF if belongs else EMPTY
    runs = [list(range(*run.span())) for run in re.finditer(f"{PAYOFF}+", "".join(marks))]
    main, left = max(runs, key=lambda run: heights[run].sum()), 0
    for run in runs:
        if run is main or (len(run) > 1 and heights[run].max() == heights[main].max()):
            yield range(left, left := run[-1] + 1), run


def _goes_on(grid: Grid, last: int, strip: range) -> bool:
    """Tell whether the next row is no footnote, but a strategy that lacks its payoffs."""
    row = last + 1
    if row == len(grid.lines) or grid.gaps[row] or is_remark(text := grid.text(row, strip)):
        return False
    under = grid.kinds[last, strip][grid.kinds[row, strip] != EMPTY]
    return len(under) > 1 or (TEXT in under and len(text.split()) < 3)


def _cuts(grid: Grid, rows: list[int], strip: range, columns: list[int]) -> list[int]:
    """Return the positions in `rows` at which another block starts."""
    if grid.options.blocks == 2 and len(rows) % 2:
        raise grid.error(rows[-1], columns[0], "two blocks need an even number of rows")
    if grid.options.blocks:
        return [len(rows) // 2] * (grid.options.blocks - 1)
    names = [grid.text(row, range(strip[0], columns[0])) for row in rows]
    top = grid.cells[rows[0], columns]
    # Text divides blocks, and so does a header of numbers that comes again after its rows.
    has_header = not top[0] or (not names[0] and all(names[1:3]) and any(names))
    again = [
        has_header and not names[k] and all(grid.cells[i, columns] == top)
        for k, i in enumerate(rows)
    ]
    headed = [k for k in range(1, len(rows)) if rows[k] > rows[k - 1] + 1 or again[k]]
    given, gaps = list(filter(None, names)), [grid.gaps[row] for row in rows[1:]]
    repeats, most = len(set(given)) < len(given), max(gaps, default=0)
    least = 0 if repeats and len(rows) == 2 else min(gaps, default=0)
    widest = [k for k, gap in enumerate(gaps, 1) if gap == most > least]
    if repeats or len(given) < 2:
        per_cell = payoffs_in(grid.cells[rows[-1], columns[-1]])
        off_middle = abs(2 * widest[0] - len(rows)) if len(widest) == per_cell == 1 else None
        if headed or repeats or per_cell > 2 or off_middle == 0:
            return headed or widest
        if off_middle == 1 and len(rows) != len(columns):
            readings = {"blocks 1": "one matrix", "blocks 2": "one for each player"}
            raise grid.error(rows[widest[0]], 0, question("the gap is off the middle", readings))
    if widest:
        grid.notes.append(Doubt("The blank lines inside the table were skipped."))
    return []
