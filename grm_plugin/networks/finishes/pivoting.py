"""The finish for pairwise networks: Lemke's path from GRM's best point, with restarts.

Path lengths are heavy-tailed, and shrink as the lead grows. So leads and paths share budgets that
follow the Luby sequence.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from grm_plugin.search.finishes import Setting, Step
from grm_plugin.tables.restarts.attempts import luby

from ..conditions import NetworkConditions
from ..leading import grm_work
from .polymatrix import Polymatrix, follow

# The shortest lead, and a path's work beside each unit of its lead's.
_LEAD_STEPS, _PATH_SHARE = 200, 2


def finish(conditions: NetworkConditions, setting: Setting) -> Iterator[Step]:
    random, nothing = np.random.default_rng(setting.seed), np.zeros(conditions.size)
    game = Polymatrix(conditions.shape, conditions.jacobian(nothing), conditions.values(nothing))
    for attempt in count(1):
        work = grm_work(conditions, _LEAD_STEPS * luby(attempt))
        lead = setting.lead(conditions.normalized(random.exponential(size=conditions.size)), work)
        yield Step(work)
        end = yield from follow(game, lead.point, _PATH_SHARE * work, conditions, random)
        if end is not None:
            yield Step(0, end, lead, promising=True)
            # A long path piles up rounding.
            yield Step(conditions.work_on(end > 0), conditions.on_support(end, end > 0), lead)
