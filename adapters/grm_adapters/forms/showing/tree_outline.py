"""A tree as an outline, with a line a node."""

from collections.abc import Sequence

from grm_adapters.forms.nodes import CHANCE, LEAF, InformationSet, Node, depths_of, infoset_text

from .numbers import Numerals
from .sections import MOST_ROWS, Section, cut_short

# Deeper nodes give their depth as a number, or the outline would grow with the depth squared.
_DEEPEST_INDENT = 20


def tree_outline(
    players: Sequence[str],
    infosets: Sequence[Sequence[InformationSet]],
    nodes: Sequence[Node],
    branches: Sequence[str],
    full: bool,
) -> list[Section]:
    """`branches` names the action that leads to each node."""
    rows, numerals = [["after", "mover", "information set", "payoffs"]], Numerals(full)
    shown = nodes if full else nodes[:MOST_ROWS]
    for node, depth, branch in zip(shown, depths_of(shown), branches, strict=False):
        step = "start"
        if node.parent >= 0:
            step = "  " * min(depth, _DEEPEST_INDENT)
            step += branch if depth <= _DEEPEST_INDENT else f"[depth {depth}] {branch}"
            if nodes[node.parent].mover == CHANCE:
                step += f" ({numerals.payoff(node.probability)})"
        if node.mover == LEAF:
            rows.append([step, "", "", ", ".join(map(numerals.payoff, node.payoffs))])
        elif node.mover == CHANCE:
            rows.append([step, "chance", "", ""])
        else:
            infoset = infoset_text(infosets[node.mover], node.infoset)
            rows.append([step, players[node.mover], infoset, ""])
    cut = [cut_short(f"the first {len(shown)} nodes")] if len(shown) < len(nodes) else []
    return [rows, *numerals.notes(), *cut]
