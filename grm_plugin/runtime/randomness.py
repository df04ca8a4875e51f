"""A small generator (SplitMix64): seeding one of NumPy's takes longer than solving a 3x3 game."""

from typing import Protocol

import numpy as np

from .inlining import outlined


class Random(Protocol):
    seed: np.uint64


@outlined
def uniform(random: Random) -> float:
    """Draw from [0, 1), advancing the seed."""
    bits = random.seed = random.seed + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53
