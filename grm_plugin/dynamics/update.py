"""The parts of a GRM step that do not depend on the number of players."""

import math
from typing import NamedTuple

from grm_adapters import Floats, Ints
from grm_plugin.runtime import lanes
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import copy, dot, sum_of

# Kind 0 is the identity.
POWER, CAPPED, TANH = range(1, 4)
ALPHA_KINDS = {"power": POWER, "capped": CAPPED, "tanh": TANH}


class State(NamedTuple):
    """A run. The first four hold all players' strategies end to end, the rest one per player."""

    profile: Floats
    values: Floats
    regrets: Floats
    best: Floats
    regret_sums: Floats
    best_sums: Floats
    rates: Floats


class Settings(NamedTuple):
    """Of a run of n players with s strategies in all. `alphas` and `record` may have no rows."""

    # (7, s): the `State`. (s, 2): each alpha's kind and parameter.
    rows: Floats
    alphas: Floats
    # (steps // stride, s + n): profiles, each with its regret sums.
    record: Floats
    stride: int
    alternating: bool


STATE_ROWS = len(State._fields)


@inlined
def state_in(rows: Floats, players: int) -> State:
    """Name the rows of one array, which is quicker to hand to a kernel than seven."""
    return State(
        rows[0], rows[1], rows[2], rows[3], rows[4, :players], rows[5, :players], rows[6, :players]
    )


@inlined
def regret_vector(strategy: Floats, values: Floats, regrets: Floats) -> float:
    """Fill `regrets` and return their sum."""
    payoff = dot(strategy, values)
    for j in range(len(strategy)):
        gain = values[j] - payoff
        regrets[j] = gain if gain > 0.0 else 0.0
    return sum_of(regrets)


@inlined
def move(strategy: Floats, keep: float, push: float, regrets: Floats) -> None:
    for j in lanes.each(len(strategy)):
        strategy[j] = keep * strategy[j] + push * regrets[j]


@inlined
def keep_best(state: State) -> None:
    # A converging run does this at every step, where calls would cost more than the copying.
    best, profile = state.best, state.profile
    for j in lanes.each(len(best)):
        best[j] = profile[j]
    for player in range(len(state.best_sums)):
        state.best_sums[player] = state.regret_sums[player]


@outlined
def write_record(row: Floats, profile: Floats, regret_sums: Floats) -> None:
    copy(row[: len(profile)], profile)
    copy(row[len(profile) :], regret_sums)


@outlined
def apply_alpha(regrets: Floats, alphas: Floats) -> float:
    """Reshape each regret by its row (kind, parameter) of `alphas`, and return the new sum."""
    regret_sum = 0.0
    for j in range(len(regrets)):
        if regrets[j] > 0.0:
            kind, parameter = alphas[j, 0], alphas[j, 1]
            if kind == POWER:
                regrets[j] = regrets[j] ** parameter
            elif kind == CAPPED:
                regrets[j] = min(regrets[j], parameter)
            elif kind == TANH:
                regrets[j] = parameter * math.tanh(regrets[j] / parameter)
            regret_sum += regrets[j]
    return regret_sum


@inlined
def observe(state: State, starts: Ints, record: Floats | None, stride: int, step: int) -> None:
    """Turn everyone's values into regrets, and keep the profile if it is the best, or is due."""
    profile, values, regrets, sums = state.profile, state.values, state.regrets, state.regret_sums
    overall = best = 0.0
    for player in range(len(sums)):
        a, b = starts[player], starts[player + 1]
        sums[player] = regret_vector(profile[a:b], values[a:b], regrets[a:b])
        overall += sums[player]
        best += state.best_sums[player]
    if step == 0 or overall < best:
        keep_best(state)
    if record is not None and len(record) > 0 and step % stride == 0:
        write_record(record[step // stride], profile, sums)


@inlined
def move_player(
    state: State, starts: Ints, alphas: Floats | None, player: int, values_are_new: bool
) -> None:
    a, b = starts[player], starts[player + 1]
    strategy, regrets = state.profile[a:b], state.regrets[a:b]
    rate, regret_sum = state.rates[player], state.regret_sums[player]
    if values_are_new:
        regret_sum = regret_vector(strategy, state.values[a:b], regrets)
    if alphas is not None and len(alphas) > 0:
        regret_sum = apply_alpha(regrets, alphas[a:b])
    keep = 1.0 / (1.0 + rate * regret_sum)
    move(strategy, keep, rate * keep, regrets)
