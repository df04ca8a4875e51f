"""The parts of a tree."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

CHANCE, LEAF = -1, -2


class InformationSet(NamedTuple):
    label: str
    actions: tuple[str, ...]


class Node(NamedTuple):
    """One node. Nodes are numbered depth first, so a parent comes before its children."""

    # The parent, or -1, and which of its actions leads here.
    parent: int
    action: int
    # A player's number, CHANCE or LEAF; and for a player, which of their information sets.
    mover: int
    infoset: int
    # The chance of this node given its parent; 1 after a player's move.
    probability: Fraction
    # At a leaf, the payoffs, with those of the outcomes on the way to it added in.
    payoffs: tuple[Fraction, ...]


def depths_of(nodes: Sequence[Node]) -> list[int]:
    """Return the number of moves that lead to each node."""
    depths = [0]
    for node in nodes[1:]:
        depths.append(depths[node.parent] + 1)
    return depths


def action_name(actions: Sequence[str], action: int) -> str:
    return actions[action] or str(action + 1)


def infoset_text(infosets: Sequence[InformationSet], number: int) -> str:
    """Name one of a player's information sets by its number, since labels may repeat."""
    label = infosets[number].label
    return f"{number + 1}: {label}" if label else str(number + 1)
