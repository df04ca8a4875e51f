"""The search for one strategy that all play. A symmetric game has such an equilibrium (Nash).

GRM keeps a symmetric profile symmetric, so the lead and the finishes follow that one strategy.
"""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from grm_adapters import Floats
from grm_adapters.forms.scale import PayoffScale
from grm_plugin.search.conditions import GrmConditions, Mask, Simplices
from grm_plugin.search.driver import InteriorDriver
from grm_plugin.search.finishes import Lead
from grm_plugin.search.finishes.log_weights import Rows, grow_shared_payoffs
from grm_plugin.search.options import Options
from grm_plugin.search.shrinking import shrunk
from grm_plugin.search.solution import Solution

_RATE = 0.5
# Newton's method leaves out the strategies with less than this share of the largest weight.
_SUPPORT_SHARE = 1e-3


class SharedStrategy(Simplices, GrmConditions):
    @abstractmethod
    def rows(self, support: Mask) -> Rows:
        """Return the payoffs where all keep to this support."""

    def grm_path(self, start: Floats) -> Iterator[tuple[Floats, float]]:
        x = start
        while True:
            values = self.values(x)
            regrets = np.maximum(values - x @ values, 0.0)
            yield x, (total := regrets.sum())
            x = (x + _RATE * regrets) / (1 + _RATE * total)

    def sharpened(self, x: Floats) -> Floats:
        return self.on_support(x, x > _SUPPORT_SHARE * x.max())


class SharedSearch(InteriorDriver[Solution, SharedStrategy]):
    """It sets out from the mean of the caller's start."""

    def __init__(self, scale: PayoffScale, size: int, options: Options) -> None:
        self.scale, self.start = scale, np.full(size, 1 / size)
        if options.start is not None:
            self.start = options.start.reshape(-1, size).mean(axis=0)
            options = options._replace(start=self.start)
        super().__init__(options, scale.has_outliers)

    @abstractmethod
    def conditions_for(self, payoffs: Floats) -> SharedStrategy:
        """Return the conditions with these in place of the scale's payoffs."""

    @abstractmethod
    def margins(self) -> Floats:
        """Return the scale's payoffs less the best reply's, taken off before any rounding."""

    def stand_in(self, ratio: float) -> SharedStrategy:
        own = self.scale.payoffs
        own = shrunk(own, self.scale.ordinary, ratio) if self.needs_shrinking else own
        return self.conditions_for((own - own.min()) / (np.ptp(own) or 1))

    def first_answers(self) -> Iterator[Solution]:
        yield self.checked(self.start, "start", Lead(self.start))

    def refitted(
        self, conditions: SharedStrategy, point: Floats, method: str, lead: Lead
    ) -> Iterator[Solution]:
        true = self.conditions_for(self.margins() / (self.scale.ordinary.range or 1))
        if np.isfinite(fitted := true.on_support(point, used := point > 0)).all():
            yield self.checked(fitted, method, lead)
        rows, fitted = (conditions.rows(used), true.rows(used)), np.zeros(len(point))
        if (weights := grow_shared_payoffs(*rows, point[used], self.options.clock)) is not None:
            fitted[used] = weights
            yield self.checked(fitted, f"{method}+log-weights", lead)
