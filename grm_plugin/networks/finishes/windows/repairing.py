"""Which windows are tried round a player who can gain, and which results are kept.

A player who mixes is upset by any change beside them, and their weights are set by their mixing
neighbours' indifference. So a window takes a *cluster* of linked mixers whole, or leaves it out.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from grm_adapters import Floats, Ints

from .window import Network, Window, play_from

# A path among more players is seldom short enough to pay.
MOST_PLAYERS = 1000
# A window first reaches out up to this often, and further with the root of its failures.
_REACH = 3
# It leaves out clusters that would take it beyond a heavy-tailed size, of at least this many more.
_LEAST_ROOM = 4
# How often a window grows to take in those whom it has upset.
_WIDENINGS = 12
# Each failure lets the paths run longer by this share.
_EFFORT_PER_FAILURE = 0.2
# Gains are summed at this power, so that a few large ones count as better than many small ones.
_POWER = 0.1
# A change must lower that sum by more than rounding could.
_LEAST_PROGRESS = 1e-6


class Change(NamedTuple):
    members: list[int]
    weights: Floats


class Repairs:
    """A profile of its own, with each player's gain, that only ever changes for the better."""

    def __init__(self, network: Network, profile: Floats, gains: Floats) -> None:
        self._network, self.work = network, 0
        self._play = play_from(network.matrices, profile)
        self.profile, self.gains = profile.copy(), gains.copy()
        self.mixes = np.add.reduceat(profile > 0, network.matrices.starts[:-1]) > 1

    def copy(self) -> "Repairs":
        return Repairs(self._network, self.profile, self.gains)

    def around(self, centre: int, failures: int, random: Generator) -> Change | None:
        """Try once to settle a player. Return what has changed, if that was for the better."""
        members, reach = self._members(centre, failures, random)
        for widenings in range(_WIDENINGS):
            window = Window(self._network, self._play, members)
            if failures and not widenings:
                window.shake(1 + reach, random)
            solved = window.settle(widenings > 0, 1 + _EFFORT_PER_FAILURE * failures, random)
            self.work += window.work
            if not solved:
                break
            players, gains = self._gains_round(window)
            if self._keep_if_better(window, players, gains):
                return Change(list(members), self.profile[window.strategies])
            for upset in players[gains > self.gains[players] + self._network.settled].tolist():
                self._admit(members, upset, MOST_PLAYERS)
            if len(members) == len(window.players):
                break
        self._undo(window)
        return None

    def adopt(self, change: Change) -> None:
        """Make a change that was found in another profile, if it is for the better here too."""
        window = Window(self._network, self._play, change.members)
        self._play.profile[window.strategies] = change.weights
        if not self._keep_if_better(window, *self._gains_round(window)):
            self._undo(window)

    def _members(
        self, centre: int, failures: int, random: Generator
    ) -> tuple[dict[int, None], int]:
        """Return a random neighbourhood with the clusters beside it, and how often it reached."""
        neighbours, members = self._network.neighbours, {centre: None}
        members |= self._cluster(centre, {}, MOST_PLAYERS)
        reach = int(_REACH * (1 + math.sqrt(failures)) * random.random())
        room = (2 * reach + _LEAST_ROOM) / (1 - random.random())
        most = int(min(len(members) + room, MOST_PLAYERS))
        for member, neighbour in random.random((reach, 2)).tolist():
            beside = neighbours[list(members)[int(member * len(members))]]
            self._admit(members, beside[int(neighbour * len(beside))], most)
        for player in self._beside(members):
            if self.mixes[player]:
                self._admit(members, player, most)
        return members, reach

    def _admit(self, members: dict[int, None], player: int, most: int) -> None:
        if player not in members:
            members |= self._cluster(player, members, most - len(members))

    def _cluster(self, player: int, taken: dict[int, None], most: int) -> dict[int, None]:
        """Return a player with all the mixers that they are linked to by mixers, or else nobody."""
        found, waiting = {player: None}, [player] * bool(self.mixes[player])
        while waiting and len(found) <= most:
            for other in self._network.neighbours[waiting.pop()]:
                if self.mixes[other] and other not in found and other not in taken:
                    found[other] = None
                    waiting.append(other)
        return found if len(found) <= most else {}

    def _beside(self, members: Iterable[int]) -> set[int]:
        return {other for each in members for other in self._network.neighbours[each]}

    def _gains_round(self, window: Window) -> tuple[Ints, Floats]:
        """Return the players in and beside a window that has moved, and their gains now."""
        touched = Window(self._network, self._play, self._beside(window.players.tolist()))
        gains = touched.gains()
        self.work += touched.work
        return touched.players, gains * (gains > self._network.settled)

    def _keep_if_better(self, window: Window, players: Ints, gains: Floats) -> bool:
        if not (gains**_POWER).sum() < (self.gains[players] ** _POWER).sum() - _LEAST_PROGRESS:
            return False
        weights = self.profile[window.strategies] = self._play.profile[window.strategies]
        self.gains[players] = gains
        self.mixes[window.players] = np.add.reduceat(weights > 0, window.firsts) > 1
        return True

    def _undo(self, window: Window) -> None:
        self._play.profile[window.strategies] = self.profile[window.strategies]
