"""The search for two players: choose a start, let GRM lead, pivot from its best point, restart."""

import math

from grm_adapters.payoffs import Floats

from . import lemke
from .bimatrix import Effects, lead_bimatrix, respond
from .jit import Ints, inlined, kernel, outlined
from .randomness import uniform
from .schedule import (
    ATTEMPTS,
    BY_GRM,
    BY_PIVOTING,
    BY_START,
    EXHAUSTED,
    FINISHING,
    FIXED_LEAD,
    GIVEN_START,
    LAST_ATTEMPT,
    LEAD,
    LEADING,
    LOWEST,
    NEEDS_ROOM,
    PATIENCE,
    PAUSED,
    PHASE,
    SOLVED,
    STALLED,
    STARTING,
    STEP,
    TRIAL,
    TRIAL_VALUES,
    WORK_PER_CALL,
    best_gain,
    luby,
    offer,
)
from .update import BEST, PROFILE, RATES
from .vectors import copy, fill, normalize

# Below this correlation of payoffs, equilibria have large supports and one long path beats
# many short ones.
_OPPOSED = -0.25
_SAMPLED_ROWS = 24


@outlined
def _choose_cell(effects: Effects, counters: Ints, start: Floats) -> float:
    """Start at a cell that both players like, and return the correlation of their payoffs.

    Few strategies have regret at such a cell, so steps are cheap and supports stay small.
    """
    rows, columns = effects
    m, n = rows.shape
    top, top_row, top_column = -1.0, 0, 0
    count = sum_a = sum_b = sum_aa = sum_bb = sum_ab = 0.0
    # Adjacent rows, so that both matrices are read in order.
    height = min(m, 4 + min(m, n) // 8, _SAMPLED_ROWS)
    first = int(uniform(counters) * (m - height + 1))
    for j in range(n):
        for i in range(first, first + height):
            a, b = columns[j, i], rows[i, j]
            count, sum_a, sum_b = count + 1.0, sum_a + a, sum_b + b
            sum_aa, sum_bb, sum_ab = sum_aa + a * a, sum_bb + b * b, sum_ab + a * b
            if a + b > top:
                top, top_row, top_column = a + b, i, j
    fill(start, 0.0)
    start[top_row] = start[m + top_column] = 1.0
    if counters[ATTEMPTS] % 2 == 0:
        # The good cells are few, so every other start strays from them.
        start[int(uniform(counters) * m)] += uniform(counters)
        start[m + int(uniform(counters) * n)] += uniform(counters)
        normalize(start[:m])
        normalize(start[m:])
    spread = (count * sum_aa - sum_a**2) * (count * sum_bb - sum_b**2)
    return (count * sum_ab - sum_a * sum_b) / math.sqrt(spread) if spread > 0.0 else 0.0


@outlined
def _plan_attempt(effects: Effects, state: Floats, sums: Floats, counters: Ints) -> None:
    counters[ATTEMPTS] += 1
    opposed = _choose_cell(effects, counters, state[TRIAL]) < _OPPOSED
    if counters[GIVEN_START] and counters[ATTEMPTS] == 1:
        lead, rate, patience = 300, 0.3, 100 + 2 * state.shape[1]
    else:
        copy(state[PROFILE], state[TRIAL])
        lead, rate, patience = (100, 0.3, 3 * state.shape[1]) if opposed else (16, 1.0, 8)
    budget = luby(counters[ATTEMPTS])
    counters[LEAD] = lead * budget if counters[FIXED_LEAD] < 0 else counters[FIXED_LEAD]
    counters[PATIENCE], counters[STEP] = patience * budget, 0
    fill(sums[RATES], rate)


@inlined
def _trial_regret(effects: Effects, state: Floats, nonzero: Ints) -> float:
    m, trial, values = len(effects[0]), state[TRIAL], state[TRIAL_VALUES]
    respond(effects, trial, values, nonzero)
    # A sum keeps a NaN that a maximum would hide.
    return best_gain(trial[:m], values[:m]) + best_gain(trial[m:], values[m:])


@kernel
def search_bimatrix(
    effects: Effects,
    state: Floats,
    sums: Floats,
    counters: Ints,
    gauges: Floats,
    inverse: Floats,
    indices: Ints,
    numbers: Floats,
) -> int:
    """Search on from where the last call stopped, and return why this one stops."""
    basis, nonzero, size = lemke.Basis(inverse, indices, numbers), indices[-1], state.shape[1]
    step_work = 2 * effects[0].size + 20 * size + 500
    work = 0
    while work < WORK_PER_CALL:
        if counters[PHASE] == STARTING:
            if counters[ATTEMPTS] == counters[LAST_ATTEMPT]:
                return EXHAUSTED
            _plan_attempt(effects, state, sums, counters)
            counters[PHASE] = LEADING
        elif counters[PHASE] == LEADING:
            first = counters[STEP]
            # Step 0 only looks at the start, which may be an equilibrium already.
            stop = min(counters[LEAD] + 1, first + 1 + WORK_PER_CALL // step_work if first else 1)
            lead_bimatrix(effects, state, sums, nonzero, None, None, size, first, stop)
            counters[STEP] = stop
            work += (stop - first) * step_work
            if first == 0 or stop > counters[LEAD]:
                copy(state[TRIAL], state[BEST])
                regret = _trial_regret(effects, state, nonzero)
                if offer(state, counters, gauges, regret, BY_GRM if first else BY_START):
                    return SOLVED
            if stop > counters[LEAD]:
                lemke.begin_path(effects, state[BEST], basis, counters)
                counters[PHASE], counters[STALLED], gauges[LOWEST] = FINISHING, 0, 1.0
        else:
            order = lemke.basis_order(basis)
            if order == len(inverse):
                return NEEDS_ROOM
            outcome = lemke.pivot(effects, basis, size)
            work += (3 * order + size) * order + 50 * size
            counters[STALLED] += 1
            # A path is followed for as long as it keeps getting nearer to its end.
            if lemke.prior_weight(basis) < 0.999 * gauges[LOWEST]:
                counters[STALLED], gauges[LOWEST] = 0, lemke.prior_weight(basis)
            if outcome != lemke.MOVED or counters[STALLED] > counters[PATIENCE]:
                counters[PHASE] = STARTING
                lemke.read_profile(effects, basis, state[TRIAL])
                regret = _trial_regret(effects, state, nonzero)
                if offer(state, counters, gauges, regret, BY_PIVOTING):
                    return SOLVED
    return PAUSED
