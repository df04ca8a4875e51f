"""Lemke's path from the end of a long lead, followed for far longer than a restart would.

Where payoffs are opposed or heavy-tailed, every path is long, and a restart throws work away.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from grm_plugin.search.base import Search
from grm_plugin.search.plan import Step, luby

# In linear solves' worth of work. Most paths from such a lead arrive within the first budget.
_LEAD_SOLVES, _FIRST_TURNS = 10, 300


def finish(search: Search[Any, Any]) -> Iterator[Step]:
    conditions, random = search.conditions, np.random.default_rng(search.seed)
    for attempt in count(1):
        start = conditions.normalized(random.exponential(size=conditions.size))
        lead = search.lead(start, work := _LEAD_SOLVES * conditions.step_work)
        yield Step(work)
        yield from islice(search.sharpen(lead.point, lead), _FIRST_TURNS * luby(attempt))
