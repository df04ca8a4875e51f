"""GRM on a network, where a step costs as much as the meetings hold.

A player's tables stand side by side as one matrix, with a row for each of their strategies. A
column stands for what the others in one meeting choose, and its weight is the chance of that.
"""

from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints, NetworkGame
from grm_adapters.forms.compact import first_strategies
from grm_adapters.forms.network import stacks_of
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import outlined
from grm_plugin.runtime.vectors import dot_rows

from .update import Settings, move_player, observe, state_in

NOBODY = -1


class Matrices(NamedTuple):
    """The players' matrices end to end. The three `starts` are (players + 1,)."""

    cells: Floats
    # (depth, columns): a strategy whose weight is a factor of the column's, or NOBODY.
    factors: Ints
    starts: Ints
    cell_starts: Ints
    column_starts: Ints


def make_matrices(game: NetworkGame) -> Matrices:
    """Taking off the highest payoff in each column changes no regret, and spares it rounding."""
    starts, sizes, stacks = first_strategies(game).copy(), np.array(game.shape), stacks_of(game)
    owners = np.concatenate([members.T.ravel() for members, _ in stacks])
    widths = np.concatenate(
        [tables[0, 0].size // sizes[members.T.ravel()] for members, tables in stacks]
    )
    order = np.argsort(owners, kind="stable")
    first_columns = np.empty_like(widths)
    first_columns[order] = np.cumsum(widths[order]) - widths[order]
    columns = np.bincount(owners, widths, len(sizes)).astype(np.int64)
    column_starts, cell_starts = (np.append(0, np.cumsum(n)) for n in (columns, columns * sizes))

    depth = max(1, *(len(stack.shape) - 1 for stack in stacks))
    cells, factors = np.empty(cell_starts[-1]), np.full((depth, column_starts[-1]), NOBODY)
    done = 0
    for members, tables in stacks:
        for seat, own in enumerate(members.T):
            own_first = np.moveaxis(tables[:, seat], seat + 1, 1)
            block = own_first.reshape(*own_first.shape[:2], -1)
            placed = first_columns[done : done + len(own), None] + np.arange(block.shape[2])
            rows = cell_starts[own, None] + np.arange(block.shape[1]) * columns[own, None]
            within = placed - column_starts[own, None]
            cells[rows[:, :, None] + within[:, None, :]] = block - block.max(1, keepdims=True)
            others = [each for place, each in enumerate(members.T) if place != seat]
            for level, choices in enumerate(np.indices(own_first.shape[2:])):
                factors[level, placed] = starts[others[level], None] + choices.ravel()
            done += len(own)
    return Matrices(cells, factors, starts, cell_starts, column_starts)


def make_chances(matrices: Matrices) -> Floats:
    """Allocate for the weights of any one player's columns."""
    return np.empty(np.diff(matrices.column_starts).max())


@outlined
def player_payoffs(
    matrices: Matrices, profile: Floats, values: Floats, chances: Floats, player: int
) -> None:
    first, stop = matrices.column_starts[player], matrices.column_starts[player + 1]
    own, factors = chances[: stop - first], matrices.factors[0, first:stop]
    for j in range(len(own)):
        own[j] = 1.0 if factors[j] == NOBODY else profile[np.uint64(factors[j])]
    for level in range(1, len(matrices.factors)):
        factors = matrices.factors[level, first:stop]
        for j in range(len(own)):
            own[j] *= 1.0 if factors[j] == NOBODY else profile[np.uint64(factors[j])]
    rows = values[matrices.starts[player] : matrices.starts[player + 1]]
    dot_rows(matrices.cells[matrices.cell_starts[player] :], own, rows)


@Kernel
def advance_network(game: Matrices, chances: Floats, run: Settings, first: int, stop: int) -> None:
    """`chances` is (the most columns that a player has,), for scratch."""
    rows, alphas, record, stride, alternating = run
    starts, players = game.starts, len(game.starts) - 1
    state = state_in(rows, players)
    for step in range(first, stop):
        for player in range(players):
            player_payoffs(game, state.profile, state.values, chances, player)
        observe(state, starts, record, stride, step)
        for player in range(players):
            if alternating:
                player_payoffs(game, state.profile, state.values, chances, player)
            move_player(state, starts, alphas, player, alternating)
