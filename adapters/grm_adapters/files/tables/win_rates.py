"""Tables of matchups: scores such as 6-4, and a diagonal that is left out."""

import math
import re
from fractions import Fraction

import numpy as np

from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.payoffs import Objects, fraction_text, to_floats

from ..text import plain_minus

# Rates that are rounded to whole percentages may miss their total by this share of it.
_ROUNDING = 0.0101
_GAP = re.compile(r"(?i)-{0,2}|nan|n/?a|x")
_SCORE = re.compile(r"(\d{1,9}(?:\.\d++)?)(%?) ?([-/:]) ?(\d{1,9}(?:\.\d++)?)(%?)")


def has_empty_diagonal(cells: Objects) -> bool:
    square = len(cells) == cells.shape[1] > 1
    return square and all(_GAP.fullmatch(plain_minus(cell)) for cell in cells.diagonal())


def with_scores_as_pairs(cells: Objects, notes: list[str]) -> Objects:
    """60/40 is two payoffs, and no fraction, where opposite cells mirror or all sum to 100."""
    square = len(cells) == cells.shape[1]
    scores = np.full((*cells.shape, 2), np.nan)
    for (i, j), cell in np.ndenumerate(cells):
        if score := _SCORE.fullmatch(plain_minus(cell)):
            scores[i, j] = float(score[1]), float(score[4])
        elif not (square and i == j):
            return cells
    given = ~np.isnan(scores[..., 0])
    totals = set(scores[given].sum(axis=1).round(6))
    mirrored = square and np.array_equal(scores, scores.swapaxes(0, 1)[..., ::-1], equal_nan=True)
    # Fractions mirror too, as 2/3 and 3/2 do around a diagonal of ones.
    mirrored = mirrored and (totals in ({10}, {100}) or given.all() or has_empty_diagonal(cells))
    is_constant = totals == {100} or (len(totals) == 1 and "/" not in "".join(cells.ravel()))
    if cells.size == 1 or not (mirrored or is_constant):
        # Who means fractions writes neither 3/1 nor 2/4.
        if given.all() and any(b == 1 or math.gcd(int(a), int(b)) > 1 for a, b in scores[given]):
            notes.append(Doubt(f"{cells[0, 0]} was read as a fraction; write a pair as (3, 1)."))
        return cells
    notes.append(f"A cell such as {cells[given][0]} was read as the two players' payoffs.")
    pairs = [_SCORE.sub(r"\1\5;\4\5", plain_minus(cell)) for cell in cells.ravel()]
    return np.where(given, np.reshape(pairs, cells.shape), cells + ";" + cells)


def fill_diagonal(table: Objects, line: int, notes: list[str]) -> None:
    """Give each strategy half of the constant sum against itself."""
    rates, apart = to_floats(table, "the table").astype(float), ~np.eye(len(table), dtype=bool)
    sums = (rates + rates.swapaxes(0, 1))[apart]
    total = next((Fraction(c) for c in (1, 100) if np.abs(sums / c - 1).max() <= _ROUNDING), None)
    if total is None:
        if not np.ptp(sums) <= 1e-12 * np.abs(rates).max():
            raise ValueError(
                f"line {line}: the cell is empty all along the diagonal, but opposite cells do not "
                f"sum to a constant, so no value follows for it; fill the diagonal in"
            )
        total = Fraction(table[0, 1, 0]) + Fraction(table[1, 0, 0])
    table[~apart] = half = fraction_text(total / 2)
    notes.append(
        f"Opposite cells sum to {fraction_text(total)}, so the empty diagonal is taken as {half}."
    )
