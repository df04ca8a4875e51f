"""A tree's reduced strategic form: its payoffs, its plans' names, and what it leaves out."""

import math
from fractions import Fraction

import numpy as np

from .game import Game
from .nodes import LEAF
from .payoffs import Ints, Objects
from .plans import Plans
from .tree import Tree


def strategic_form(tree: Tree) -> Game:
    tree.require_room_for_table()
    plans = Plans(tree)
    texts = {"title": tree.title, "description": tree.description}
    return Game(
        *_payoffs(tree, plans.actions), players=tree.players, strategies=plans.names(), **texts
    )


def _payoffs(tree: Tree, actions: list[Ints]) -> Objects:
    """Each leaf is added once, to the block of all plans that allow it."""
    shape = [own.shape[1] for own in actions]
    reached: list[tuple[Fraction, tuple[Ints, ...]]] = []
    blocks = []
    for node in tree.nodes:
        if node.parent < 0:
            chance, allowed = Fraction(1), tuple(np.arange(size) for size in shape)
        else:
            (chance, allowed), above = reached[node.parent], tree.nodes[node.parent]
            if (mover := above.mover) >= 0:
                own = allowed[mover][actions[mover][above.infoset][allowed[mover]] == node.action]
                allowed = (*allowed[:mover], own, *allowed[mover + 1 :])
        reached.append((chance := chance * node.probability, allowed))
        if node.mover == LEAF:
            blocks.append((allowed, [chance * payoff for payoff in node.payoffs]))

    common = math.lcm(*(value.denominator for _, values in blocks for value in values))
    table = np.zeros((len(shape), *shape), dtype=object)
    for allowed, values in blocks:
        for cells, value in zip(table, values, strict=True):
            cells[np.ix_(*allowed)] += int(value * common)
    flat = table.ravel().tolist()
    exact = {value: Fraction(value, common) for value in set(flat)}
    return np.array([exact[value] for value in flat], dtype=object).reshape(table.shape)


def absent_mindedness(tree: Tree) -> str:
    """Say what the strategic form leaves out, if a player can pass one information set twice."""
    if tree.has_perfect_recall or tree.absent_minded_infoset is None:
        return ""
    player, number = tree.absent_minded_infoset
    return (
        f"{tree.players[player]} is absent-minded, and can pass "
        f"{tree.infoset_name(player, number)} twice. A plan takes the same action there each time, "
        f"so randomising at that set may earn more than the answer shown."
    )
