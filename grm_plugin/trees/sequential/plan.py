"""Which finishes a piece gets when its equilibrium is to be sequential."""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from grm_plugin.search.base import Search
from grm_plugin.search.finishes import INTERIOR_POINT, PATH_FOLLOWING
from grm_plugin.search.finishes.path_following import steps_from
from grm_plugin.search.plan import ON_REQUEST, Stage, Step, on_stand_ins
from grm_plugin.search.shrinking import UNSHRUNK

# Pokers and small trees are solved within this many linear solves of the plain path. Beyond that it
# tends to wind for thousands, and long leads get this share of the work.
_LONG_WAIT, _LONG_SHARE = 300, 4.0
# With more actions, the interior point mostly stalls, after as many solves as the whole path takes.
_FEW_ACTIONS = 200
# Most paths from a long lead arrive within these solves. Such a lead takes about half their time.
_FIRST_SOLVES, _STEPS_PER_SOLVE = 600, 5
# A lead sets out from a Dirichlet draw, a little of which keeps the prior well inside.
_CONCENTRATION, _LEAD_SHARE = 10.0, 0.99


def plan(ratios: Sequence[float], is_stretched: bool, actions: int) -> list[Stage]:
    """Only the plain path, which is followed in logarithms, suits huge payoffs as they are."""
    long_path = Stage("grm+path-following", _from_long_leads, _LONG_SHARE, _LONG_WAIT)
    interior = INTERIOR_POINT._replace(wait=_LONG_WAIT * (actions > _FEW_ACTIONS))
    stages = on_stand_ins([interior, PATH_FOLLOWING, long_path], ratios, Search.turn)
    return [
        stage._replace(share=ON_REQUEST)
        if is_stretched and stage.ratio == UNSHRUNK and stage.finish is not PATH_FOLLOWING.finish
        else stage
        for stage in stages
    ]


def _from_long_leads(search: Search[Any, Any]) -> Iterator[Step]:
    """The lead doubles whenever the path runs long."""
    conditions, random = search.conditions, np.random.default_rng(search.seed)
    for solves in (_FIRST_SOLVES * 2**attempt for attempt in count()):
        start = conditions.normalized(random.gamma(_CONCENTRATION, size=conditions.size))
        lead = search.lead_for(_STEPS_PER_SOLVE * solves, start)
        prior = _LEAD_SHARE * lead.point + (1 - _LEAD_SHARE) * start
        yield from islice(steps_from(search, prior, lead), solves)
