"""GRM in a symmetric game.

While all play alike, the others' counts are multinomial. Otherwise a sweep from the last player to
the first averages them out one by one, which leaves each player a table over the counts of those
before them. The chances of those counts are then built up from the first player to the last.
"""

import math
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints, SymmetricGame
from grm_adapters.forms.counts import log_multinomials, number_of_counts, successors
from grm_adapters.support.limits import check_cells
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import outlined
from grm_plugin.runtime.vectors import add_scaled, copy, dot, fill

from .update import Settings, move_player, observe, state_in

# Stands for the logarithm of a weight of zero, which a count of zero must be able to cancel.
LOG_OF_ZERO = -1e6
# Below this, exp gives zero, and is slow to say so.
_UNDERFLOW = -745.0


class Crowd(NamedTuple):
    """`tables` has the rows of each player in turn, from `first_rows`; or the game's own alone.

    With k strategies, `tables`, `successors` and `others` are (rows, k), and the others flat.
    """

    tables: Floats
    first_rows: Ints
    successors: Ints
    others: Floats
    log_multinomials: Floats


def make_crowd(game: SymmetricGame, alike: bool) -> Crowd:
    """Players who start `alike`, and move alike, need far less memory."""
    players, size = len(game.shape), game.shape[0]
    heights = [number_of_counts(before, size) for before in range((players - 1) * alike, players)]
    check_cells(sum(heights) * size, "with players who start or move differently, a step takes ")
    first_rows = np.cumsum([0, *heights])
    tables = np.empty((first_rows[-1], size))
    tables[first_rows[-2] :] = game.payoffs - game.payoffs.max(axis=1, keepdims=True)
    following = successors(0 if alike else players - 2, size)
    return Crowd(
        tables, first_rows, following, game.others.astype(float), log_multinomials(game.others)
    )


@outlined
def _shared_payoffs(crowd: Crowd, profile: Floats, values: Floats) -> None:
    size = crowd.tables.shape[1]
    # The second player's values serve as scratch space, unless there is none.
    own, logs, total = values[:size], values[size : 2 * size], 0.0
    for j in range(len(logs)):
        logs[j] = math.log(profile[j]) if profile[j] > 0.0 else LOG_OF_ZERO
    fill(own, 0.0)
    for row in range(len(crowd.others)):
        exponent = crowd.log_multinomials[row] + dot(logs, crowd.others[row])
        if exponent > _UNDERFLOW:
            chance = math.exp(exponent)
            add_scaled(own, chance, crowd.tables[row])
            total += chance
    for j in range(size):
        own[j] /= total
    for first in range(size, len(values), size):
        copy(values[first : first + size], own)


@outlined
def _average_later_players(crowd: Crowd, profile: Floats) -> None:
    tables, first_rows, size = crowd.tables, crowd.first_rows, crowd.tables.shape[1]
    for player in range(len(first_rows) - 2, 0, -1):
        earlier, own = (
            tables[first_rows[player - 1] : first_rows[player]],
            tables[first_rows[player] :],
        )
        for row in range(len(earlier)):
            fill(earlier[row], 0.0)
            for j in range(size):
                add_scaled(earlier[row], profile[player * size + j], own[crowd.successors[row, j]])


@outlined
def _player_payoffs(
    crowd: Crowd, profile: Floats, values: Floats, chances: Floats, player: int
) -> None:
    """Call it for players 0, 1, ... in turn."""
    first_rows, size = crowd.first_rows, crowd.tables.shape[1]
    table = crowd.tables[first_rows[player] : first_rows[player + 1]]
    known = first_rows[player] - first_rows[player - 1] if player else 0
    fill(chances[known : len(table)], 0.0 if player else 1.0)
    # No row's successor comes before it, so this can be done in place.
    for row in range(known - 1, -1, -1):
        chance, chances[row] = chances[row], 0.0
        for j in range(size):
            chances[crowd.successors[row, j]] += chance * profile[(player - 1) * size + j]
    own = values[player * size : (player + 1) * size]
    fill(own, 0.0)
    for row in range(len(table)):
        add_scaled(own, chances[row], table[row])


@Kernel
def advance_symmetric(
    crowd: Crowd, starts: Ints, chances: Floats, run: Settings, first: int, stop: int
) -> None:
    """`starts` is (players + 1,). `chances` is (the game's rows,), for scratch."""
    rows, alphas, record, stride, alternating = run
    players, alike = len(starts) - 1, len(crowd.first_rows) == 2
    state = state_in(rows, players)
    for step in range(first, stop):
        if alike:
            _shared_payoffs(crowd, state.profile, state.values)
        else:
            _average_later_players(crowd, state.profile)
            for player in range(players):
                _player_payoffs(crowd, state.profile, state.values, chances, player)
        observe(state, starts, record, stride, step)
        for player in range(players):
            if alternating and not alike:
                _player_payoffs(crowd, state.profile, state.values, chances, player)
            move_player(state, starts, alphas, player, alternating)
