"""The same network, written so that no huge amounts cancel across a player's meetings.

Where each strategy pays a penalty in another meeting, floats lose the ordinary payoffs beside them.
So what the strategies earn against one outcome is added up exactly, and paid in a meeting of one.
"""

import math
from collections.abc import Iterable

import numpy as np

from grm_adapters import Ints, NetworkGame
from grm_adapters.forms.network import seats_of
from grm_adapters.forms.scale import STRETCH


def recentered(game: NetworkGame, players: Iterable[int], outcome: Ints) -> NetworkGame | None:
    """Return a game with the same regrets, or None if nothing cancels for these players."""
    meetings, changed = {key: list(tables) for key, tables in game.meetings.items()}, False
    for player in players:
        seats, lines = seats_of(game, player), []
        for _, members, _, table in seats:
            held = (
                slice(None) if i == player else slice(outcome[i], outcome[i] + 1) for i in members
            )
            lines.append(table[*held])
        earned = np.array([line.ravel() for line in lines])
        anchors = earned[:, [outcome[player]]]
        gains = np.array([math.fsum([*own, *-anchors.ravel()]) for own in earned.T])
        if (np.abs(gains) < np.abs(earned - anchors).sum(axis=0) / STRETCH).any():
            for seat, line in zip(seats, lines, strict=True):
                meetings[seat.members][seat.place] = seat.table - line
            meetings[player,], changed = [gains], True
    return NetworkGame(meetings, range(len(game.shape)), game.strategies) if changed else None
