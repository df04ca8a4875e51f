"""Memory for the record of a run."""

from collections.abc import Sequence

import numpy as np

from grm_adapters import Floats, GameTooLargeError, Profile, get_limits, split
from grm_adapters.support.limits import how_to_raise


def allocate_record(iterations: int, stride: int, shape: Sequence[int]) -> Floats:
    """Return a row per recorded step: the profile, then one number per player."""
    rows, columns = -(-iterations // stride), sum(shape) + len(shape)
    size, limit = 8 * rows * columns, get_limits().max_record_bytes
    if size > limit:
        raise GameTooLargeError(
            f"the record is too large: {size:,} bytes, over the limit of {limit:,}; pass "
            f"stride={-(-iterations // max(limit // (8 * columns), 1))} or more, or raise the "
            f"limit with {how_to_raise('max_record_bytes')}"
        )
    return np.empty((rows, columns))


def split_record(rows: Floats | None, shape: Sequence[int]) -> tuple[Profile | None, Floats | None]:
    return (None, None) if rows is None else (split(rows, shape), rows[:, sum(shape) :])
