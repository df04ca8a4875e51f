"""The search for one strategy that all play. A symmetric game has one (Nash, 1951).

GRM keeps a symmetric profile symmetric, so the lead and the finishes follow that one strategy.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from grm_adapters import Floats, StrategicGame
from grm_adapters.forms.scale import PayoffScale
from grm_plugin.search.base import Options, Search
from grm_plugin.search.conditions import Mask, Simplices
from grm_plugin.search.finishes import INTERIOR_POINT, PATH_FOLLOWING
from grm_plugin.search.finishes.log_weights import Rows, grow_shared_payoffs
from grm_plugin.search.plan import Stage, Step, on_stand_ins
from grm_plugin.search.shrinking import RATIOS, UNSHRUNK, shrunk
from grm_plugin.search.solution import Solution


class SharedStrategy(Simplices):
    @abstractmethod
    def rows(self, support: Mask) -> Rows:
        """Return the payoffs where all keep to this support."""


def plan(ratios: Sequence[float]) -> list[Stage]:
    return on_stand_ins([INTERIOR_POINT, PATH_FOLLOWING], ratios, Search.turn)


class SharedSearch(Search[Solution, SharedStrategy]):
    """It sets out from the mean of the caller's start."""

    def __init__(self, game: StrategicGame, scale: PayoffScale, options: Options) -> None:
        if options.start is not None:
            options = options._replace(start=options.start.reshape(-1, game.shape[0]).mean(axis=0))
        super().__init__(options)
        self.game, self.scale = game, scale
        self.ratios = RATIOS if scale.has_outliers else (UNSHRUNK,)
        self.ratio = self.ratios[0]

    def plan(self) -> list[Stage]:
        return plan(self.ratios)

    @abstractmethod
    def conditions_for(self, payoffs: Floats) -> SharedStrategy:
        """Return the conditions with these in place of the scale's payoffs."""

    @abstractmethod
    def margins(self) -> Floats:
        """Return the scale's payoffs less the best reply's, taken off before any rounding."""

    def stand_in(self, ratio: float) -> SharedStrategy:
        own = self.scale.payoffs
        own = shrunk(own, self.scale.ordinary, ratio) if self.scale.has_outliers else own
        return self.conditions_for((own - own.min()) / (np.ptp(own) or 1))

    def refitted(self, solved: Step) -> Iterator[Step]:
        true, point = (
            self.conditions_for(self.margins() / (self.scale.ordinary.range or 1)),
            solved.proposal,
        )
        assert point is not None
        yield Step(0, true.on_support(point, used := point > 0), solved.lead, solved.method)
        rows, fitted = (self.conditions.rows(used), true.rows(used)), np.zeros(len(point))
        if (weights := grow_shared_payoffs(*rows, point[used], self.clock)) is not None:
            fitted[used] = weights
            yield Step(0, fitted, solved.lead, f"{solved.method}+log-weights")
