"""A tree's nodes as arrays, for work that would be slow a node at a time."""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .nodes import InformationSet, Node
from .payoffs import Ints


class NodeColumns(NamedTuple):
    parent: Ints
    action: Ints
    mover: Ints
    # At a player's node: its information set, with all players' sets numbered end to end.
    infoset: Ints
    # A subtree is a run of numbers, from its root to this one.
    last: Ints


def columns_of(nodes: Sequence[Node], infosets: Sequence[Sequence[InformationSet]]) -> NodeColumns:
    parent, action, mover, infoset = (
        np.fromiter(map(itemgetter(field), nodes), np.int64, len(nodes)) for field in range(4)
    )
    infoset += np.cumsum([0, *map(len, infosets)])[np.maximum(mover, 0)]
    last = np.arange(len(nodes))
    np.maximum.at(last, parent[1:], np.arange(1, len(nodes)))
    # From the last child to the last leaf, in jumps that double.
    while not np.array_equal(last, further := last[last]):
        last = further
    return NodeColumns(parent, action, mover, infoset, last)


def are_subgame_roots(columns: NodeColumns) -> NDArray[np.bool_]:
    """A subtree is a subgame if the information sets that it touches stay within it."""
    numbers, moves = np.arange(len(columns.last)), np.flatnonzero(columns.mover >= 0)
    sets, reaches = columns.infoset[moves], []
    for extreme in (np.minimum, np.maximum):
        of_set, of_node = np.zeros(len(moves), np.int64), numbers.copy()
        of_set[sets] = moves
        extreme.at(of_set, sets, moves)
        of_node[moves] = of_set[sets]
        reaches.append(_over_subtrees(extreme, of_node, columns.last))
    within: NDArray[np.bool_] = (reaches[0] >= numbers) & (reaches[1] <= columns.last)
    return within


def _over_subtrees(extreme: np.ufunc, values: Ints, last: Ints) -> Ints:
    """Two runs whose length is a power of two cover any subtree, however deep the tree is."""
    result, firsts, run = values.copy(), np.arange(len(last)), 1
    while len(firsts := firsts[last[firsts] - firsts + 1 >= run]):
        result[firsts] = extreme(values[firsts], values[last[firsts] + 1 - run])
        values, run = extreme(values[:-run], values[run:]), 2 * run
    return result
