"""The payoffs for GRM's lead. A step is in proportion to regret, so a penalty would starve it."""

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics.kernels import KernelPayoffs

# Payoffs further than this many interquartile ranges beyond the quartiles are clipped.
_REACH = 12.0
# Enough cells to show the quartiles.
_SAMPLE = 1000


def without_extremes(payoffs: KernelPayoffs) -> KernelPayoffs:
    limits = [_limits(own.ravel()) for own in payoffs]
    if all(high - low > 0.5 for low, high in limits):
        return payoffs
    clipped = [
        (np.clip(own, low, high) - low) / (high - low)
        for own, (low, high) in zip(payoffs, limits, strict=True)
    ]
    return (clipped[0], clipped[1]) if len(clipped) == 2 else np.array(clipped)


def _limits(cells: Floats) -> tuple[float, float]:
    sample = np.sort(cells[np.random.default_rng(0).integers(len(cells), size=_SAMPLE)])
    first, third = sample[_SAMPLE // 4], sample[3 * _SAMPLE // 4]
    reach = _REACH * (third - first) if third - first > 1e-14 else 1.0
    return max(first - reach, 0.0), min(third + reach, 1.0)
