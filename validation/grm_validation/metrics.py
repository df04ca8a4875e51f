"""The paper's two metrics on profiles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from grm_adapters.profiles import unwrap_profile


def distance(first: Sequence[Any], second: Sequence[Any], metric: str = "sum") -> Any:
    """Return the sum, or the maximum, of the players' Euclidean distances.

    Leading axes broadcast, so a recorded path gives one distance per step.
    """
    if metric not in ("sum", "max"):
        raise ValueError(f"metric must be 'sum' or 'max', got {metric!r}")
    norms = []
    for left, right in zip(unwrap_profile(first), unwrap_profile(second), strict=True):
        gap = np.asarray(left, dtype=float) - np.asarray(right, dtype=float)
        norms.append(np.sqrt(np.einsum("...j,...j->...", gap, gap)))
    return np.sum(norms, axis=0) if metric == "sum" else np.max(norms, axis=0)
