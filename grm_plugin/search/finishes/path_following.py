"""The central path: slow beside restarts, but it leads to an equilibrium.

For a prior p and a weight mu, the points with x[j] * (payoff - vertex payoff[j]) = mu * p[j] form
a curve. It starts at x = p for large mu and, for almost every p, runs smoothly to a Nash
equilibrium as mu goes to zero. It is followed by arc length in (log x, payoffs, log mu), where
its tail is nearly straight.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from grm_adapters import Floats

from ..base import Search
from ..conditions import Conditions
from ..plan import LEAD_SOLVES, Lead, Step
from .arc_length import Curve

_FIRST_WEIGHT, _LAST_WEIGHT = 30.0, 1e-14


def finish(search: Search[Any, Any]) -> Iterator[Step]:
    conditions, work = search.conditions, search.conditions.step_work
    random = np.random.default_rng(search.seed)
    for attempt in count():
        # A path needs a prior inside the simplex. The first stays near the middle, where the
        # paths of games on a grid are short.
        chance = conditions.normalized(random.gamma(1.0 if attempt else 1e4, size=conditions.size))
        share = 0.5 if attempt else 0.1
        lead = search.lead(chance, LEAD_SOLVES * work)
        yield from steps_from(search, share * lead.point + (1 - share) * chance, lead)


def steps_from(search: Search[Any, Any], prior: Floats, lead: Lead) -> Iterator[Step]:
    conditions, work = search.conditions, search.conditions.step_work
    for point in follow_path(conditions, prior):
        if point is None:
            yield Step(work)
            continue
        yield Step(work, conditions.on_support(point, point > conditions.slacks(point)), lead)
        yield Step(0, point, lead)
        yield from islice(search.sharpen(point, lead), 2)


class _CentralPath(Curve):
    def __init__(self, conditions: Conditions, prior: Floats) -> None:
        self.conditions, self.size = conditions, conditions.size
        self.weights, x, multipliers = conditions.barrier(prior)
        weight = _FIRST_WEIGHT * conditions.stretch
        ceilings = weight * multipliers + conditions.ceilings(conditions.values(x))
        self.first = np.concatenate([np.log(x), ceilings, [np.log(weight)]])
        # The payoffs enter linearly, so they have no say in the length of a step.
        self.metric = np.ones(len(self.first))
        self.metric[self.size : -1] = 0.0

    def profile(self, point: Floats) -> Floats:
        return self.conditions.normalized(np.exp(point[: self.size]))

    def newton(self, point: Floats, tangent: Floats) -> tuple[Floats, Floats, float]:
        conditions, x = self.conditions, np.exp(point[: self.size])
        slacks = self.weights * np.exp(point[-1]) / x
        gaps = conditions.values(x) + slacks - conditions.spread(point[self.size : -1])
        solve, shortfall = conditions.linearize(x, slacks / x), conditions.shortfall(x)
        (dx, du), (x_rate, u_rate) = solve(gaps, shortfall), solve(slacks, 0 * shortfall)
        move = np.concatenate([dx / x, du, [0.0]])
        ahead = np.concatenate([x_rate / x, u_rate, [1.0]])
        ahead /= self.inner(ahead, tangent)
        residual = max(np.abs(gaps).max(), np.abs(shortfall).max())
        return move - self.inner(move, tangent) * ahead, ahead, residual


def follow_path(conditions: Conditions, prior: Floats) -> Iterator[Floats | None]:
    """Yield the path's profile when mu has fallen tenfold, and None for each linear solve."""
    curve = _CentralPath(conditions, prior)
    point, next_report = curve.first, 1e-2
    for landed in curve.trace():
        if landed is None:
            yield None
            continue
        point = landed[0]
        weight = np.exp(point[-1])
        if not _LAST_WEIGHT < weight < 2 * _FIRST_WEIGHT * conditions.stretch:
            break
        if weight < next_report:
            next_report = weight / 10
            yield curve.profile(point)
    yield curve.profile(point)
