"""A tree's reduced strategic form: its payoffs, its plans' names, and what it leaves out."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .nodes import LEAF, action_name
from .payoffs import Ints, Objects
from .tree import Tree


def tree_payoffs(tree: Tree, shape: Sequence[int], choices: list[list[list[int]]]) -> Objects:
    """Return the stacked exact payoffs. ``choices[player][infoset][strategy]`` is an action.

    Gambit walks the tree once for every cell, and cannot be interrupted. Here each leaf is added
    once, to the block of all strategies that allow it.
    """
    actions = [list(map(np.array, own)) for own in choices]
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


def plan_names(tree: Tree, player: int, choices: list[list[int]]) -> list[str]:
    """Name each plan by its action at every information set, with "-" where it never gets."""
    names = [
        [*(action_name(actions, j) for j in range(len(actions))), "-"]
        for _, actions in tree.infosets[player]
    ]
    plans = zip(*choices, strict=True)
    return [", ".join(map(list.__getitem__, names, plan)) for plan in plans] or ["-"]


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
