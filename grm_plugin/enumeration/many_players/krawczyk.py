"""The proof that a box holds just one equilibrium, and a regular one (Krawczyk, 1969)."""

from typing import NamedTuple

import numpy as np

from grm_adapters import Floats

from .faces import TINY, Face

# From the middle of a small box, these reach the last place.
_NEWTON_STEPS = 3
# Actual rounding is about this many times less than its bound.
_SPARE = 1000
# In errors of the root: the least radius of the box. Two finds of one root lie in each other's.
_LEAST_RADIUS = 8


class Root(NamedTuple):
    """The equilibrium lies within `error` of `point`."""

    point: Floats
    error: Floats
    sign: int

    def is_same(self, other: "Root") -> bool:
        return bool((np.abs(self.point - other.point) <= self.error + other.error).all())


@np.errstate(all="ignore")
def lone_root(face: Face, low: Floats, high: Floats) -> Root | None:
    """Return a regular equilibrium, if it is proved that the box holds no other on this face."""
    gaps, sizes = face.gaps[face.equations], face.sizes[face.equations]
    sums = face.owners == np.arange(len(face.counts))[:, None]
    point, step = (low + high) / 2, 0.0
    for _ in range(_NEWTON_STEPS):
        point = point - step
        chances, slopes = face.chances(point), face.slopes(point)
        jacobian = np.vstack([gaps @ slopes, sums])
        try:
            inverse = np.linalg.inv(jacobian)
        except np.linalg.LinAlgError:
            return None
        step = inverse @ np.append(gaps @ chances, sums @ point - 1)
        rounding = np.abs(inverse) @ np.append(
            face.roundoff * sizes @ chances + TINY, face.roundoff * sums @ point
        )
        if (np.abs(step) < rounding / _SPARE).all():
            break
    error = np.abs(step) + rounding
    if not (point > 2 * np.abs(error)).all():
        return None

    # If Newton's map halves distances in a box, it has one fixed point there, within two errors.
    radius = error * max(_LEAST_RADIUS, 2 * (np.maximum(high - point, point - low) / error).max())
    drift = sizes @ (face.slopes(point + radius) * (1 + face.roundoff) - slopes)
    stretch = np.abs(np.eye(len(point)) - inverse @ jacobian)
    stretch += np.abs(inverse) @ np.vstack([drift, face.roundoff * sums])
    if not (stretch @ radius < radius / 2).all():
        return None
    doubt = face.sizes @ (face.chances(point + 2 * error) * (1 + face.roundoff) - chances) + TINY
    if not (face.gaps @ chances > doubt)[~face.equations].all():
        return None

    # The index is the sign of the determinant of minus the Jacobian, within the face.
    within = np.delete(jacobian - jacobian[:, face.firsts[face.owners]], face.firsts, axis=1)
    return Root(point, 2 * error, int(np.linalg.slogdet(within[: len(gaps)]).sign))
