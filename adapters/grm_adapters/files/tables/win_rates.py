"""Tables of win rates, whose diagonal is left out because nobody plays against themselves."""

from fractions import Fraction

import numpy as np

from grm_adapters.forms.payoffs import Objects, fraction_text

from .cells import is_dash, looks_like_payoff
from .rows import Row

# Rates that are rounded to whole percentages may miss their total by this share of it.
_ROUNDING = 0.0101


def without_gaps(rows: list[Row]) -> tuple[list[Row], bool]:
    """Put zeros on an empty diagonal, so that it reads as any table; tell if there was one."""
    last = next((i for i in reversed(range(len(rows))) if _has_numbers(rows[i])), None)
    if last is None:
        return rows, False
    width = max(len(row.cells) for row in rows[max(last - 1, 0) : last + 1])
    for size in (width - 1, width):
        top, left = last + 1 - size, width - size
        if size < 2 or top < 0:
            continue
        square = [[*row.cells, ""][:width] for row in rows[top : last + 1]]
        if all(len(cells) == width and _is_gap(cells[left + i]) for i, cells in enumerate(square)):
            filled = [
                row._replace(cells=[*cells[: left + i], "0", *cells[left + i + 1 :]])
                for i, (row, cells) in enumerate(zip(rows[top:], square, strict=False))
            ]
            return [*rows[:top], *filled, *rows[last + 1 :]], True
    return rows, False


def _has_numbers(row: Row) -> bool:
    return any(map(looks_like_payoff, row.cells))


def _is_gap(cell: str) -> bool:
    return is_dash(cell) or cell.lower() in ("", "nan", "na", "n/a", "x")


def fill_diagonal(table: Objects, line: int, notes: list[str]) -> None:
    """Give each strategy half of the constant sum against itself."""
    rates = np.array([[float(Fraction(cell)) for cell in row] for row in table])
    apart = ~np.eye(len(table), dtype=bool)
    sums = (rates + rates.T)[apart] if rates.shape == apart.shape else np.array([0.0, np.inf])
    total = next((Fraction(c) for c in (1, 100) if np.abs(sums / c - 1).max() <= _ROUNDING), None)
    if total is None:
        if not np.ptp(sums) <= 1e-12 * np.abs(rates).max():
            raise ValueError(
                f"line {line}: the cell is empty all along the diagonal, but opposite cells do not "
                f"sum to a constant, so no value follows for it; fill the diagonal in"
            )
        total = Fraction(table[0, 1]) + Fraction(table[1, 0])
    table[~apart] = half = fraction_text(total / 2)
    notes.append(
        f"Opposite cells sum to {fraction_text(total)}, so the empty diagonal is taken as {half}."
    )
