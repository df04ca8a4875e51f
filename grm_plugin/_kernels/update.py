"""The parts of a GRM step that do not depend on the number of players.

A run lives in `state`, whose rows are named below and whose columns are all players' strategies
end to end, and in `sums`, with a column per player.
"""

import math

from grm_adapters.payoffs import Floats

from .jit import inlined, outlined
from .vectors import copy, dot

PROFILE, VALUES, REGRETS, BEST, STATE_ROWS = range(5)
CURRENT_SUMS, BEST_SUMS, RATES, SUMS_ROWS = range(4)
# Kind 0 is the identity.
POWER, CAPPED, TANH = range(1, 4)
ALPHA_KINDS = {"power": POWER, "capped": CAPPED, "tanh": TANH}


@inlined
def regret_vector(strategy: Floats, values: Floats, regrets: Floats) -> float:
    """Fill `regrets` and return their sum."""
    payoff = dot(strategy, values)
    total = 0.0
    for j in range(len(strategy)):
        gain = values[j] - payoff
        regrets[j] = gain if gain > 0.0 else 0.0
        total += regrets[j]
    return total


@inlined
def move(strategy: Floats, keep: float, push: float, regrets: Floats) -> None:
    for j in range(len(strategy)):
        strategy[j] = keep * strategy[j] + push * regrets[j]


@inlined
def keep_best(state: Floats, sums: Floats) -> None:
    # A converging run does this at every step, where calls would cost more than the copying.
    for j in range(state.shape[1]):
        state[BEST, j] = state[PROFILE, j]
    for player in range(sums.shape[1]):
        sums[BEST_SUMS, player] = sums[CURRENT_SUMS, player]


@outlined
def write_record(row: Floats, state: Floats, sums: Floats) -> None:
    size = state.shape[1]
    copy(row[:size], state[PROFILE])
    copy(row[size:], sums[CURRENT_SUMS])


@outlined
def apply_alpha(regrets: Floats, alphas: Floats) -> float:
    """Reshape each regret by its row (kind, parameter) of `alphas`, and return the new sum."""
    total = 0.0
    for j in range(len(regrets)):
        if regrets[j] > 0.0:
            kind, parameter = alphas[j, 0], alphas[j, 1]
            if kind == POWER:
                regrets[j] = regrets[j] ** parameter
            elif kind == CAPPED:
                regrets[j] = min(regrets[j], parameter)
            elif kind == TANH:
                regrets[j] = parameter * math.tanh(regrets[j] / parameter)
            total += regrets[j]
    return total
