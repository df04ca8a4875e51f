"""GRM's lead for the finishes that take their time."""

import math
from functools import cached_property

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics.kernels import KernelPayoffs, run_kernel
from grm_plugin.search.finishes import Lead
from grm_plugin.search.options import Options

_RATE = 0.5
_FEWEST_STEPS, _MOST_STEPS = 10, 500
# Payoffs further than this many interquartile ranges beyond the quartiles are clipped.
_REACH = 12.0


class Leader:
    """Runs alternating GRM on payoffs on [0, 1], whose rare extremes are clipped.

    A step is in proportion to regret, so a penalty that sets the scale would starve it.
    """

    def __init__(self, payoffs: KernelPayoffs, shape: tuple[int, ...], options: Options) -> None:
        self._payoffs, self._shape, self._options = payoffs, shape, options

    def lead(self, start: Floats, work: int) -> Lead:
        shape, steps = self._shape, self._options.lead
        if steps is None:
            affordable = work // (len(shape) * math.prod(shape))
            steps = min(max(affordable, _FEWEST_STEPS), _MOST_STEPS)
        if not steps:
            return Lead(start)
        run = run_kernel(self._clipped, shape, start, _RATE, steps, True, clock=self._options.clock)
        return Lead(run.best, steps)

    @cached_property
    def _clipped(self) -> KernelPayoffs:
        limits = [_limits(own.ravel()) for own in self._payoffs]
        if all(high - low > 0.5 for low, high in limits):
            return self._payoffs
        clipped = [
            (np.clip(own, low, high) - low) / (high - low)
            for own, (low, high) in zip(self._payoffs, limits, strict=True)
        ]
        return (clipped[0], clipped[1]) if len(clipped) == 2 else np.array(clipped)


def _limits(cells: Floats) -> tuple[float, float]:
    sample = np.sort(cells[np.random.default_rng(0).integers(len(cells), size=1000)])
    first, third = sample[250], sample[750]
    reach = _REACH * (third - first) if third - first > 1e-14 else 1.0
    return max(first - reach, 0.0), min(third + reach, 1.0)
