"""What the two compiled searches share: their counters, their stages and the restart budget."""

from grm_adapters.payoffs import Floats

from .jit import Ints, inlined, outlined
from .update import BEST, STATE_ROWS
from .vectors import argmax, copy, dot

# A search adds these rows to the state of a GRM run.
TRIAL, TRIAL_VALUES, FOUND, FOUND_LEAD, SEARCH_ROWS = range(STATE_ROWS, STATE_ROWS + 5)

# Counters. The generator's state comes first, so the array can be handed to `uniform`.
(
    SEED,
    GIVEN_START,
    FIXED_LEAD,
    LAST_ATTEMPT,
    PHASE,
    ATTEMPTS,
    STEP,
    LEAD,
    PATIENCE,
    STALLED,
    FOUND_STAGE,
    FOUND_STEPS,
    COUNTERS,
) = range(13)
TOLERANCE, FOUND_REGRET, LOWEST, GAUGES = range(4)

STARTING, LEADING, FINISHING = range(3)
# Why a search returned.
SOLVED, PAUSED, NEEDS_ROOM, EXHAUSTED = range(4)
BY_START, BY_GRM, BY_BEST_RESPONSE, BY_PIVOTING, BY_NEWTON, BY_PATH_FOLLOWING = range(6)

# Multiply-adds between two returns to Python, where time limits and Ctrl-C take effect.
WORK_PER_CALL = 50_000_000


@outlined
def luby(attempt: int) -> int:
    """Return the budget of an attempt: 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman)."""
    while True:
        budget = 1
        while 2 * budget - 1 < attempt:
            budget *= 2
        if 2 * budget - 1 == attempt:
            return budget
        attempt -= budget - 1


@inlined
def best_gain(strategy: Floats, values: Floats) -> float:
    gain: float = values[argmax(values)] - dot(strategy, values)
    return gain


@outlined
def offer(state: Floats, counters: Ints, gauges: Floats, regret: float, stage: int) -> bool:
    """Keep the trial profile if it is the best so far, and tell whether it ends the search."""
    if not regret < gauges[FOUND_REGRET]:
        return False
    gauges[FOUND_REGRET] = regret
    copy(state[FOUND], state[TRIAL])
    copy(state[FOUND_LEAD], state[BEST])
    counters[FOUND_STAGE], counters[FOUND_STEPS] = stage, counters[STEP] - 1
    done: bool = regret <= gauges[TOLERANCE]
    return done
