"""The other player's strategies that make an equilibrium with a vertex, in exact arithmetic.

They are a face of that player's polytope: only best responses to the vertex are used, and every
strategy of its support is a best response in turn.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from grm_adapters import Objects
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import Tableau, matrix

from .vertices import Vertex


def partners(own: Objects, vertex: Vertex, clock: Clock) -> Iterator[dict[int, Fraction]]:
    """Yield the face's vertices, as weights up to scale. `own` pays the player of `vertex`."""
    table, support = own[:, vertex.responses], list(vertex.weights)
    for weights in _face_vertices(table, support, clock):
        yield {vertex.responses[j]: weight for j, weight in weights.items()}


def _face_vertices(
    table: Objects, support: list[int], clock: Clock
) -> Iterator[dict[int, Fraction]]:
    height, width = table.shape
    if len(support) == width and (square := matrix(table[support])).det():
        mix, scale = square.solve(matrix(np.ones((width, 1), dtype=object))).numer_denom()
        if min(mix.entries()) >= 0 and max((matrix(table) * mix).entries()) <= scale:
            yield {j: Fraction(int(weight)) for j, weight in enumerate(mix.entries()) if weight}
        return
    tableau, slacks = Tableau(table, [1] * height), {width + row for row in support}
    if not tableau.bring_to_zero(slacks, clock):
        return
    pending, bases, supports = [tableau], {frozenset(tableau.basis)}, set()
    while pending:
        levels = (tableau := pending.pop()).levels()
        if (key := frozenset(variable for variable in levels if levels[variable])) not in supports:
            supports.add(key)
            yield {j: levels[j] for j in sorted(key) if j < width}
        for entering in tableau.nonbasic:
            clock.check()
            if tableau.slope(entering, slacks) == 0:
                (beside := tableau.copy()).enter(entering)
                if (basis := frozenset(beside.basis)) not in bases:
                    bases.add(basis)
                    pending.append(beside)
