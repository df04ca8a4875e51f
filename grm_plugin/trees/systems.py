"""Linear systems that are as sparse as a tree, in floats."""

from collections.abc import Callable
from typing import Any

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.search.conditions import factored, least_squares, sparse_factored

# Rows, columns and entries. Those at one place add up.
Entries = tuple[Ints, Ints, Floats]
# A system that is this small, or has this share of its entries, is solved faster as a dense one.
_MOST_DENSE, _FULL_SHARE = 200, 0.05
_DAMPING = 1e-7
# A tree's factors have few dense blocks, and SuperLU would pad them with zeros.
_COLUMN_BY_COLUMN = {"relax": 1, "panel_size": 1}


def _dense(system: Entries, size: int) -> Floats:
    rows, columns, entries = system
    return np.bincount(rows * size + columns, entries, size**2).astype(float).reshape(size, size)


def as_matrix(system: Entries, size: int) -> Any:
    """Return a NumPy array if it is small, and else a sparse one."""
    if size <= _MOST_DENSE:
        return _dense(system, size)
    from scipy.sparse import csc_array

    return csc_array((system[2], system[:2]), shape=(size, size))


def _is_dense(system: Entries, size: int) -> bool:
    return size <= _MOST_DENSE or len(system[2]) > _FULL_SHARE * size**2


def sparse_solver(system: Entries, size: int) -> Callable[[Floats], Floats]:
    if _is_dense(system, size):
        return factored(_dense(system, size))
    return sparse_factored(as_matrix(system, size), **_COLUMN_BY_COLUMN)


class LikeSystems:
    """Systems with their entries in the same places, so that one order of elimination suits all."""

    _ranks: Ints | None = None

    def solver(self, system: Entries, size: int) -> Callable[[Floats], Floats]:
        if _is_dense(system, size):
            return sparse_solver(system, size)
        rows, columns, entries = system
        if self._ranks is None:
            self._ranks = _column_ranks(rows, columns, size)
        matrix = as_matrix((rows, (ranks := self._ranks)[columns], entries), size)
        solve = sparse_factored(matrix, permc_spec="NATURAL", **_COLUMN_BY_COLUMN)
        return lambda right: solve(right)[ranks]


def _column_ranks(rows: Ints, columns: Ints, size: int) -> Ints:
    """SciPy gives its order only with a factor, so this one is of a matrix that is not singular."""
    from scipy.sparse import eye_array, linalg

    pattern = as_matrix((rows, columns, np.ones(len(rows))), size)
    regular = pattern + len(rows) * eye_array(size, format="csc")
    ranks: Ints = linalg.splu(regular, **_COLUMN_BY_COLUMN).perm_c
    return ranks


def shortest_solution(system: Entries, right: Floats) -> Floats:
    if (size := len(right)) <= _MOST_DENSE:
        return least_squares(_dense(system, size), right)
    solve = sparse_solver(augmented(system, (size, size), _DAMPING), 2 * size)
    return solve(np.append(np.zeros(size), right))[:size]


def augmented(system: Entries, shape: tuple[int, int], damping: float) -> Entries:
    """Return a regular system for the x that makes |Ax - b|^2 + |damping x|^2 least.

    Its right side is (0, b), and x comes first. It does not square the condition of A.
    """
    (rows, columns, entries), (height, width) = system, shape
    places = np.arange(width + height)
    return (
        np.concatenate([width + rows, columns, places]),
        np.concatenate([columns, width + rows, places]),
        np.concatenate([entries, entries, np.where(places < width, damping, -damping)]),
    )
