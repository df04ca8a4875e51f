"""GRM settles most players, and rounds of windows the rest. Where they stall, GRM leads again."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.base import Search
from grm_plugin.search.plan import Step, luby

from ...conditions import NetworkConditions
from ..sparse_lemke import take_pivots
from .kernels import fill_gains, linearize, take_steps
from .repairing import MOST_PLAYERS, Repairs
from .rounds import Rounds
from .window import RATES, Network

# A shorter lead leaves more to the windows than it saves.
_LEAD_STEPS = 400
# Both leave fewer players mixing, and so smaller clusters: the lead's rates are this many times the
# usual, and a strategy with less than this share of its player's largest weight is then dropped.
_PACE, _LEAST_SHARE = 5.0, 0.4
# Windows stall if this share of the lead's work, times the Luby sequence, does not halve the number
# of unsettled players. Among hubs they arrive soon or not at all.
_PATIENCE = 0.6
# A later lead moves those within up to this many meetings of an unsettled player, likewise.
_RADIUS = 6
# Where a cluster fits no window, the other finishes get this many leads' work more.
_PAUSE = 30
# A gain, in typical differences, that is no more than a long path's rounding; and the least asked.
_SETTLED, _FINEST = 1e-11, 1e-14
# What a window's kernels take in Python.
_PYTHON_SECONDS = 0.03


def first_attempt(search: Any) -> Iterator[Step]:
    for step in search.windows:
        yield step
        if step.proposal is not None:
            return


def finish(search: Any) -> Iterator[Step]:
    """Go on from where the first attempt ended, if the opening made one."""
    yield from search.windows


def attempts(search: Search[Any, NetworkConditions]) -> Iterator[Step]:
    """Each ends with a proposal."""
    conditions, network = search.conditions, _network_of(search)
    random, work = np.random.default_rng([search.seed, 3]), _LEAD_STEPS * conditions.grm_work
    point, moving = np.zeros(conditions.size), np.ones(len(conditions.shape))
    for attempt in count(1):
        fresh = conditions.normalized(random.exponential(size=conditions.size))
        is_moving = conditions.spread(moving) > 0
        lead = search.lead(np.where(is_moving, fresh, point), work, _PACE * moving)
        yield Step(work)
        # With no lead nothing tells who should mix, so nobody does.
        share = is_moving * (_LEAST_SHARE if lead.steps else 1.0)
        least = share * conditions.spread(conditions.ceilings(lead.point))
        point = conditions.normalized(lead.point * (lead.point >= least))
        gains = conditions.gains(point)
        repairs = Repairs(network, point, gains * (gains > network.settled))
        clusters = np.bincount(conditions.regions(np.flatnonzero(repairs.mixes)))
        if clusters.max(initial=0) < MOST_PLAYERS:
            yield from _until_stalled(search, repairs, _PATIENCE * work * luby(attempt), random)
        else:
            yield Step(_PAUSE * work)
        yield Step(conditions.grm_work, point := conditions.normalized(repairs.profile), lead)
        # With nobody unsettled, the search goes on only because the true payoffs differ.
        unsettled: Floats = np.sign(repairs.gains) + (not repairs.gains.any())
        moving = conditions.widened(unsettled, 1 + int(random.integers(_RADIUS * luby(attempt))))


def _until_stalled(
    search: Search[Any, NetworkConditions],
    repairs: Repairs,
    patience: float,
    random: np.random.Generator,
) -> Iterator[Step]:
    rounds, fewest, idle = Rounds(search.conditions, repairs, random), np.inf, 0
    while unsettled := int(np.count_nonzero(repairs.gains)):
        search.tally.remark = f"{unsettled:,} of {len(repairs.gains):,} players unsettled"
        fewest, idle = (unsettled, 0) if 2 * unsettled <= fewest else (fewest, idle)
        if idle > patience:
            return
        take_pivots.expect(_PYTHON_SECONDS * unsettled, take_steps, fill_gains, linearize)
        idle += (work := rounds.run_one())
        yield Step(work)


def _network_of(search: Search[Any, NetworkConditions]) -> Network:
    graph, options = search.conditions.graph, search.options
    links = graph.indices.tolist()
    neighbours = [links[a:b] for a, b in pairwise(graph.indptr.tolist())]
    rates, settled = RATES[: options.lead], min(max(options.tol / 10, _FINEST), _SETTLED)
    return Network(search.conditions.matrices, neighbours, rates, settled, search.clock)
