"""Convex regions of the plane, and the marks of a list's equilibria."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.search.solution import Solution

from ._style import EQUILIBRIUM_MARKER, legend_below

_CONTINUUM: dict[str, Any] = {"color": "gold", "linewidth": 10, "zorder": 1, "clip_on": False}
# A corner that stands out by less than this share of its region's size could not be seen.
_FLATTEST = 1e-4


def outline(farthest: Callable[[Floats], Floats]) -> Floats:
    """Return the corners of a convex region in order, given its farthest point in any direction."""
    corners = list(map(farthest, np.array([(1.0, 0), (0, 1), (-1, 0), (0, -1)])))
    # A region that is only rounding wide has no corners to find.
    size = np.maximum(np.ptp(corners, axis=0), 1e-9 * np.abs(corners).max(axis=0) + 1e-300)
    place = 0
    while place < len(corners):
        start, end = corners[place], corners[(place + 1) % len(corners)]
        outward = ((end - start) / size)[::-1] * (1, -1)
        if (length := np.hypot(*outward)) > _FLATTEST:
            beyond = farthest(outward / size)
            if outward @ ((beyond - start) / size) > _FLATTEST * length:
                corners.insert(place + 1, beyond)
                continue
        place += 1
    return np.array(corners)


def hull(points: Floats) -> Floats:
    return outline(lambda direction: points[np.argmax(points @ direction)])


def mark(
    ax: Any,
    found: Equilibria,
    place: Callable[[Solution], Sequence[Any]],
    handles: list[Any],
    names: list[str],
    kind: str = "equilibrium",
) -> None:
    """Mark the equilibria, and finish the legend."""
    points = np.array(list(map(place, found)), dtype=float).reshape(-1, 2)
    style = {"color": "gold", "linestyle": "none", "clip_on": False, **EQUILIBRIUM_MARKER}
    handles, names = [*handles, *ax.plot(*points.T, **style)], [*names, kind]
    spans = []
    for members in found.convex_sets:
        corners = np.unique(np.array(list(map(place, members)), dtype=float), axis=0)
        if len(corners) > 1:
            spans += ax.fill(*hull(corners).T, **_CONTINUUM)
    legend_below(ax, handles + spans[:1], names + ["continuum of equilibria"] * bool(spans))
