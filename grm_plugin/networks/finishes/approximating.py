"""Pivoting where three or more players meet, on the polymatrix games that approximate them.

Newton's method is local, and in some regions it hardly ever finds the right support. Lemke's path
does, in the game that has the same values and slopes at a point. Moving towards its end and
approximating again follows Govindan and Wilson (2004). Each region does so, with the rest held.
"""

from collections.abc import Generator, Iterator

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.search.plan import Step

from ..conditions import NetworkConditions
from .polymatrix import Polymatrix, by_row, follow

# This many moves bring Newton's method within reach. Whole moves tend to jump to and fro.
_MOVES, _MOVE_SHARE = 6, 0.5
# What SciPy's calls cost in setting up one region's game.
_SETUP_WORK = 1_000_000


def approximate(
    conditions: NetworkConditions,
    x: Floats,
    window: Floats,
    budget: int,
    random: np.random.Generator,
) -> Generator[Step, None, Floats]:
    """Return `x` with each region of the window at the end of its last path that arrived.

    `window` has a 1 for each player who may move. Their paths share `budget` anew at each move.
    """
    regions, ends = list(_regions(conditions, window)), x.copy()
    per_strategy = budget // max(sum(len(own) for _, own in regions), 1)
    for _ in range(_MOVES):
        slopes, values, arrived = conditions.jacobian(x), conditions.values(x), []
        for sizes, own in regions:
            effects = slopes[own][:, own]
            game = Polymatrix(sizes, by_row(effects), values[own] - effects @ x[own])
            yield Step(_SETUP_WORK)
            end = yield from follow(game, x[own], per_strategy * len(own), conditions, random)
            if end is not None:
                ends[own] = end
                arrived.append((sizes, own))
        if not (regions := arrived):
            break
        x = x + _MOVE_SHARE * (ends - x)
    return ends


def _regions(conditions: NetworkConditions, window: Floats) -> Iterator[tuple[list[int], Ints]]:
    """Yield the shape and the strategies of each connected part of the window."""
    players, own = np.flatnonzero(window), np.flatnonzero(conditions.spread(window))
    labels, sizes = conditions.regions(players), np.array(conditions.shape)[players]
    own_labels = np.repeat(labels, sizes)
    for label in np.unique(labels):
        yield sizes[labels == label].tolist(), own[own_labels == label]
