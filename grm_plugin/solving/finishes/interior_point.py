"""A primal-dual interior-point method with Mehrotra's predictor and corrector.

Its steps hardly depend on the size of the support or on ties. It always ends at an equilibrium of
a two-player constant-sum game. On other games it either does, or stalls within a few dozen steps.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from grm_adapters.forms.payoffs import Floats

from ..conditions import Conditions, LinearSolver
from . import Lead, Setting, Step

_MOST_STEPS = 150
_TO_BOUNDARY = 0.95
_FIRST_SLACK = 0.2
# Keeps Newton's system solvable in floats as the slacks vanish.
_DAMPING = 1e-8
# It has stalled when this many steps have not halved the gap.
_PATIENCE = 8


class Point(NamedTuple):
    weights: Floats
    slacks: Floats
    ceilings: Floats

    @property
    def gap(self) -> float:
        return float(self.weights @ self.slacks)


def finish(setting: Setting) -> Iterator[Step]:
    conditions, work = setting.conditions, setting.conditions.step_work
    random = np.random.default_rng(setting.seed)
    uniform = conditions.normalized(np.ones(conditions.size))
    for attempt in count():
        chance = conditions.normalized(random.gamma(2.0, size=conditions.size))
        # The second attempt sets out from the very middle: a lead breaks a model's symmetry.
        start = chance if attempt > 1 else uniform
        lead = Lead(start) if attempt == 1 else setting.lead(start, 2 * work)
        before = tried = np.zeros(0, dtype=bool)
        gap, last = np.inf, None
        for last in descend(conditions, (lead.point + start) / 2):
            support = last.weights > last.slacks
            yield Step(work, promising=attempt < 2)
            settled = last.gap < 1e-4 and np.array_equal(support, before)
            if settled and not np.array_equal(support, tried):
                tried = support
                yield Step(work, conditions.on_support(last.weights, support), lead, promising=True)
            gap, before = last.gap, support
        if last is not None and gap < 1e-6:
            yield Step(work, conditions.on_support(last.weights, before), lead, promising=True)
            # Where ties make weight and slack vanish together, no support is clear.
            yield Step(0, conditions.normalized(last.weights), lead, promising=True)
        if last is not None and gap < 1e-2:
            yield from islice(setting.sharpen(conditions.normalized(last.weights), lead), 2)
        # Each failure makes the next likelier, so it stands back for longer.
        yield Step(work * (2 + min(15 * attempt, 60)))


def descend(conditions: Conditions, start: Floats) -> Iterator[Point]:
    """Yield the points from `start`, which is inside, until rounding or a stall ends them."""
    values = conditions.values(start)
    ceilings = conditions.ceilings(values + _FIRST_SLACK)
    point = Point(start, conditions.spread(ceilings) - values, ceilings)
    gaps = [point.gap]
    for _ in range(_MOST_STEPS):
        x, slacks, ceilings = point
        solve = conditions.linearize(x, slacks / x + _DAMPING)
        drift = conditions.spread(ceilings) - conditions.values(x) - slacks
        shortfall = conditions.shortfall(x)
        guess = _direction(solve, point, -x * slacks, drift, shortfall)
        centring = (_moved(point, guess, 1.0).gap / point.gap) ** 3
        aim = centring * point.gap / len(x) - x * slacks - guess.weights * guess.slacks
        point = _moved(point, _direction(solve, point, aim, drift, shortfall), _TO_BOUNDARY)
        if not np.isfinite(point.gap):
            return
        yield point
        gaps.append(point.gap)
        if gaps[-1] < 1e-15 or (len(gaps) > _PATIENCE and gaps[-1] > gaps[-1 - _PATIENCE] / 2):
            return


def _direction(
    solve: LinearSolver, point: Point, aim: Floats, drift: Floats, shortfall: Floats
) -> Point:
    """Return Newton's direction for changing each product of a weight and its slack by `aim`."""
    weights, ceilings = solve(aim / point.weights - drift, shortfall)
    return Point(weights, (aim - point.slacks * weights) / point.weights, ceilings)


def _moved(point: Point, direction: Point, share: float) -> Point:
    """Take the whole step, or `share` of the way to the boundary."""
    fall = max((-direction.weights / point.weights).max(), (-direction.slacks / point.slacks).max())
    step = share / max(fall, share)
    return Point(*(now + step * change for now, change in zip(point, direction, strict=True)))
