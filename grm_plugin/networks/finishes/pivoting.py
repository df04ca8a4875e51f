"""The finish for pairwise networks: Lemke's path from GRM's best point, with restarts.

Path lengths are heavy-tailed, and shrink as the lead grows. So leads and paths share budgets that
follow the sequence of Luby et al. (1993).
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from grm_plugin.search.base import Search
from grm_plugin.search.plan import Step, luby

from ..conditions import NetworkConditions
from .polymatrix import Polymatrix, by_row, follow

# The shortest lead, and a path's work beside each unit of its lead's.
_LEAD_STEPS, _PATH_SHARE = 200, 2


def finish(search: Search[Any, NetworkConditions]) -> Iterator[Step]:
    conditions = search.conditions
    random, nothing = np.random.default_rng(search.seed), np.zeros(conditions.size)
    effects = by_row(conditions.jacobian(nothing))
    game = Polymatrix(conditions.shape, effects, conditions.values(nothing))
    for attempt in count(1):
        work = conditions.grm_work * _LEAD_STEPS * luby(attempt)
        lead = search.lead(conditions.normalized(random.exponential(size=conditions.size)), work)
        yield Step(work)
        end = yield from follow(game, lead.point, _PATH_SHARE * work, conditions, random)
        if end is not None:
            yield Step(0, end, lead, promising=True)
            # A long path piles up rounding.
            yield Step(conditions.work_on(end > 0), conditions.on_support(end, end > 0), lead)
