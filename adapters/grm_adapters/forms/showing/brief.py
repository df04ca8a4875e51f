"""Profiles in short form, for `repr`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

# Beyond this many players, or strategies, not all are written out.
MOST_LISTED = 10
_FIRST_PLAYERS = 3


def brief(vectors: Sequence[Any]) -> str:
    """Format a profile or a joint array. A long vector shows its support, as index: probability."""
    if isinstance(vectors, np.ndarray):
        return brief_vector(vectors)
    shown = vectors if len(vectors) <= MOST_LISTED else vectors[:_FIRST_PLAYERS]
    more = f", ... {len(vectors) - len(shown):,} more" if len(shown) < len(vectors) else ""
    return "(" + ", ".join(map(brief_vector, shown)) + more + ")"


def brief_vector(vector: Any) -> str:
    def shown(value: Any) -> str:
        short = not isinstance(value, float) and value.denominator < 10**9
        return str(value) if short else f"{float(value):.4g}"

    # A player's behaviour holds a vector for each information set.
    if hasattr(next(iter(vector), None), "__len__"):
        return "[" + ", ".join(map(brief_vector, vector)) + "]"
    if len(vector) <= MOST_LISTED:
        return "[" + ", ".join(map(shown, vector)) + "]"
    support = np.flatnonzero(vector)
    more = f", ... {len(support) - 8} more" if len(support) > 8 else ""
    return "{" + ", ".join(f"{j}: {shown(vector[j])}" for j in support[:8]) + more + "}"
