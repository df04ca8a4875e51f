"""From a tree that breaks a law to one with few leaves and simple numbers that still does."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from grm_adapters import Game, Tree
from grm_adapters.forms.nodes import CHANCE
from grm_adapters.forms.tree import children_of, hidden_nodes, node_columns

from .. import shrinking as tables
from ..claims import exact_table, payoff_claims
from .editing import leaf_table, leaves_of, pruned, tree_within


def complexity(tree: Tree) -> tuple[int, ...]:
    """Fewer leaves come first, then fewer nodes, less that is hidden, and simpler numbers."""
    leaves, *numbers = tables.complexity(_as_table(tree))
    chances = sum(node.probability.denominator for node in tree.nodes)
    return leaves, len(tree.nodes), hidden_nodes(tree), chances, *numbers


def simplified(tree: Tree, claims: tuple[str, ...], breaks: Callable[[Tree], bool]) -> Tree:
    """Return a tree that `breaks` the law, and that no move simplifies further."""
    before = None
    while tree != before:
        before = tree
        tried = (tree_within(each, leaf_table(each), claims) for each in _plainer(tree))
        simpler = {each: None for each in tried if each and complexity(each) < complexity(tree)}
        smaller = next(filter(breaks, sorted(simpler, key=complexity)), None)
        tree = smaller or _with_simpler_payoffs(tree, claims, breaks)
    return tree


def _plainer(tree: Tree) -> Iterator[Tree]:
    nodes, leaves, last = tree.nodes, set(leaves_of(tree)), node_columns(tree).last
    below = [leaves & set(range(number, end + 1)) for number, end in enumerate(last)]
    after_action = defaultdict[object, set[int]](set)
    for number, node in enumerate(nodes[1:], 1):
        # The subtree alone, the rest alone, and the subtree in the place of each node above it.
        choices, above = [below[number], leaves - below[number]], number
        while (above := nodes[above].parent) > 0:
            choices.append(leaves - below[above] | below[number])
        yield from (pruned(tree, kept) for kept in choices)
        parent = nodes[node.parent]
        after_action[parent.mover, parent.infoset, node.action] |= below[number]
    yield from (pruned(tree, leaves - gone) for gone in after_action.values() if gone != leaves)
    yield pruned(tree, leaves, public_moves=len(nodes))
    for number, children in enumerate(children_of(tree)):
        for likelier in [None, *children] if nodes[number].mover == CHANCE else ():
            yield pruned(tree, leaves, odds={number: [1 + (j == likelier) for j in children]})


def _with_simpler_payoffs(
    tree: Tree, claims: tuple[str, ...], breaks: Callable[[Tree], bool]
) -> Tree:
    table = _as_table(tree)

    def paying(game: Game) -> Tree | None:
        return tree_within(tree, exact_table(game), claims) if game.shape == table.shape else None

    def still_breaks(game: Game) -> bool:
        return (changed := paying(game)) is not None and breaks(changed)

    return paying(tables.simplified(table, payoff_claims(claims), still_breaks)) or tree


def _as_table(tree: Tree) -> Game:
    return Game(*leaf_table(tree).astype(float))
