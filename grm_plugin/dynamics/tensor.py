"""GRM for any number of players.

`tables[i]` holds player i's payoffs, flattened with that player's own axis first. Their vertex
payoffs are then dot products with the joint distribution of the others. That distribution is
built from the last player backwards, and every partial product stays in `chain`, so players
share the part that they have in common. `starts[i]` is the first column of player i.
"""

from grm_adapters import Floats, Ints
from grm_plugin.runtime import lanes
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import copy_scaled, dot

from .update import State, apply_alpha, keep_best, move, regret_vector, state_in, write_record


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
    whole = length & -lanes.WIDTH
    for row in range(rest):
        out[row] = dot(weights, table[row * length :])
    for row in range(rest, len(out), 4):
        a, b = table[row * length :], table[(row + 1) * length :]
        c, d = table[(row + 2) * length :], table[(row + 3) * length :]
        lanes_a = lanes_b = lanes_c = lanes_d = lanes.zeros()
        for j in range(0, whole, lanes.WIDTH):
            lanes_a = lanes.add_products(lanes_a, weights, a, j)
            lanes_b = lanes.add_products(lanes_b, weights, b, j)
            lanes_c = lanes.add_products(lanes_c, weights, c, j)
            lanes_d = lanes.add_products(lanes_d, weights, d, j)
        sum_a, sum_b = lanes.total(lanes_a), lanes.total(lanes_b)
        sum_c, sum_d = lanes.total(lanes_c), lanes.total(lanes_d)
        for j in range(whole, length):
            sum_a += weights[j] * a[j]
            sum_b += weights[j] * b[j]
            sum_c += weights[j] * c[j]
            sum_d += weights[j] * d[j]
        out[row], out[row + 1], out[row + 2], out[row + 3] = sum_a, sum_b, sum_c, sum_d


@outlined
def _player_payoffs(
    tables: Floats, starts: Ints, profile: Floats, values: Floats, chain: Floats, player: int
) -> None:
    offset, length = others_distribution(starts, profile, player, chain)
    own = values[starts[player] : starts[player + 1]]
    _dot_rows(tables[player], chain[offset : offset + length], own)


@outlined
def vertex_payoffs(
    tables: Floats, starts: Ints, profile: Floats, values: Floats, chain: Floats
) -> None:
    for player in range(len(tables)):
        _player_payoffs(tables, starts, profile, values, chain, player)


@inlined
def take_steps(
    tables: Floats,
    starts: Ints,
    chain: Floats,
    state: State,
    alphas: Floats | None,
    record: Floats | None,
    stride: int,
    alternating: bool,
    first: int,
    stop: int,
) -> None:
    """Take steps `first` to `stop` of the n-player extension of Algorithm 1."""
    profile, values, regrets, sums = state.profile, state.values, state.regrets, state.regret_sums
    for step in range(first, stop):
        vertex_payoffs(tables, starts, profile, values, chain)
        overall = best = 0.0
        for player in range(len(tables)):
            a, b = starts[player], starts[player + 1]
            sums[player] = regret_vector(profile[a:b], values[a:b], regrets[a:b])
            overall += sums[player]
            best += state.best_sums[player]
        if step == 0 or overall < best:
            keep_best(state)
        if record is not None and len(record) > 0 and step % stride == 0:
            write_record(record[step // stride], profile, sums)
        for player in range(len(tables)):
            a, b = starts[player], starts[player + 1]
            rate, regret_sum = state.rates[player], sums[player]
            if alternating:
                _player_payoffs(tables, starts, profile, values, chain, player)
                regret_sum = regret_vector(profile[a:b], values[a:b], regrets[a:b])
            if alphas is not None and len(alphas) > 0:
                regret_sum = apply_alpha(regrets[a:b], alphas[a:b])
            keep = 1.0 / (1.0 + rate * regret_sum)
            move(profile[a:b], keep, rate * keep, regrets[a:b])


@Kernel
def advance_tensor(
    tables: Floats,
    starts: Ints,
    chain: Floats,
    rows: Floats,
    alphas: Floats,
    record: Floats,
    stride: int,
    alternating: bool,
    first: int,
    stop: int,
) -> None:
    state = state_in(rows, len(tables))
    take_steps(tables, starts, chain, state, alphas, record, stride, alternating, first, stop)
