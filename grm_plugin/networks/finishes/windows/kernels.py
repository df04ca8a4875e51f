"""Loops over a few of a network's players. They cost what those players' meetings hold."""

from typing import NamedTuple

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.network import NOBODY, Matrices, player_payoffs
from grm_plugin.dynamics.update import move, regret_vector
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined
from grm_plugin.runtime.vectors import argmax

from ..sparse_lemke import NO_PLACE, Sparse


class Play(NamedTuple):
    """For s strategies in all. Everything but the profile is scratch."""

    # (s,)
    profile: Floats
    values: Floats
    regrets: Floats
    # (s,), all NO_PLACE between calls.
    places: Ints
    # (the most columns that a player has,)
    chances: Floats


@Kernel
def take_steps(game: Matrices, play: Play, players: Ints, rates: Floats) -> None:
    """Let these players take a step of GRM in turn, at each of the rates."""
    for rate in rates:
        for player in players:
            player_payoffs(game, play.profile, play.values, play.chances, player)
            a, b = game.starts[player], game.starts[player + 1]
            strategy, regrets = play.profile[a:b], play.regrets[a:b]
            keep = 1.0 / (1.0 + rate * regret_vector(strategy, play.values[a:b], regrets))
            move(strategy, keep, rate * keep, regrets)


@Kernel
def fill_gains(game: Matrices, play: Play, players: Ints, gains: Floats) -> None:
    """`gains` has the shape of `players`."""
    for number, player in enumerate(players):
        player_payoffs(game, play.profile, play.values, play.chances, player)
        a, b = game.starts[player], game.starts[player + 1]
        best, gain = play.values[a + argmax(play.values[a:b])], 0.0
        for j in range(a, b):
            gain += play.profile[j] * (best - play.values[j])
        gains[number] = gain


@Kernel
def linearize(game: Matrices, play: Play, players: Ints, effects: Sparse, offsets: Floats) -> int:
    """Fill in the polymatrix game among these players that has their values and slopes.

    It has a row for each of their strategies. Return the number of its entries.
    """
    row = count = 0
    for player in players:
        for j in range(game.starts[player], game.starts[player + 1]):
            play.places[j], row = row, row + 1
    for player in players:
        player_payoffs(game, play.profile, play.values, play.chances, player)
        cell = game.cell_starts[player]
        for j in range(game.starts[player], game.starts[player + 1]):
            row, offset = play.places[j], play.values[j]
            for column in range(game.column_starts[player], game.column_starts[player + 1]):
                for level in range(len(game.factors)):
                    factor = game.factors[level, column]
                    if factor != NOBODY and play.places[factor] != NO_PLACE:
                        slope = game.cells[cell] * _chance_rate(game, play.profile, column, level)
                        effects.indices[count], effects.entries[count] = play.places[factor], slope
                        count += slope != 0.0
                        offset -= slope * play.profile[factor]
                cell += 1
            effects.starts[row + 1], offsets[row] = count, offset
    for player in players:
        for j in range(game.starts[player], game.starts[player + 1]):
            play.places[j] = NO_PLACE
    return count


@inlined
def _chance_rate(game: Matrices, profile: Floats, column: int, level: int) -> float:
    rate = 1.0
    for other in range(len(game.factors)):
        if other != level and game.factors[other, column] != NOBODY:
            rate *= profile[game.factors[other, column]]
    return rate
