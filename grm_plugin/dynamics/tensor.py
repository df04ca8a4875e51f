"""GRM for any number of players.

`tables[i]` holds player i's payoffs, flattened with that player's own axis first. Their vertex
payoffs are then dot products with the joint distribution of the others. That distribution is
built from the last player backwards, and every partial product stays in `chain`, so players
share the part that they have in common. `starts[i]` is the first column of player i.
"""

from grm_adapters import Floats, Ints
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import copy_scaled, dot_rows

from .update import Settings, State, move_player, observe, state_in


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


@outlined
def _player_payoffs(
    tables: Floats, starts: Ints, profile: Floats, values: Floats, chain: Floats, player: int
) -> None:
    offset, length = others_distribution(starts, profile, player, chain)
    own = values[starts[player] : starts[player + 1]]
    dot_rows(tables[player], chain[offset : offset + length], own)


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
    for step in range(first, stop):
        vertex_payoffs(tables, starts, state.profile, state.values, chain)
        observe(state, starts, record, stride, step)
        for player in range(len(tables)):
            if alternating:
                _player_payoffs(tables, starts, state.profile, state.values, chain, player)
            move_player(state, starts, alphas, player, alternating)


@Kernel
def advance_tensor(
    tables: Floats, starts: Ints, chain: Floats, run: Settings, first: int, stop: int
) -> None:
    """`tables` is (n, cells), `starts` (n + 1,), and `chain` that of `layouts.make_chain`."""
    rows, alphas, record, stride, alternating = run
    state = state_in(rows, len(tables))
    take_steps(tables, starts, chain, state, alphas, record, stride, alternating, first, stop)
