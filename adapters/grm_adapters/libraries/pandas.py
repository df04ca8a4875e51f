"""A DataFrame with one row an outcome. `Game` itself takes those that are matrices."""

from typing import Any

from grm_adapters.files.tables.outcome_rows import (
    MOST_COLUMNS,
    game_from_outcomes,
    lists_outcomes,
    split_columns,
)
from grm_adapters.forms.game import Game
from grm_adapters.forms.payoffs import to_fraction


def game_from_frame(frame: Any) -> Game | None:
    """Return the game of a DataFrame that lists outcomes, or None if it is a matrix."""
    indexed = frame.index.nlevels > 1 and frame.shape[1] in (1, frame.index.nlevels)
    levels = [name or "" for name in frame.index.names] if indexed else []
    header = [*levels, *frame.columns]
    if not (len(frame) and 1 < len(header) <= MOST_COLUMNS):
        return None
    if not indexed and not all(isinstance(name, str) for name in header):
        return None
    header = list(map(str, header))
    if (columns := split_columns(header)) is None:
        return None
    rows = list(frame.itertuples(index=False, name=None))
    if indexed:
        rows = [(*key, *row) for key, row in zip(frame.index, rows, strict=True)]
    if any(isinstance(cell, list | tuple) for cell in rows[0]):
        return None
    if not lists_outcomes(header, rows, columns, _is_number):
        return None
    choices = [tuple(str(row[j]) for j in columns.strategies) for row in rows]
    payoffs = [[row[j] for j in columns.payoffs] for row in rows]
    players = [header[j] for j in columns.strategies]
    return game_from_outcomes(choices, payoffs, players, lambda number: f"row {number + 1}")


def _is_number(cell: Any) -> bool:
    try:
        return isinstance(cell, float) or to_fraction(cell) is not None
    except (TypeError, ValueError, ArithmeticError):
        return False
