"""Pure best responses, which end at an equilibrium wherever the players share a potential."""

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import Clock

from ..conditions import NetworkConditions

# They are taken to cycle when this many rounds have not lowered the number who want to move.
_PATIENCE = 12
# A gain below this share of the values that are compared may be rounding.
_ROUNDING = 1e-14


def best_responses(conditions: NetworkConditions, prior: Floats, clock: Clock) -> Floats:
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
