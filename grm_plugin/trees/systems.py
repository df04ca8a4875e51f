"""Linear systems that are as sparse as a tree, in floats."""

from collections.abc import Callable

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.search.conditions import factored, least_squares, sparse_factored

# Rows, columns and entries. Those at one place add up.
Entries = tuple[Ints, Ints, Floats]
_MOST_DENSE = 200


def _dense(system: Entries, size: int) -> Floats:
    rows, columns, entries = system
    return np.bincount(rows * size + columns, entries, size**2).astype(float).reshape(size, size)


def sparse_solver(system: Entries, size: int) -> Callable[[Floats], Floats]:
    if size <= _MOST_DENSE:
        return factored(_dense(system, size))
    from scipy.sparse import csc_array

    return sparse_factored(csc_array((system[2], system[:2]), shape=(size, size)))


def shortest_solution(system: Entries, right: Floats) -> Floats:
    size, (rows, columns, entries) = len(right), system
    if size <= _MOST_DENSE:
        return least_squares(_dense(system, size), right)
    places, damping = np.arange(2 * size), np.repeat([1e-7, -1e-7], size)
    augmented = (
        np.concatenate([size + rows, columns, places]),
        np.concatenate([columns, size + rows, places]),
        np.concatenate([entries, entries, damping]),
    )
    return sparse_solver(augmented, 2 * size)(np.append(np.zeros(size), right))[:size]
