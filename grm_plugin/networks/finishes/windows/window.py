"""An equilibrium among a few players, while everyone else stands still."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.network import Matrices, make_chances
from grm_plugin.runtime.clock import Clock

from ..polymatrix import LemkePath, Polymatrix
from ..sparse_lemke import NO_PLACE, Sparse, work_per_pivot
from .kernels import Play, fill_gains, linearize, take_steps

# GRM's rates in a window. More steps shorten the path by less than they cost.
RATES = np.geomspace(2.0, 0.5, 20)
# For each player: the pivots of a path from a prior, and of one that keeps the supports.
_COLD_PIVOTS, _WARM_PIVOTS = 8, 2
# Even a small window gets the pivots of this many more players.
_SPARE_PLAYERS = 10
# Where Newton's method arrives, it does within this many.
_APPROXIMATIONS = 8
# Smaller weights are rounding.
_LEAST_WEIGHT = 1e-13
# What NumPy's calls cost for one path, and a kernel's loops for one cell.
_OVERHEAD, _WORK_PER_CELL = 500_000, 4
_Beginning = Callable[[Polymatrix, Floats, Generator], LemkePath | None]


class Network(NamedTuple):
    """What all windows share."""

    matrices: Matrices
    # By player, with themselves among them.
    neighbours: list[list[int]]
    # Those of GRM's steps in a window, and the gain up to which a player is settled.
    rates: Floats
    settled: float
    clock: Clock


class Window:
    """Some of the players, who move within a `Play` of the whole network."""

    def __init__(self, network: Network, play: Play, members: Collection[int]) -> None:
        network.clock.check()
        game = self._game = network.matrices
        self._network, self._play, self.work = network, play, 0
        self.players = np.fromiter(members, np.int64, len(members))
        self.sizes = game.starts[self.players + 1] - game.starts[self.players]
        self.firsts = self.sizes.cumsum() - self.sizes
        shifts = (game.starts[self.players] - self.firsts).repeat(self.sizes)
        self.strategies: Ints = shifts + np.arange(len(shifts))
        cells = game.cell_starts[self.players + 1] - game.cell_starts[self.players]
        self._cells = int(cells.sum())

    def gains(self) -> Floats:
        fill_gains(self._game, self._play, self.players, gains := np.empty(len(self.players)))
        self.work += _WORK_PER_CELL * self._cells
        return gains

    def shake(self, count: int, random: Generator) -> None:
        """Move the first `count` members some way towards random pure strategies."""
        share, profile, sizes = random.random(), self._play.profile, self.sizes[:count]
        profile[self.strategies[: sizes.sum()]] *= 1 - share
        profile[self.strategies[self.firsts[:count] + random.integers(sizes)]] += share

    def settle(self, is_warm: bool, effort: float, random: Generator) -> bool:
        """Tell whether an equilibrium was reached. A warm path sets out from the supports."""
        warm = partial(self._path, LemkePath.from_point, random)
        cold = partial(self._path, LemkePath.from_prior, random)
        few, many = effort * _WARM_PIVOTS, effort * _COLD_PIVOTS
        if is_warm and (path := warm()):
            arrived = self._move_along(path, few)
        else:
            self._lead()
            arrived = self._move_along(cold(), many)
        # Where three or more meet, the game was only approximated. This is Newton's method.
        for _ in range(_APPROXIMATIONS):
            if not arrived or self.gains().max() <= self._network.settled:
                return arrived
            arrived = self._move_along(warm(), few) or self._move_along(cold(), many)
        return False

    def _lead(self) -> None:
        rates, work = self._network.rates, _WORK_PER_CELL * self._cells
        for first in range(0, len(rates), most := 1 + take_steps.work_per_call // work):
            self._network.clock.check()
            take_steps(self._game, self._play, self.players, rates[first : first + most])
        self.work += work * len(rates)

    def _path(self, begin: _Beginning, random: Generator) -> LemkePath | None:
        """Its game approximates the window's, and ends with the bystander that warm paths need."""
        size, room = len(self.strategies) + 2, self._cells * len(self._game.factors)
        effects = Sparse(np.zeros(size + 1, np.int64), np.empty(room, np.int64), np.empty(room))
        count = linearize(self._game, self._play, self.players, effects, offsets := np.zeros(size))
        effects.starts[-2:], offsets[-2] = count, 1.0
        self.work += _OVERHEAD + _WORK_PER_CELL * room
        filled = Sparse(effects.starts, effects.indices[:count], effects.entries[:count])
        game = Polymatrix([*self.sizes.tolist(), 2], filled, offsets)
        return begin(game, np.append(self._play.profile[self.strategies], (1.0, 0.0)), random)

    def _move_along(self, path: LemkePath | None, pivots: float) -> bool:
        """Go to the path's end, if there is one within so many pivots for each player."""
        if path is None:
            return False
        cost = work_per_pivot(len(self.strategies), len(self.players))
        path.advance(int(pivots * (len(self.players) + _SPARE_PLAYERS)) * cost, self._network.clock)
        self.work += path.work
        if (end := path.end()) is not None:
            self._play.profile[self.strategies] = (end * (end > _LEAST_WEIGHT))[:-2]
        return end is not None


def play_from(game: Matrices, profile: Floats) -> Play:
    values, regrets = np.empty((2, len(profile)))
    return Play(
        profile.copy(), values, regrets, np.full(len(profile), NO_PLACE), make_chances(game)
    )
