"""Text tables with one row an outcome."""

import itertools
import re

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.payoffs import Objects

from ..options import question
from .cells import EMPTY, PAYOFF, kinds_of
from .grid import Block, Grid
from .outcome_rows import (
    MOST_COLUMNS,
    game_from_outcomes,
    is_saved_header,
    lists_outcomes,
    split_columns,
)
from .values import read_blocks

ZERO_SUM = "One payoff column, so the game is zero-sum: the second player pays it."
# A spreadsheet takes these for the start of a formula, and we for a comment or for padding.
RISKY_START = re.compile(r"[-=+@#'`\s]")


def read_outcomes(grid: Grid, forced: bool) -> Game | None:
    """Return the game if the rows list outcomes. With `forced`, they must."""
    top, body, used = _extent(grid)
    cells = grid.cells[np.ix_(top + body, used)]
    header = cells[0].tolist() if top else [""] * len(used)
    # The index column of pandas comes on top of those that the players need.
    is_index = top and re.fullmatch("(?i)|id|index|unnamed: 0", header[0]) and len(used) > 3
    start = int(bool(is_index) and "".join(cells[1:, 0]).isdecimal() and "id payoff" not in header)
    header, rows = header[start:], cells[len(top) :, start:]
    if not body or (columns := split_columns(header)) is None:
        if forced:
            raise ValueError("line 1: expected a column per player, then a payoff column for each")
        return None

    choices = [tuple(map(_unguarded, row)) for row in rows[:, columns.strategies]]
    # One stray word in a matrix is a typing error, and names down a column are not.
    is_named = all(header) if top else len(body) > 1 and not all(map(_is_number, choices[0][1:]))
    if not forced and not (is_named and lists_outcomes(header, rows.tolist(), columns, _is_number)):
        if (all(header) or not top) and _count_through(choices):
            readings = {"format outcomes": "one row an outcome", "format table": "a matrix"}
            cause = f"the first {len(choices[0])} columns could number strategies"
            raise grid.error(body[0], used[0], question(cause, readings))
        return None
    for row, column in np.argwhere(rows == "").tolist():
        raise grid.error(body[row], used[start + column], "the cell is empty; fill it in")
    (values,) = read_blocks(grid, [Block([body, [used[start + j] for j in columns.payoffs]])], True)
    if values.shape[2] > 1:
        raise grid.error(body[0], used[-1], "a payoff column holds pairs; give one number a cell")
    # Numbers of 17 digits that floats print as are those floats, not decimals typed by hand.
    if all("/" not in text and repr(float(text)) == text for text in values.ravel()):
        values = values.astype(float)
    grid.explained[np.ix_(top + body, used)] = True
    grid.notes.append("Read as one row an outcome.")
    if len(columns.payoffs) < len(columns.strategies):
        grid.notes.append(ZERO_SUM)
    players = [_unguarded(header[j]) for j in columns.strategies] if top else None
    payoffs = values[..., 0].tolist()
    return game_from_outcomes(choices, payoffs, players, lambda k: f"line {grid.lines[body[k]]}")


def _extent(grid: Grid) -> tuple[list[int], list[int], list[int]]:
    """Return the header's row if there is one, the outcomes' rows, and the columns."""
    filled, paying = grid.kinds != EMPTY, grid.kinds == PAYOFF
    used = np.flatnonzero(2 * filled[paying.any(axis=1)].sum(axis=0) > paying.any(axis=1).sum())
    paid = used[paying[:, used].any(axis=0)].tolist()
    if not paid or not 1 < len(used) <= MOST_COLUMNS:
        return [], [], []
    short = used[used <= paid[-1]].tolist()
    whole = np.flatnonzero(filled[:, short[1:]].all(axis=1) & paying[:, paid[-1]])
    near = [row for row in (*whole[:1] - 1, *whole[-1:] + 1) if 0 <= row < len(filled)]
    cells = grid.cells[:, short]
    ends = sorted([*whole, *(row for row in near if _is_outcome(cells[row], cells[whole]))])
    body = list(range(ends[0], ends[-1] + 1)) if ends else []
    top = [grid.header_row(row - 1, short) for row in body[:1] if row]
    top = [row for row in top if filled[row, short[1:]].all()]
    # Words after the last payoffs are a note, unless they repeat under a header of outcomes.
    roles = top and split_columns(grid.cells[top[0], used].tolist())
    repeats = len(set(grid.cells[body, used[-1]])) < len(body)
    if roles and repeats and set(used[roles.payoffs]) <= set(paid):
        return top, body, used.tolist()
    # Each player's payoffs may follow their strategies.
    in_turn = top and paid == short[1::2]
    return top, body, short[::2] + paid if in_turn else short


def _is_outcome(row: Objects, outcomes: Objects) -> bool:
    """A row whose payoff is bad still has the others' strategies, in a new combination."""
    same = (row == outcomes)[:, : (len(row) + 1) // 2]
    return same.any(axis=0).sum() > 1 and not (same.all(axis=1).any() or is_saved_header(list(row)))


def _is_number(cell: str) -> bool:
    return kinds_of([cell]) == PAYOFF


def _count_through(choices: list[tuple[str, ...]]) -> bool:
    """Tell whether they are all the combinations of some whole numbers, in order."""
    ids = [list(dict.fromkeys(own)) for own in zip(*choices, strict=True)]
    counted = all(own in (list(map(str, range(a, a + len(own)))) for a in (0, 1)) for own in ids)
    every = itertools.islice(itertools.product(*ids), len(choices) + 1)
    return counted and len(ids) > 1 and min(map(len, ids)) > 1 and sorted(every) == sorted(choices)


def _unguarded(label: str) -> str:
    return label[1:] if label[:1] == "'" and RISKY_START.match(label, 1) else label
