"""The linear program that pits a mixture of rivals against a belief about the others' play.

`gaps[r, c]` is how much more rival r earns than the strategy in question, against the others'
choice c. Either some mixture of rows gains, or under some belief no row does (Pearce, 1984).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Floats, Ints, Objects
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import Tableau

from ..highs import TOLERANCE, new_highs, run_highs

# Rows or columns that a program takes on at a time. Fewer would save less than another run costs.
_BATCH = 16


class Optimum(NamedTuple):
    """`weights` are those of the `rows`, and `belief` those of the `columns`."""

    rows: Ints
    columns: Ints
    weights: NDArray[Any]
    belief: NDArray[Any]
    mixture_wins: bool


_Answer = tuple[NDArray[Any], NDArray[Any], bool]


def in_floats(gaps: Floats, weak: bool, clock: Clock) -> Optimum:
    """Maximise the least gain. If `weak`, the mixture wins a tie. Nothing here is a proof."""
    rows, columns = np.argsort(-gaps.sum(axis=1))[:_BATCH], np.argsort(gaps.max(axis=0))[:_BATCH]
    return _grown(gaps, rows, columns, lambda part: _by_highs(part, weak, clock))


def in_integers(gaps: Objects, rows: Ints, columns: Ints, weak: bool, clock: Clock) -> Optimum:
    """Seek a mixture that gains in every column. If `weak`, it need only in the first."""
    return _grown(gaps, rows, columns, lambda part: _by_pivoting(part, weak, clock))


def _grown(
    gaps: NDArray[Any], rows: Ints, columns: Ints, solve: Callable[[NDArray[Any]], _Answer]
) -> Optimum:
    """Solve a part, and widen it until the winner keeps half its margin in the whole."""
    while True:
        weights, belief, mixture_wins = answer = solve(gaps[np.ix_(rows, columns)])
        if mixture_wins:
            more = _more(weights @ gaps[rows], columns)
            columns = np.append(columns, more)
        else:
            more = _more(-(gaps[:, columns] @ belief), rows)
            rows = np.append(rows, more)
        if not len(more):
            return Optimum(rows, columns, *answer)


def _more(margins: NDArray[Any], known: Ints) -> Ints:
    """If any margin is under half the least that is known, take as many again of the lowest."""
    others = np.setdiff1d(np.arange(len(margins)), known)
    if not (2 * margins[others] < margins[known].min()).any():
        return others[:0]
    return others[np.argsort(margins[others], kind="stable")[: max(_BATCH, len(known))]]


def _by_highs(gaps: Floats, weak: bool, clock: Clock) -> _Answer:
    """The last unknown is the least gain, and the last constraint the sum of the weights."""
    highs = new_highs()
    rivals, choices = gaps.shape
    table = np.block([[gaps.T, -np.ones((choices, 1))], [np.ones(rivals), 0]])
    costs, least = (np.append(np.zeros(rivals), last) for last in (-1, -np.inf))
    highs.addCols(rivals + 1, costs, least, np.full(rivals + 1, np.inf), 0, [], [], [])
    bounds = (np.append(np.full(choices, bound), 1) for bound in (0.0, np.inf))
    starts, places = np.arange(0, table.size, rivals + 1), np.arange(table.size) % (rivals + 1)
    highs.addRows(choices + 1, *bounds, table.size, starts, places, table.ravel())
    run_highs(highs, clock)
    clock.check()
    if highs.getModelStatus().name != "kOptimal":
        return np.ones(rivals), np.ones(choices), False
    found = highs.getSolution()
    weights, belief = (np.maximum(own[:-1], 0) for own in (found.col_value, found.row_dual))
    return weights, belief, found.col_value[-1] > (-TOLERANCE if weak else TOLERANCE)


def _by_pivoting(gaps: Objects, weak: bool, clock: Clock) -> _Answer:
    """Seek a belief under which no row gains. If there is none, the prices are the mixture."""
    height, width = gaps.shape
    counted = [1] + [int(not weak)] * (width - 1)
    tableau = Tableau(np.vstack([gaps, np.array(counted, dtype=object)]), [0] * height + [1])
    shortfall = [width + height]
    has_belief = tableau.bring_to_zero(shortfall, clock)
    belief, weights, _ = tableau.optimum(shortfall)
    return np.array(weights, dtype=object), np.array(belief, dtype=object), not has_belief
