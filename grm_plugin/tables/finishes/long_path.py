"""Lemke's path from the end of a long lead, followed for far longer than a restart would.

Where payoffs are opposed or heavy-tailed, every path is long, and a restart throws work away.
"""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from grm_plugin.search.finishes import Setting, Step

from ..restarts.attempts import luby

_FIRST_TURNS = 300


def finish(setting: Setting) -> Iterator[Step]:
    conditions, random = setting.conditions, np.random.default_rng(setting.seed)
    for attempt in count(1):
        start = conditions.normalized(random.exponential(size=conditions.size))
        lead = setting.lead(start, work := 10 * conditions.step_work)
        yield Step(work)
        yield from islice(setting.sharpen(lead.point, lead), _FIRST_TURNS * luby(attempt))
