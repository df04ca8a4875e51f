"""Profiles in short form, for `repr`."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def brief(vectors: Sequence[Any]) -> str:
    """Format a profile. A long strategy shows its support, as index: probability."""
    return "(" + ", ".join(map(brief_vector, vectors)) + ")"


def brief_vector(vector: Any) -> str:
    def shown(value: Any) -> str:
        short = not isinstance(value, float) and value.denominator < 10**9
        return str(value) if short else f"{float(value):.4g}"

    if len(vector) <= 10:
        return "[" + ", ".join(map(shown, vector)) + "]"
    support = np.flatnonzero(vector)
    more = f", ... {len(support) - 8} more" if len(support) > 8 else ""
    return "{" + ", ".join(f"{j}: {shown(vector[j])}" for j in support[:8]) + more + "}"
