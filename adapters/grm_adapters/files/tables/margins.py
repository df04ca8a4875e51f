"""Last rows and columns that sum up the payoffs, and are no strategies."""

import re

import numpy as np

from grm_adapters.forms.payoffs import Floats, Objects, to_floats

from ..options import question
from .cells import PAYOFF
from .grid import Block, Grid
from .values import read_blocks

_WEIGHTS = r"prob(s|abilit(y|ies))?|weights?|frequency|(optimal|mixed) (strategy|mix)"
_MARGIN = (
    rf"{_WEIGHTS}|total[se]?|sums?|average|avg|mean|overall|all|(m(ax|in)i?){{1,2}}(mum|ma)?"
    r"|value of( the)? game|expected|win rate"
)
_LINE, _FILLER = "(rows?|col(umn)?s?)", "grand|of|the|payoffs?|value|profit|score"
_NAMES_A_MARGIN = re.compile(rf"(?i)\W*+(({_LINE}|{_FILLER}|{_LINE}?({_MARGIN}))(\b\W*+|_))+")
_HINTS_AT_ONE = re.compile(
    rf"(?i)(\b|_){_LINE}?({_MARGIN}|worst|best|summe|gesamt|somme|suma|Σ)(\b|_)"
)


def without_margins(grid: Grid, block: Block, singles: bool) -> Block:
    """Drop the margins if they agree with the cells. One that does not could be a strategy."""
    inner, margins = block, []
    for axis, labels in enumerate(block.labels):
        while (k := len(inner.spans[axis]) - 1) and labels and _HINTS_AT_ONE.search(labels[k]):
            inner = inner.part(axis, slice(k))
            margins.append((axis, block.spans[axis][k], labels[k]))
    if not margins:
        return block
    table, wrong = _floats(read_blocks(grid, [inner], singles)[0]), []
    for axis, line, label in margins:
        spans = [[line] if own == axis else inner.spans[own] for own in (0, 1)]
        filled = (grid.kinds[np.ix_(*spans)] == PAYOFF).ravel()
        spans[1 - axis] = np.compress(filled, spans[1 - axis]).tolist()
        written = read_blocks(grid, [Block(spans)], table.shape[2] == 1) if filled.any() else []
        if written and not _sums_up(written[0], np.moveaxis(table, axis, 0), filled, label):
            wrong.append(label)
    if not wrong:
        dropped = ", ".join(f"{label!r:.40}" for *_, label in margins)
        grid.notes.append(f"Dropped as margins, which agree with the payoffs: {dropped}.")
        return inner
    for axis, line, label in margins:
        # Of only two strategies, the second may well be "Mean" or "Max".
        if _NAMES_A_MARGIN.fullmatch(label) and len(block.spans[axis]) > 2:
            cause = f"{wrong[0]!r:.40} is named like a margin, but is no sum, mean, least or most"
            readings = {"labels both": "a strategy", "cells B2:D4, say,": "the table without it"}
            corner = (line, block.spans[1][0]) if axis == 0 else (block.spans[0][0], line)
            raise grid.error(*corner, question(cause, readings))
    return block


def _floats(numbers: Objects) -> Floats:
    return to_floats(numbers, "the table").astype(float)


def _sums_up(written: Objects, table: Floats, filled: Objects, label: str) -> bool:
    """Check a last row, whose `filled` cells are `written`. Means and weights may be rounded."""
    margin = _floats(written).reshape(-1, written.shape[2])
    places = np.reshape([len(text.partition(".")[2]) for text in written.ravel()], margin.shape)
    rounding = np.where(places, 10.0**-places, 0.5 * (np.abs(margin) >= 10)).max(axis=1)
    if re.search(f"(?i){_WEIGHTS}", label):
        off = min(abs(margin.sum() - whole) for whole in (1, 100))
        return bool(margin.min() >= 0 and off <= rounding.sum() / 2 + 1e-9)
    summaries = [(table.min(0), 0), (table.max(0), 0), (table.sum(0), 0), (table.mean(0), rounding)]
    if len(table) == table.shape[1] > 1:
        # Win rates are summed without the diagonal.
        total = table.sum(0) - table.diagonal().T
        summaries += [(total, 0), (total / (len(table) - 1), rounding)]
    lines = [
        (own[filled], slack + 1e-9 * abs(table).max())
        for each, slack in summaries
        for own in each.T
    ]
    return all(any(all(abs(own - b) <= slack) for b, slack in lines) for own in margin.T)
