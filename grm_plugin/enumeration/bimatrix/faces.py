"""The other player's strategies that make an equilibrium with a vertex, in exact arithmetic.

They are a face of that player's polytope: only best responses to the vertex are used, and every
strategy of its support is a best response in turn.
"""

from collections.abc import Iterator

import numpy as np

from grm_adapters import Ints, Objects
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import Tableau, matrix

from .ties import walk_face
from .vertices import Vertex, Weights

# The kernel keeps a basis in the bits of one integer, and searches a list of so many.
_MOST_LABELS, _MOST_BASES = 63, 5000


def partners(own: Objects, vertex: Vertex, clock: Clock) -> Iterator[Weights]:
    """Yield the face's vertices. `own` pays the player of `vertex`."""
    responses, quick = vertex.responses, list[Weights]()
    if vertex.levels is not None and sum(own.shape) <= _MOST_LABELS:
        quick = _in_machine_integers(own.astype(np.int64, "C"), vertex.levels, len(responses))
    for weights in quick or _face_vertices(own[:, responses], list(vertex.weights), clock):
        yield {responses[j]: weight for j, weight in weights.items()}


def _in_machine_integers(own: Ints, levels: Ints, width: int) -> list[Weights]:
    """Return nothing if those do not suffice."""
    longest, walk_face.wanted = len(levels) + 1, True
    entries, lists = np.empty(len(own) * longest, np.int64), np.empty((3, longest), np.int64)
    found, trail = np.empty((_MOST_BASES, longest), np.int64), np.empty((3, _MOST_BASES), np.int64)
    found = found[: walk_face(own, levels, entries, lists, found, trail)]
    # In lowest terms, a strategy is known again when it comes with another vertex.
    lowest = found[:, :width] // np.gcd.reduce(found[:, :width], axis=1, keepdims=True)
    mixes = dict.fromkeys(map(tuple, lowest.tolist()))
    return [{j: each for j, each in enumerate(mix) if each} for mix in mixes]


def _face_vertices(table: Objects, support: list[int], clock: Clock) -> Iterator[Weights]:
    height, width = table.shape
    if len(support) == width and (square := matrix(table[support])).det():
        mix, scale = square.solve(matrix(np.ones((width, 1), dtype=object))).numer_denom()
        if min(mix.entries()) >= 0 and max((matrix(table) * mix).entries()) <= scale:
            yield {j: int(weight) for j, weight in enumerate(mix.entries()) if weight}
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
