"""The marks of a list's equilibria."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.search.solution import Solution

from ._style import EQUILIBRIUM_MARKER, legend_below

_CONTINUUM: dict[str, Any] = {"color": "gold", "linewidth": 10, "zorder": 1, "clip_on": False}


def mark(
    ax: Any,
    found: Equilibria,
    place: Callable[[Solution], Sequence[Any]],
    handles: list[Any],
    names: list[str],
) -> None:
    """Mark the equilibria, and finish the legend."""
    points = np.array(list(map(place, found)), dtype=float).reshape(-1, 2)
    style = {"color": "gold", "linestyle": "none", "clip_on": False, **EQUILIBRIUM_MARKER}
    handles, names = [*handles, *ax.plot(*points.T, **style)], [*names, "equilibrium"]
    spans = []
    for members in found.convex_sets:
        corners = np.unique(np.array(list(map(place, members)), dtype=float), axis=0)
        if len(corners) > 1:
            # A convex set is a segment here, or the whole square.
            outline = corners[[0, 1, 3, 2]] if len(corners) == 4 else corners
            spans += ax.fill(*outline.T, **_CONTINUUM)
    legend_below(ax, handles + spans[:1], names + ["continuum of equilibria"] * bool(spans))
