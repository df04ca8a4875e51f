"""The paper's two metrics on profiles, and sets of profiles that lie apart."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from grm_adapters import ProfileLike
from grm_adapters.libraries.answers import unwrap_profile

from .measurement import Measurement

SAME_DISTANCE = 1e-6


def distance(first: ProfileLike, second: ProfileLike, metric: str = "sum") -> Any:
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


def distance_in_play(first: Any, second: Any) -> float:
    """Return the `distance` of two checked profiles, or of behaviours by information set."""
    if not isinstance(first[0], np.ndarray):
        first, second = list(chain(*first)), list(chain(*second))
    return float(distance(first, second))


class ProfileSet:
    """Profiles that differ by more than rounding."""

    def __init__(self, members: Iterable[Measurement] = ()) -> None:
        self.members: list[Measurement] = []
        self._flat: Any = None
        for member in members:
            self.add(member)

    def __contains__(self, found: Measurement) -> bool:
        if self._flat is None:
            return False
        gaps = np.abs(self._flat - np.concatenate(found.point)).max(axis=1)
        return bool(gaps.min() <= SAME_DISTANCE)

    def add(self, found: Measurement) -> bool:
        """Add a profile, and tell whether it is new."""
        if found in self:
            return False
        flat = np.concatenate(found.point)[None]
        self._flat = flat if self._flat is None else np.vstack([self._flat, flat])
        self.members.append(found)
        return True
