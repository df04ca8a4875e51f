"""The finish for pairwise networks: Lemke's path from GRM's best point, with restarts.

Path lengths are heavy-tailed, and shrink as the lead grows. So leads and paths share budgets that
follow the Luby sequence.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.solving.attempts import luby
from grm_plugin.solving.finishes import Lead, Setting, Step

from .conditions import NetworkConditions
from .leading import grm_work
from .lemke import ARRIVED, GOING, NO_PLACE, PATH, Basis, Sparse, take_pivots

# The shortest lead, and a path's work beside each unit of its lead's.
_LEAD_STEPS, _PATH_SHARE = 200, 2
# Far below the lead's error, and far above rounding. It vanishes with the bonus.
_TIE_BREAK = 1e-5
# The inverse then takes 128 MB, and a pivot some milliseconds.
_MOST_PLACES = 4001
_PYTHON_SECONDS_PER_WORK = 5e-8


def finish(conditions: NetworkConditions, setting: Setting) -> Iterator[Step]:
    random = np.random.default_rng(setting.seed)
    effects = conditions.jacobian(np.ones(conditions.size))
    matrices = _compressed(effects), _compressed(effects.tocsc())
    for attempt in count(1):
        work = grm_work(conditions, _LEAD_STEPS * luby(attempt))
        lead = setting.lead(conditions.normalized(random.exponential(size=conditions.size)), work)
        yield Step(work)
        bonus = conditions.values(lead.point) + _TIE_BREAK * random.random(conditions.size)
        yield from follow(
            conditions, *begin_path(conditions, *matrices, bonus), lead, _PATH_SHARE * work
        )


def follow(
    conditions: NetworkConditions, basis: Basis, path: Any, lead: Lead, budget: int
) -> Iterator[Step]:
    if path["status"] == GOING:
        take_pivots.expect(_PYTHON_SECONDS_PER_WORK * budget)
    while path["status"] == GOING and (before := int(path["work"])) < budget:
        # By work and not by call, so that the schedule is the same whether compiled or not.
        until = min(before + conditions.step_work, budget)
        while path["status"] == GOING and path["work"] < until:
            conditions.clock.check()
            take_pivots(basis, path, min(int(path["work"]) + take_pivots.work_per_call, until))
        yield Step(int(path["work"]) - before)
    if path["status"] == ARRIVED:
        end = conditions.normalized(basis.weights)
        yield Step(0, end, lead, promising=True)
        # A long path piles up rounding.
        yield Step(conditions.work_on(end > 0), conditions.on_support(end, end > 0), lead)


def begin_path(
    conditions: NetworkConditions, by_row: Sparse, by_column: Sparse, bonus: Floats
) -> tuple[Basis, Any]:
    """Set up the basis at the largest t at which somebody is indifferent."""
    size, keys = conditions.size, conditions.first_largest(bonus)
    bonus, weights = bonus - conditions.spread(bonus[keys]), np.zeros(size)
    weights[keys] = 1.0
    values = conditions.values(weights)
    slacks = conditions.spread(values[keys]) - values
    ties = np.divide(slacks, bonus, out=np.zeros(size), where=bonus < 0)
    first, room = int(np.argmax(ties)), min(size - len(keys) + 1, _MOST_PLACES)
    basis = Basis(
        by_row,
        by_column,
        conditions.matrices.starts,
        keys,
        owners=conditions.owner.astype(np.int64),
        places=np.full(size, NO_PLACE),
        bonus=bonus,
        weights=weights,
        slacks=slacks - ties[first] * bonus,
        weight_rates=np.empty(size),
        slack_rates=np.empty(size),
        strategies=np.full(room, first),
        rates=np.empty(room),
        inverse=np.empty((room, room)),
        spread=np.empty(size),
        line=np.empty(room),
        nonzero=np.empty(size, np.int64),
    )
    path = np.zeros(1, PATH)[0]
    path["t"], path["order"], path["entering"] = ties[first], 1, first
    if ties[first] > 0:
        basis.places[first], basis.slacks[first], basis.inverse[0, 0] = 0, 0.0, 1 / bonus[first]
    else:
        path["status"] = ARRIVED
    return basis, path


def _compressed(matrix: Any) -> Sparse:
    return Sparse(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
