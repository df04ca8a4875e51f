"""Pure best responses, which end at an equilibrium wherever the players share a potential."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.plan import Step

from ..conditions import NetworkConditions

# Enough to bring most players with a pure strategy near it.
_LEAD_STEPS = 40
# They are taken to cycle when this many rounds have not lowered the number who want to move.
_PATIENCE = 12
# A gain below this share of the values that are compared may be rounding.
_ROUNDING = 1e-14


def finish(search: Any) -> Iterator[Step]:
    conditions, start = search.conditions, search.options.start
    # The uniform profile may be balanced between equally good ways to go.
    if start is None:
        random = np.random.default_rng([search.seed, 2])
        start = conditions.normalized(random.exponential(size=conditions.size))
    lead = search.lead_for(_LEAD_STEPS, start)
    yield Step(lead.steps * conditions.grm_work, lead.point, lead, "grm" if lead.steps else "start")
    pure = _follow(conditions, lead.point, search.clock)
    search.restless = np.mean(conditions.gains(pure) > 0)
    yield Step(conditions.grm_work, pure, lead)


def _follow(conditions: NetworkConditions, prior: Floats, clock: Clock) -> Floats:
    """Return where they end, or are given up. Players who do not meet move together."""
    choices, fewest, idle = conditions.first_largest(prior), np.inf, 0
    while True:
        x = np.zeros(conditions.size)
        x[choices] = 1.0
        values = conditions.values(x)
        best = conditions.first_largest(values)
        gains = values[best] - values[choices]
        restless = gains > _ROUNDING * np.abs(values[choices])
        fewest, idle = (count, 0) if (count := restless.sum()) < fewest else (fewest, idle + 1)
        if not count or idle > _PATIENCE or not clock.running():
            return x
        ranks, graph = np.argsort(np.argsort(gains * restless, kind="stable")), conditions.graph
        keenest = ranks == np.maximum.reduceat(ranks[graph.indices], graph.indptr[:-1])
        choices = np.where(restless & keenest, best, choices)
