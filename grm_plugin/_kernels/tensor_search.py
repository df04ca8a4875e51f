"""The search for any number of players: a random start, GRM, Newton's method, and a restart."""

import math

import numpy as np

from grm_adapters.payoffs import Floats

from . import newton
from .jit import Ints, inlined, kernel, outlined
from .randomness import uniform
from .schedule import (
    ATTEMPTS,
    BY_BEST_RESPONSE,
    BY_GRM,
    BY_NEWTON,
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
from .tensor import lead_tensor, vertex_payoffs
from .update import BEST, PROFILE, RATES
from .vectors import argmax, copy, fill, normalize

# Eliminating a larger system would outlast a time limit; a longer lead thins the active set.
_MOST_ACTIVE = 1000
_PATIENCE = 5
_ROUNDING_MERIT = 1e-29


@outlined
def _plan_attempt(starts: Ints, state: Floats, sums: Floats, counters: Ints) -> None:
    counters[ATTEMPTS] += 1
    if counters[GIVEN_START] and counters[ATTEMPTS] == 1:
        lead, rate = 300, 1.0
    else:
        # Many strategies a player take longer to thin out.
        lead = max(50, 6 * state.shape[1] // (len(starts) - 1))
        lead, rate = min(lead, 300), 1.0 if counters[ATTEMPTS] % 3 == 0 else 3.0
        for player in range(len(starts) - 1):
            strategy = state[PROFILE, starts[player] : starts[player + 1]]
            for j in range(len(strategy)):
                strategy[j] = math.log(1.0 - uniform(counters)) ** 2 + 1e-9
            normalize(strategy)
    budget = luby(counters[ATTEMPTS])
    counters[LEAD] = lead * budget if counters[FIXED_LEAD] < 0 else counters[FIXED_LEAD]
    counters[STEP] = 0
    fill(sums[RATES], rate)


@inlined
def _trial_regret(tables: Floats, starts: Ints, chain: Floats, state: Floats) -> float:
    trial, values, total = state[TRIAL], state[TRIAL_VALUES], 0.0
    vertex_payoffs(tables, starts, trial, values, chain)
    for player in range(len(tables)):
        a, b = starts[player], starts[player + 1]
        total += best_gain(trial[a:b], values[a:b])
    return total


@outlined
def _trial_best_responses(starts: Ints, state: Floats) -> None:
    fill(state[TRIAL], 0.0)
    for player in range(len(starts) - 1):
        a, b = starts[player], starts[player + 1]
        state[TRIAL, a + argmax(state[TRIAL_VALUES, a:b])] = 1.0


@kernel
def search_tensor(
    tables: Floats,
    starts: Ints,
    chain: Floats,
    state: Floats,
    sums: Floats,
    counters: Ints,
    gauges: Floats,
    system: Floats,
    active: Ints,
    numbers: Floats,
) -> int:
    """Search on from where the last call stopped, and return why this one stops."""
    size = state.shape[1]
    step_work = tables.size + 100 * size + 500
    work = 0
    while work < WORK_PER_CALL:
        if counters[PHASE] == STARTING:
            if counters[ATTEMPTS] == counters[LAST_ATTEMPT]:
                return EXHAUSTED
            _plan_attempt(starts, state, sums, counters)
            counters[PHASE] = LEADING
        elif counters[PHASE] == LEADING:
            first = counters[STEP]
            stop = min(counters[LEAD] + 1, first + 1 + WORK_PER_CALL // step_work if first else 1)
            lead_tensor(tables, starts, chain, state, sums, None, None, size, first, stop)
            counters[STEP] = stop
            work += (stop - first + 4) * step_work
            if first == 0 or stop > counters[LEAD]:
                copy(state[TRIAL], state[BEST])
                regret = _trial_regret(tables, starts, chain, state)
                if offer(state, counters, gauges, regret, BY_GRM if first else BY_START):
                    return SOLVED
            if stop > counters[LEAD]:
                # A given start with no lead asks for the equilibrium beside it, pure or not.
                if counters[LEAD] or not counters[GIVEN_START]:
                    _trial_best_responses(starts, state)
                    regret = _trial_regret(tables, starts, chain, state)
                    if offer(state, counters, gauges, regret, BY_BEST_RESPONSE):
                        return SOLVED
                newton.begin_newton(tables, starts, chain, state[BEST], numbers)
                counters[PHASE], counters[STALLED], gauges[LOWEST] = FINISHING, 0, np.inf
        else:
            count, merit = newton.count_active(starts, numbers, active), np.nan
            if count <= _MOST_ACTIVE:
                if count + len(tables) >= len(system):
                    return NEEDS_ROOM
                merit = newton.newton_step(tables, starts, chain, numbers, active[:count], system)
                work += 6 * step_work + count**3
            counters[STALLED] += 1
            if merit < 0.7 * gauges[LOWEST]:
                counters[STALLED], gauges[LOWEST] = 0, merit
            if not merit > _ROUNDING_MERIT or counters[STALLED] >= _PATIENCE:
                counters[PHASE] = STARTING
                copy(state[TRIAL], numbers[newton.POINT])
                regret = _trial_regret(tables, starts, chain, state)
                if offer(state, counters, gauges, regret, BY_NEWTON):
                    return SOLVED
    return PAUSED
