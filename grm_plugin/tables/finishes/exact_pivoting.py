"""The path of Lemke and Howson (1964) in integers: slow, but sure at any size of payoff."""

from collections.abc import Iterator

import numpy as np

from grm_adapters import split
from grm_plugin.search.plan import Step

from ..exact import PIVOT_WORK_PER_STRATEGY, pivot_exactly
from ..search import TableSearch


def finish(search: TableSearch) -> Iterator[Step]:
    near, (_, _, lead, before, _) = search.restarts.findings.found.copy(), search.restarts.best()
    method = f"{before}+exact-pivoting".lstrip("+")
    for profile in pivot_exactly(search.problem.game, split(near, search.game.shape), search.clock):
        flat = None if profile is None else np.concatenate(profile).astype(float)
        yield Step(PIVOT_WORK_PER_STRATEGY * len(near), flat, lead, method)
