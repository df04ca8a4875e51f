"""The payoff scale of a player who earns a sum of tables. The manual's method page defines it."""

import numpy as np

from .compact import first_strategies
from .network import NetworkGame, seats_of, stacks_of
from .payoffs import Floats, Ints
from .scale import EVERYDAY_SIZE, STRETCH, last_places, scale_of


class NetworkScale:
    """`ordinary` has each player's range as it would be with no huge payoffs."""

    def __init__(self, game: NetworkGame) -> None:
        self._game, self.ranges = game, np.array(game.payoff_ranges)
        stacks, players = stacks_of(game), len(game.shape)
        owners = np.concatenate([stack.members.ravel() for stack in stacks])
        finest, widths = np.hstack(
            [_widths(tables.reshape(members.size, -1)) for members, tables in stacks]
        )
        # A whole table may be a rounded zero.
        everyday = np.zeros(players)
        np.maximum.at(everyday, owners, np.where(widths <= EVERYDAY_SIZE, widths, 0.0))
        widths[widths <= last_places(everyday)[owners]] = 0.0

        order = np.lexsort((widths, owners))
        order = order[widths[order] > 0]
        owner, width = owners[order], widths[order]
        cliffs = 1 + np.flatnonzero((owner[1:] == owner[:-1]) & (width[1:] / STRETCH > width[:-1]))
        first_cliff = np.full(players, np.inf)
        np.minimum.at(first_cliff, owner[cliffs], width[cliffs])
        # By seat: whether its table has ordinary payoffs, and not just huge ones.
        self._counts = (widths > 0) & (widths < first_cliff[owners])
        self.ordinary = np.bincount(owners, widths * self._counts, players)
        self._finest = np.bincount(owners, finest * self._counts, players)
        cells = np.concatenate([np.full(m.size, tables[0, 0].size) for m, tables in stacks])
        self._gap_counts = np.maximum(np.bincount(owners, cells - 1, players), 1)

    def spacings_across(self, changes: Floats, sizes: Floats) -> Floats:
        """Return each player's spacing, as their tables show it only when added up.

        By strategy, against the others' likeliest: how much more it pays than the anchor, and the
        size of the payoffs in that sum.
        """
        everyday = np.minimum(self.ranges, EVERYDAY_SIZE).repeat(self._game.shape)
        gaps = np.abs(changes)
        gaps[gaps <= last_places(np.maximum(sizes, everyday))] = np.inf
        nearest: Floats = np.minimum.reduceat(gaps, first_strategies(self._game)[:-1])
        return nearest * self._gap_counts

    def least(self, spreads: Floats, across: Floats) -> Floats:
        """Return quickly what no player's scale is below. For most, that is their range."""
        near = np.minimum(self._finest, across) + spreads
        return np.where(near < self.ranges / STRETCH, near, self.ranges)

    def at(self, player: int, likeliest: Ints, spread: float, across: float) -> float:
        """Return a player's scale, where each plays their `likeliest` strategy most."""
        spacing, whole = 0.0, float(self.ranges[player])
        for seat in seats_of(self._game, player):
            if self._counts[seat.number]:
                anchor = seat.table[tuple(likeliest[member] for member in seat.members)]
                spacing += scale_of(seat.table, seat.place).spacing(anchor)
        near = spread + (across if across < spacing / STRETCH else spacing)
        return near if near < whole / STRETCH else whole


def _widths(tables: Floats) -> Floats:
    """Return each row's number of gaps times the narrowest, and times their lower quartile."""
    cells = np.sort(tables, axis=1)
    gaps = np.diff(cells, axis=1, append=cells[:, -1:])
    real = gaps > last_places(cells)
    gaps[~real], count = np.inf, real.sum(axis=1)
    gaps.sort(axis=1)
    chosen = np.array([gaps[:, 0], gaps[np.arange(len(gaps)), count // 4]])
    widths: Floats = np.minimum(chosen, (cells[:, -1] - cells[:, 0]) / np.maximum(count, 1)) * count
    return widths
