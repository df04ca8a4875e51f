"""Linear systems whose unknowns belong to players, and touch only those of players who meet."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import factored, sparse_factored

# Up to this size, dense elimination takes less time than choosing an order.
_SMALL = 200
# Work is counted in a kernel's multiply-adds. LAPACK's are cheaper, and SuperLU's dearer.
_DENSE_COST, _SPARSE_COST, _SPARSE_OVERHEAD = 0.3, 1.0, 6000
# A longer elimination could not be interrupted within a second, and neither could finding out.
_MOST_WORK, _MOST_FILL = 5e9, 2_000_000
# Where more cycles pass through one ring of players, even choosing an order takes over a second.
_MOST_CYCLES = 8000
# Pivots on the diagonal keep to the order, so their fill is known beforehand.
_DIAGONAL = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
# They serve if they solve a trial system this well, since the caller refines what it gets.
_TRIAL_ERROR = 1e-4
_GMRES = {"rtol": 1e-3, "restart": 100, "maxiter": 5, "callback_type": "pr_norm"}


class Elimination:
    """Picks dense or sparse elimination by the fill that the graph will cause, or else GMRES."""

    def __init__(self, graph: Any, clock: Clock) -> None:
        self._graph, self._clock = graph, clock

    def work(self, owners: Ints) -> int:
        """Return the cost of a system that has an unknown for each of these players."""
        return int(min(*self._costs(owners), _MOST_WORK))

    def solver(self, matrix: Any, owners: Ints) -> Callable[[Floats], Floats]:
        """A singular matrix gives NaN or infinity."""
        dense_cost, sparse_cost = self._costs(owners)
        if min(dense_cost, sparse_cost) > _MOST_WORK:
            return self._iterating(matrix, owners)
        if dense_cost <= sparse_cost:
            return factored(matrix.toarray())
        order = np.argsort(self._ranks[owners], kind="stable")
        ordered = sparse_factored(matrix[order][:, order], permc_spec="NATURAL", **_DIAGONAL)
        back, trial = np.argsort(order), np.ones(len(owners))

        def solve(right: Floats) -> Floats:
            return ordered(right[order])[back]

        if not np.abs(matrix @ solve(trial) - trial).max() < _TRIAL_ERROR:
            # Other pivots may fill in all that is connected.
            blocks = np.bincount(csgraph.connected_components(matrix)[1])
            if _SPARSE_COST * np.sum(blocks**3.0) / 3 < _MOST_WORK:
                return sparse_factored(matrix)
        return solve

    def _costs(self, owners: Ints) -> tuple[float, float]:
        dense = _DENSE_COST * len(owners) ** 3 / 3
        if len(owners) <= _SMALL or self._fill is None:
            return dense, np.inf
        unknowns = np.bincount(self._ranks[owners], minlength=len(self._ranks))
        operations = unknowns @ (self._fill @ unknowns) ** 2
        return dense, _SPARSE_COST * operations + _SPARSE_OVERHEAD * len(owners)

    @cached_property
    def _ranks(self) -> Ints:
        """Each player's turn in a minimum degree order."""
        dominant = sparse.csc_matrix(self._graph + sparse.diags_array(self._graph.sum(axis=1) + 1))
        # SciPy gives the order only with a factor, so this one drops nearly everything.
        ranks: Ints = linalg.spilu(
            dominant, 1.0, 1.0, permc_spec="MMD_AT_PLUS_A", **_DIAGONAL
        ).perm_c
        return ranks

    @cached_property
    def _fill(self) -> Any:
        """Who is linked to whom when their turn comes, or None if that is too many."""
        if self._graph.shape[0] > _MOST_CYCLES and _cycles_across(self._graph) > _MOST_CYCLES:
            return None
        order = np.argsort(self._ranks)
        later = sparse.triu(self._graph[order][:, order], format="lil").rows
        linked, sizes, indices = [set(own) for own in later], [], list[int]()
        for turn, own in enumerate(linked):
            self._clock.check()
            sizes.append(len(own))
            indices += own
            if len(indices) > _MOST_FILL:
                return None
            if rest := own - {turn}:
                linked[min(rest)] |= rest
            own.clear()
        return sparse.csr_array((np.ones(len(indices)), indices, np.cumsum([0, *sizes])))

    def _iterating(self, matrix: Any, owners: Ints) -> Callable[[Floats], Floats]:
        entries = matrix.tocoo()
        entries.data = entries.data * (owners[entries.row] == owners[entries.col])
        entries.eliminate_zeros()
        within_players = linalg.LinearOperator(matrix.shape, sparse_factored(entries))
        options = {"M": within_players, "callback": lambda _: self._clock.check(), **_GMRES}
        return lambda right: linalg.gmres(matrix, right, **options)[0]


def _cycles_across(graph: Any) -> int:
    """Return the most links beyond a tree's that end in one level of a breadth-first search."""
    roots = np.unique(csgraph.connected_components(graph)[1], return_index=True)[1]
    levels = csgraph.dijkstra(graph, indices=roots, unweighted=True, min_only=True).astype(int)
    links = sparse.triu(graph, 1)
    ends = np.maximum(levels[links.row], levels[links.col])
    return int((np.bincount(ends, minlength=levels.max() + 1) - np.bincount(levels)).max())
