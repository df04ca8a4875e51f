"""GRM for any number of players.

`tables[i]` holds player i's payoffs, flattened with that player's own axis first. Their vertex
payoffs are then dot products with the joint distribution of the others. That distribution is
built from the last player backwards, and every partial product stays in `chain`, so players
share the part that they have in common. `starts[i]` is the first column of player i.
"""

from grm_adapters.payoffs import Floats

from .jit import Ints, inlined, kernel
from .update import (
    BEST_SUMS,
    CURRENT_SUMS,
    PROFILE,
    RATES,
    REGRETS,
    VALUES,
    apply_alpha,
    keep_best,
    move,
    regret_vector,
    write_record,
)
from .vectors import copy_scaled, dot


@inlined
def others_distribution(
    starts: Ints, profile: Floats, player: int, chain: Floats
) -> tuple[int, int]:
    """Return where in `chain` the distribution lies. Call it for players 0, 1, ... in turn."""
    chain[0] = 1.0
    offset, length = 0, 1
    for other in range(len(starts) - 2, -1, -1):
        if other == player:
            continue
        strategy = profile[starts[other] : starts[other + 1]]
        if player == 0 or other < player:
            source = chain[offset : offset + length]
            for j in range(len(strategy)):
                begin = offset + (j + 1) * length
                copy_scaled(chain[begin : begin + length], strategy[j], source)
        offset += length
        length *= len(strategy)
    return offset, length


@inlined
def _dot_rows(table: Floats, weights: Floats, out: Floats) -> None:
    """Multiply a flat matrix by `weights`, four rows at a time so that they share its loads."""
    length, rest = len(weights), len(out) % 4
    for row in range(rest):
        out[row] = dot(weights, table[row * length :])
    for row in range(rest, len(out), 4):
        a, b = table[row * length :], table[(row + 1) * length :]
        c, d = table[(row + 2) * length :], table[(row + 3) * length :]
        sum_a = sum_b = sum_c = sum_d = 0.0
        for j in range(length):
            sum_a += weights[j] * a[j]
            sum_b += weights[j] * b[j]
            sum_c += weights[j] * c[j]
            sum_d += weights[j] * d[j]
        out[row], out[row + 1], out[row + 2], out[row + 3] = sum_a, sum_b, sum_c, sum_d


@inlined
def vertex_payoffs(
    tables: Floats, starts: Ints, profile: Floats, values: Floats, chain: Floats
) -> None:
    for player in range(len(tables)):
        offset, length = others_distribution(starts, profile, player, chain)
        own = values[starts[player] : starts[player + 1]]
        _dot_rows(tables[player], chain[offset : offset + length], own)


def _advance(
    tables: Floats,
    starts: Ints,
    chain: Floats,
    state: Floats,
    sums: Floats,
    alphas: Floats | None,
    record: Floats | None,
    stride: int,
    first: int,
    stop: int,
) -> None:
    """Take steps `first` to `stop` of the n-player extension of Algorithm 1."""
    profile, values, regrets = state[PROFILE], state[VALUES], state[REGRETS]
    for step in range(first, stop):
        vertex_payoffs(tables, starts, profile, values, chain)
        total = best = 0.0
        for player in range(len(tables)):
            a, b = starts[player], starts[player + 1]
            sums[CURRENT_SUMS, player] = regret_vector(profile[a:b], values[a:b], regrets[a:b])
            total += sums[CURRENT_SUMS, player]
            best += sums[BEST_SUMS, player]
        if step == 0 or total < best:
            keep_best(state, sums)
        if record is not None and len(record) > 0 and step % stride == 0:
            write_record(record[step // stride], state, sums)
        for player in range(len(tables)):
            a, b = starts[player], starts[player + 1]
            rate, regret_sum = sums[RATES, player], sums[CURRENT_SUMS, player]
            if alphas is not None and len(alphas) > 0:
                regret_sum = apply_alpha(regrets[a:b], alphas[a:b])
            keep = 1.0 / (1.0 + rate * regret_sum)
            move(profile[a:b], keep, rate * keep, regrets[a:b])


# Python passes empty arrays for no alphas or record; the search passes None, which compiles away.
advance_tensor, lead_tensor = kernel(_advance), inlined(_advance)
