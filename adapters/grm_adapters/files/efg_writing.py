"""A tree in Gambit's extensive-form format."""

from collections import defaultdict
from fractions import Fraction

from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.payoffs import fraction_text
from grm_adapters.forms.tree import Tree, actions_at

from . import gambit_labels
from .gambit_syntax import braced, quoted


def write_efg(tree: Tree) -> str:
    """Write a file that every Gambit reads, and from which we get the very same tree back."""
    return efg_text(gambit_labels.tree_for_file(tree))


def efg_text(tree: Tree) -> str:
    """Write the labels as they are."""
    chances = defaultdict(list)
    for node in tree.nodes[1:]:
        if tree.nodes[node.parent].mover == CHANCE:
            chances[node.parent].append(str(node.probability))
    lines = [f"EFG 2 R {quoted(tree.title)} {braced(tree.players)}", quoted(tree.description), ""]
    outcomes: dict[tuple[Fraction, ...], int] = {}
    for number, (node, actions) in enumerate(zip(tree.nodes, actions_at(tree), strict=True)):
        if node.mover == LEAF:
            outcome = outcomes.setdefault(node.payoffs, len(outcomes) + 1)
            payoffs = " ".join(map(fraction_text, node.payoffs))
            lines.append(f't "" {outcome} "{outcome}" {{ {payoffs} }}')
        elif node.mover == CHANCE:
            pairs = zip(map(quoted, actions), chances[number], strict=True)
            lines.append(f'c "" {number + 1} "" {{ {" ".join(map(" ".join, pairs))} }} 0')
        else:
            label = quoted(tree.infosets[node.mover][node.infoset].label)
            lines.append(f'p "" {node.mover + 1} {node.infoset + 1} {label} {braced(actions)} 0')
    return "\n".join(lines) + "\n"
