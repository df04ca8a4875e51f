"""Refusing a table that is too large, from its first lines and a count of the others."""

import contextlib
import itertools
import re
from typing import TextIO

from grm_adapters.support.limits import check_cells, get_limits, readable

from .options import TableOptions
from .tables.reading import read_table
from .tables.splitting import split_text

# Enough for a caption, a header and some rows; even, since a row may take two lines.
_HEAD_LINES = 12
_ENDS_IN_PAYOFF = re.compile(r"""[\s,;|][^A-DF-Za-df-z\s,;|]*?\d["*%)\]|\s]*+$""")


def check_table_size(lines: TextIO, options: TableOptions) -> None:
    """Whatever else the file holds, each unbroken run of rows must fit the limit."""
    head = list(itertools.islice(lines, _HEAD_LINES))
    cells = _cells_per_line(head, options)
    enough = int(get_limits().max_cells / max(cells, 1)) + 1
    runs = itertools.groupby(itertools.chain(head, lines), lambda line: _is_row(line, cells / 2))
    for run in (run for are_rows, run in runs if are_rows):
        # The first of them may be a header.
        count = sum(1 for _ in itertools.islice(run, 1, 1 + enough))
        check_cells(int(count * cells), f"the first {readable(count)} rows alone make ")


def _cells_per_line(head: list[str], options: TableOptions) -> float:
    """Return the fewest payoff cells that a row like these adds to the game."""
    with contextlib.suppress(ValueError):
        rows, delimiter = split_text("".join(head), options.delimiter)
        if isinstance(matrices := read_table(rows, delimiter, options, [], "table"), list):
            height, width = matrices[0].payoffs.shape
            lines = sum(_is_row(line, width) for line in head) - 1
            return float(2 * width * height / max(height, lines))
    # The head is no table by itself. Up to half of its numbers may be labels.
    return len(re.findall(r"[\d.]++(?:[eE/][-+]?\d++)?", head[-1])) / 2


def _is_row(line: str, columns: float) -> bool:
    return len(line) > columns and _ENDS_IN_PAYOFF.search(line[-40:]) is not None
