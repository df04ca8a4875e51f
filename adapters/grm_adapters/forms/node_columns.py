"""A tree's nodes as arrays, for work that would be slow a node at a time."""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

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
