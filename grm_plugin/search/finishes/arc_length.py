"""Following a curve by arc length: a step along its tangent, then Newton's method back to it."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator

import numpy as np

from grm_adapters import Floats

_MOST_STEPS = 20_000
_CORRECTIONS = 6


class Curve(ABC):
    """It sets out from near `first`, in the direction in which the last coordinate falls."""

    first: Floats
    # Has a 1 for each coordinate that has a say in the length of a step.
    metric: Floats
    # The most by which a step changes one of those.
    longest_step = 2.5

    @abstractmethod
    def newton(self, point: Floats, tangent: Floats) -> tuple[Floats, Floats, float]:
        """Return the correction across `tangent`, the curve's own tangent, and the residual."""

    def inner(self, left: Floats, right: Floats) -> float:
        # NumPy's own float, since dividing by a zero one raises nothing.
        return np.float64((self.metric * left) @ right)

    def _correct(
        self, point: Floats, tangent: Floats
    ) -> Generator[None, None, tuple[Floats, Floats] | None]:
        """Return the curve's point beside `point` and the tangent there, if Newton contracts.

        It yields after each linear solve, so that the caller can count the work.
        """
        allowed = 0.5
        for _ in range(_CORRECTIONS):
            move, ahead, residual = self.newton(point, tangent)
            yield
            length = np.abs(self.metric * move).max()
            if not length < allowed:
                return None
            point, allowed = point + move, 0.5 * length
            if length < 1e-3 or residual < 1e-15:
                return point, ahead / np.sqrt(self.inner(ahead, ahead))
        return None

    def trace(self) -> Iterator[tuple[Floats, Floats] | None]:
        """Yield each point with its tangent, and None for each linear solve."""
        point, tangent, step = self.first, np.zeros(len(self.first)), 0.0
        tangent[-1] = -1.0
        for _ in range(_MOST_STEPS):
            landed = yield from self._correct(point + step * tangent, tangent)
            # A sharp turn may be a jump to another curve.
            if landed is None or (step and self.inner(landed[1], tangent) < 0.9):
                step /= 2
                if step < 1e-9:
                    break
                continue
            point, tangent = landed
            step = min(1.5 * step or 1.0, self.longest_step / np.abs(self.metric * tangent).max())
            yield landed
