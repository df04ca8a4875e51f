"""GRM's lead for the finishes that take their time."""

import numpy as np

from grm_adapters.forms.payoffs import Floats
from grm_plugin.runtime.clock import Clock

from .restarts import Search

_RATE = 0.5
_FEWEST_STEPS, _MOST_STEPS = 10, 500
# Payoffs further than this many interquartile ranges beyond the quartiles are clipped.
_REACH = 12.0


class Leader:
    """Runs alternating GRM on payoffs whose rare extremes are clipped.

    A step is in proportion to regret, so a penalty that sets the scale would starve it.
    """

    def __init__(self, search: Search, steps: int | None, clock: Clock) -> None:
        self._search, self._steps, self._clock = search, steps, clock
        self._runner: Search | None = None
        # The last lead, and its number of steps.
        self.latest: tuple[Floats, int] | None = None

    def lead(self, start: Floats, work: int) -> Floats:
        affordable = min(max(work // self._search.problem.table.size, _FEWEST_STEPS), _MOST_STEPS)
        steps = 0 if not work else affordable if self._steps is None else self._steps
        if steps:
            if self._runner is None:
                self._runner = self._search.sibling(0, _clipped(self._search.payoffs))
            start = self._runner.run_grm(start, steps, _RATE, self._clock)
        self.latest = start, steps
        return start


def _clipped(payoffs: Floats | tuple[Floats, ...]) -> Floats | tuple[Floats, ...]:
    """Take each player's payoffs on [0, 1]; return the same arrays if none is extreme."""
    limits = [_limits(own.ravel()) for own in payoffs]
    if all(high - low > 0.5 for low, high in limits):
        return payoffs
    clipped = [
        (np.clip(own, low, high) - low) / (high - low)
        for own, (low, high) in zip(payoffs, limits, strict=True)
    ]
    return tuple(clipped) if isinstance(payoffs, tuple) else np.array(clipped)


def _limits(cells: Floats) -> tuple[float, float]:
    sample = np.sort(cells[np.random.default_rng(0).integers(len(cells), size=1000)])
    first, third = sample[250], sample[750]
    reach = _REACH * (third - first) if third - first > 1e-14 else 1.0
    return max(first - reach, 0.0), min(third + reach, 1.0)
