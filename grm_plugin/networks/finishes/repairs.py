"""Newton's method on a network, with repairs where it fails.

From GRM's best point it settles most of a large network, and fails in a few places. Starting afresh
would only move those. So GRM leads again round them alone, and each region keeps its better result.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.base import Search
from grm_plugin.search.plan import Step, luby

from ..conditions import NetworkConditions
from .approximating import approximate

_LEAD_STEPS = 200
# Regions that will settle do so in about ten steps.
_NEWTON_STEPS = 15
# The support is that of a gradient step this long. A longer one drops strategies too soon.
_REACH = 0.1
# As a multiple of the error round a player. More is steadier, but shuns equilibria that repel.
_DAMPING = 5.0
# Payoffs are in typical differences. Below the first gain a player is settled; a change of weight
# below the second joins no regions.
_SETTLED, _UNMOVED = 1e-13, 1e-7
# A player with under this share of the largest gain is only disturbed by a failure nearby.
_FAILED_SHARE = 1e-3
# A repair reaches up to this many meetings beyond a failure, times the Luby sequence.
_RADIUS = 3
# Pivoting reaches this much further, so that the neighbours can answer. Its paths get about half
# the work of Newton's steps, times the Luby sequence.
_MARGIN, _PIVOTING_SOLVES = 2, 7


def finish(search: Search[Any, NetworkConditions]) -> Iterator[Step]:
    conditions, random = search.conditions, np.random.default_rng([search.seed, 1])
    work = conditions.grm_work * _LEAD_STEPS

    def draw() -> Floats:
        return conditions.normalized(random.exponential(size=conditions.size))

    lead = search.lead(draw(), work)
    x, spent = settle(conditions, lead.point, _DAMPING)
    for attempt in count(1):
        yield Step(work + spent, x, lead)
        gains = conditions.gains(x)
        failed = 1.0 * (gains >= _FAILED_SHARE * gains.max())
        window = conditions.widened(failed, int(random.integers(1 + _RADIUS * luby(attempt))))
        lead = search.lead_for(_LEAD_STEPS, np.where(conditions.spread(window), draw(), x), window)
        near = lead.point
        # Where players meet in pairs, pivoting is a finish of its own.
        if not conditions.is_linear:
            window = conditions.widened(window, _MARGIN)
            budget = _PIVOTING_SOLVES * conditions.step_work * luby(attempt)
            near = yield from approximate(conditions, near, window, budget, random)
        repaired, spent = settle(conditions, near, _DAMPING)
        x = _better_regions(conditions, x, repaired)


def settle(conditions: NetworkConditions, x: Floats, damping: float) -> tuple[Floats, int]:
    """Return the end of Newton's method, and its work.

    Steps are damped by the error nearby, so that no region upsets the rest.
    """
    graph, work = conditions.graph, 0
    for _ in range(_NEWTON_STEPS):
        conditions.clock.check()
        slacks = conditions.slacks(x)
        if (x * slacks).max() < _SETTLED:
            break
        aim = _projected(conditions, x - _REACH * slacks)
        errors = graph @ conditions.totals(np.abs(aim - x)) / (_REACH * np.diff(graph.indptr))
        inside = conditions.normalized(np.where(aim > 0, x + _SETTLED, 0.0))
        local = damping * conditions.spread(errors)
        moved = inside + conditions.newton_step(inside, aim > 0, local)
        work += conditions.work_on(aim > 0)
        if not np.isfinite(moved).all():
            break
        x = _projected(conditions, moved)
    return x, work


def _projected(conditions: NetworkConditions, point: Floats) -> Floats:
    """Return the nearest profile, by Michelot's method."""
    point = point - conditions.spread(conditions.ceilings(point))
    kept = point > -1
    while True:
        level = (conditions.totals(point * kept) - 1) / conditions.totals(kept.astype(float))
        weights = (point - conditions.spread(level)) * kept
        if np.array_equal(kept, kept := weights > 0):
            return np.maximum(weights, 0.0)


def _better_regions(conditions: NetworkConditions, old: Floats, new: Floats) -> Floats:
    touched = np.flatnonzero(conditions.graph @ (conditions.totals(np.abs(new - old)) > _UNMOVED))
    regions = conditions.regions(touched)
    # Roots count a few large failures as better than many small ones.
    before, after = (
        np.bincount(regions, np.sqrt(conditions.gains(x)[touched])) for x in (old, new)
    )
    keeps_old = np.zeros(len(conditions.shape))
    keeps_old[touched] = (after > before)[regions]
    return np.where(conditions.spread(keeps_old), old, new)
