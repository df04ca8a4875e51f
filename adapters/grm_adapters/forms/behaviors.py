"""Behaviour profiles, checked against their tree."""

import operator
from collections.abc import Sequence, Sized
from fractions import Fraction
from itertools import compress, islice, pairwise
from typing import Any

import numpy as np

from grm_adapters.support.arguments import is_list

from .matching import mix_in_order
from .nodes import InformationSet
from .payoffs import Floats
from .profiles import SIMPLEX_TOLERANCE, as_strategy
from .tree import Tree, node_columns

# Per player, per information set, the actions' probabilities.
Behavior = tuple[tuple[Floats, ...], ...]
# Likewise the chances of the set's nodes, in the order of a depth-first walk.
Beliefs = tuple[tuple[Floats, ...], ...]


def has_behavior_shape(given: Any, tree: Tree) -> bool:
    if not is_list(given) or len(given) != len(tree.players):
        return False
    return all(
        is_list(own) and len(own) == len(infosets) and all(map(_fits, own, infosets))
        for own, infosets in zip(given, tree.infosets, strict=True)
    )


def _fits(mixed: Any, infoset: InformationSet) -> bool:
    return is_list(mixed) and len(mixed) == len(infoset.actions) and not any(map(is_list, mixed))


def as_behavior(tree: Tree, given: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Behavior:
    """Return a checked copy, in floats."""
    remedy = "give, for each player, a list of probabilities for each information set"
    if not is_list(given):
        raise TypeError(f"expected a behaviour profile, got {type(given).__name__}; {remedy}")
    if len(given) != len(tree.players):
        raise ValueError(f"the profile has {len(given)} of {len(tree.players)} players; {remedy}")
    for own, infosets, name in zip(given, tree.infosets, tree.players, strict=True):
        if not isinstance(own, Sized) or len(own) != len(infosets):
            raise ValueError(f"{name} has {len(infosets)} information sets; {remedy}")
    known: dict[tuple[int, bytes], Floats] = {}

    def checked(player: int, number: int, mixed: Any) -> Floats:
        width = len(actions := tree.infosets[player][number].actions)
        name = f"the play of {tree.players[player]} at information set {number + 1}"
        if type(mixed) is not np.ndarray or (mixed.dtype, mixed.ndim) != (float, 1):
            ordered = mix_in_order(mixed, actions, tree.players[player])
            return as_strategy(ordered, width, name, tolerance)
        # A large tree repeats a few mixes at most of its sets.
        if (key := (width, mixed.tobytes())) not in known:
            known[key] = as_strategy(mixed, width, name, tolerance)
        return known[key].copy()

    return tuple(
        tuple(checked(player, number, mixed) for number, mixed in enumerate(own))
        for player, own in enumerate(given)
    )


def by_action(tree: Tree, behavior: Any) -> list[list[Any]]:
    """Put the mixes that are pandas Series in the order of their actions."""
    return [
        [mix_in_order(mix, at.actions, name) for mix, at in zip(own, infosets, strict=True)]
        for own, infosets, name in zip(behavior, tree.infosets, tree.players, strict=True)
    ]


def pure_behavior(tree: Tree, chosen_child: Sequence[int], number: type) -> Behavior:
    """Return the play that goes from each node to its chosen child, or for 0 to its first."""
    columns, counts = node_columns(tree), list(map(len, tree.infosets))
    moves = np.flatnonzero(columns.mover >= 0)
    widths, chosen = np.zeros((2, sum(counts)), np.int64)
    widths[columns.infoset[moves]] = np.bincount(columns.parent[1:])[moves]
    chosen[columns.infoset[moves]] = columns.action[np.array(chosen_child)[moves]]
    flat = np.full(widths.sum(), number(0))
    flat[np.cumsum(widths) - widths + chosen] = number(1)
    mixes = (flat[first:stop] for first, stop in pairwise([0, *np.cumsum(widths).tolist()]))
    return tuple(tuple(islice(mixes, count)) for count in counts)


def infoset_members(tree: Tree) -> list[list[list[int]]]:
    """Return the nodes of each player's information sets."""
    members: list[list[list[int]]] = [[[] for _ in own] for own in tree.infosets]
    for number, node in enumerate(tree.nodes):
        if node.mover >= 0:
            members[node.mover][node.infoset].append(number)
    return members


def nodes_reached(tree: Tree, behavior: Behavior) -> list[bool]:
    """Tell of each node whether play gets there with any chance at all."""
    nodes, last = tree.nodes, node_columns(tree).last
    reached, number = [True] + [False] * (len(nodes) - 1), 1
    while number < len(nodes):
        node = nodes[number]
        above = nodes[node.parent]
        moved = above.mover >= 0
        if behavior[above.mover][above.infoset][node.action] if moved else node.probability:
            reached[number], number = True, number + 1
        else:
            number = last.item(number) + 1
    return reached


def infosets_reached(tree: Tree, behavior: Behavior) -> tuple[tuple[bool, ...], ...]:
    reached = [[False] * len(own) for own in tree.infosets]
    for node in compress(tree.nodes, nodes_reached(tree, behavior)):
        if node.mover >= 0:
            reached[node.mover][node.infoset] = True
    return tuple(map(tuple, reached))


def leaf_chances(tree: Tree, behavior: Behavior) -> dict[int, Any]:
    """Return the outcome: the chance of each leaf that play reaches, by its node."""
    reach: dict[int, Any] = {0: Fraction(1)}
    for number in compress(range(1, len(tree.nodes)), nodes_reached(tree, behavior)[1:]):
        node = tree.nodes[number]
        above = tree.nodes[node.parent]
        chosen = behavior[above.mover][above.infoset][node.action] if above.mover >= 0 else 1
        # Pure play in floats leaves the chances exact.
        reach[number] = reach[node.parent] * (node.probability if chosen == 1 else chosen)
    return {number: chance for number, chance in reach.items() if tree.nodes[number].payoffs}


def expected_payoffs(tree: Tree, chances: dict[int, Any]) -> tuple[Any, ...]:
    by_player = zip(*(tree.nodes[leaf].payoffs for leaf in chances), strict=True)
    return tuple(sum(map(operator.mul, chances.values(), own)) for own in by_player)
