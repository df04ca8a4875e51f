"""A primal-dual interior-point method with a predictor and a corrector (Mehrotra, 1992).

Its steps hardly depend on the size of the support or on ties. It always ends at an equilibrium of
a two-player constant-sum game. On other games it either does, or stalls within a few dozen steps.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats

from ..base import Search
from ..conditions import Conditions, LinearSolver
from ..plan import LEAD_SOLVES, Lead, Step

# A descent that will arrive takes a few dozen steps.
_MOST_STEPS = 150
# Longer steps arrive sooner, but one that ends at the boundary leaves the next no room.
_TO_BOUNDARY = 0.95
# On payoffs on [0, 1]. A larger one starts further inside, and keeps less of GRM's lead.
_FIRST_SLACK = 0.2
# Keeps Newton's system solvable in floats as the slacks vanish.
_DAMPING = 1e-8
# Below this gap only rounding is left.
_ROUNDING_GAP = 1e-15

# Below this gap a point is worth a try on its support, which costs about a step.
_NEAR_GAP = 1e-4
# Pivoting or Newton's method from a descent's end. More turns would hold up the next descent.
_SHARPENING_TURNS = 2
# Where the first descents stall below this gap, pivoting on is quicker than any other finish.
_STALLED_GAP, _TURNS_AFTER_STALL = 3e-4, 45
# The first attempts set out from the middle, and keep their turn since they mostly arrive.
_CENTRAL_ATTEMPTS = 2
# Later starts are Dirichlet draws. A higher concentration stays further inside, but varies less.
_CONCENTRATION = 2.0
# Each later failure makes the next likelier, so the other finishes get this many steps' work more.
_PAUSE = 30


class Point(NamedTuple):
    weights: Floats
    slacks: Floats
    ceilings: Floats

    @property
    def gap(self) -> float:
        return float(self.weights @ self.slacks)


def finish(search: Search[Any, Any], pivots_on: bool = False) -> Iterator[Step]:
    conditions, work = search.conditions, search.conditions.step_work
    random = np.random.default_rng(search.seed)
    uniform = conditions.normalized(np.ones(conditions.size))
    lead_work = LEAD_SOLVES * work
    for attempt in count():
        chance = conditions.normalized(random.gamma(_CONCENTRATION, size=conditions.size))
        central = attempt < _CENTRAL_ATTEMPTS
        start = uniform if central else chance
        # The second attempt has no lead, which would break a model's symmetry.
        lead = Lead(start) if attempt == 1 else search.lead(start, lead_work)
        support = tried = np.zeros(0, dtype=bool)
        weights, gap = start, np.inf
        for point in descend(conditions, (lead.point + start) / 2):
            before, support = support, point.weights > point.slacks
            weights, gap = point.weights, point.gap
            yield Step(work, promising=central)
            settled = gap < _NEAR_GAP and np.array_equal(support, before)
            if settled and not np.array_equal(support, tried):
                tried = support
                yield Step(work, conditions.on_support(weights, support), lead, promising=True)
        if gap < _NEAR_GAP:
            yield Step(work, conditions.on_support(weights, support), lead, promising=True)
            # Where ties make weight and slack vanish together, no support is clear.
            yield Step(0, conditions.normalized(weights), lead, promising=True)
        persists = pivots_on and central and gap < _STALLED_GAP
        turns = _TURNS_AFTER_STALL if persists and attempt else _SHARPENING_TURNS
        for step in islice(search.sharpen(conditions.normalized(weights), lead), turns):
            yield step._replace(promising=persists)
        yield Step(lead_work + work * _PAUSE * (attempt > 0), promising=persists and not attempt)


def descend(conditions: Conditions, start: Floats) -> Iterator[Point]:
    """Yield the points from `start`, which is inside, until rounding or a stall ends them."""
    values = conditions.values(start)
    ceilings = conditions.ceilings(values + _FIRST_SLACK)
    point = Point(start, conditions.spread(ceilings) - values, ceilings)
    gaps, patience = [point.gap], conditions.patience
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
        stalled = len(gaps) > patience and gaps[-1] > gaps[-1 - patience] / 2
        if stalled or gaps[-1] < _ROUNDING_GAP:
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
