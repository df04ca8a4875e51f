"""A tree with fewer leaves, more that is seen, or other numbers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from grm_adapters import Objects, Tree
from grm_adapters.forms.nodes import CHANCE, LEAF, InformationSet
from grm_adapters.forms.tree import built_tree, children_of
from grm_adapters.forms.tree_builder import TreeBuilder

from ..claims import TREE_CLAIMS, game_within, payoff_claims


def leaves_of(tree: Tree) -> list[int]:
    return [number for number, node in enumerate(tree.nodes) if node.mover == LEAF]


def leaf_table(tree: Tree) -> Objects:
    """Return the payoffs as those of a table in which the first player chooses the leaf."""
    table = np.array([tree.nodes[leaf].payoffs for leaf in leaves_of(tree)]).T
    return table.reshape(*table.shape, *[1] * (len(table) - 1))


def tree_within(tree: Tree, table: Objects, claims: tuple[str, ...]) -> Tree | None:
    """Return the tree with this `leaf_table`, if a player moves in it and it keeps the claims."""
    game = game_within(table, payoff_claims(claims))
    if game is None or not any(tree.infosets) or not tree.has_perfect_recall:
        return None
    paid = zip(*(own.flat for own in game.exact_payoffs), strict=True)
    nodes = (node._replace(payoffs=next(paid)) if node.payoffs else node for node in tree.nodes)
    tree = replace(tree, nodes=tuple(nodes))
    is_within = all(keeps(tree) for name, keeps in TREE_CLAIMS.items() if name in claims)
    return tree if is_within else None


def pruned(
    tree: Tree,
    leaves: Collection[int],
    public_moves: int = 0,
    odds: Mapping[int, Sequence[int]] | None = None,
) -> Tree:
    """Keep the ways to these leaves. A move with one action left gives way to what follows it.

    Everyone sees the first `public_moves`. `odds` has new weights for the branches of chance nodes.
    """
    builder, nodes, children = TreeBuilder(tree.players), tree.nodes, children_of(tree)
    kept = set(leaves)
    for number in reversed(range(len(nodes))):
        if number in kept:
            kept.add(nodes[number].parent)

    def add(number: int, path: tuple[int, ...]) -> None:
        node, following = nodes[number], [each for each in children[number] if each in kept]
        labels = tuple("abcdefgh"[: len(following)])
        if node.mover == LEAF:
            builder.add_leaf(node.payoffs)
        elif len(following) > 1 and node.mover == CHANCE:
            weights = (odds or {}).get(number, [nodes[each].probability for each in following])
            builder.add_chance([Fraction(each) / sum(weights) for each in weights], labels)
        elif len(following) > 1:
            # Nodes that keep other actions can be told apart.
            known = node.infoset, path[:public_moves], *(nodes[each].action for each in following)
            builder.add_move(node.mover, known, InformationSet("", labels))
        for each in following:
            add(each, (*path, each))

    add(0, ())
    return built_tree(builder)
