"""A tree's reduced strategic form, and its size before anything is listed."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from grm_adapters.support.limits import (
    GameTooLargeError,
    check_shape,
    get_limits,
    how_to_raise,
    readable,
)

from .payoffs import Ints, Objects
from .tree import LEAF, TOO_LARGE_AND_FORGETFUL, Tree

# A tree's payoffs are Fractions, and Gambit keeps a map of information sets per strategy,
# so each entry costs this many times the memory of a payoff cell.
_CELLS_PER_ENTRY = 10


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
        [*(action or str(number) for number, action in enumerate(infoset.actions, 1)), "-"]
        for infoset in tree.infosets[player]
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


def check_size(tree: Tree) -> None:
    shape, remedy = count_strategies(tree), "or solve the tree itself, with grm.solve_tree"
    if not tree.has_perfect_recall:
        remedy = f"the tree has imperfect recall: {TOO_LARGE_AND_FORGETFUL}"
    try:
        check_shape(shape)
    except GameTooLargeError as error:
        raise GameTooLargeError(f"{error}; {remedy}") from None
    entries = len(shape) * math.prod(shape) + sum(map(int.__mul__, shape, map(len, tree.infosets)))
    if entries * _CELLS_PER_ENTRY > get_limits().max_cells:
        raise GameTooLargeError(
            f"the game is too large: listing the tree's {' x '.join(map(readable, shape))} "
            f"strategies takes the memory of {readable(entries * _CELLS_PER_ENTRY)} payoff cells, "
            f"over the limit of {get_limits().max_cells:,}; raise it with "
            f"{how_to_raise('max_cells')}; {remedy}"
        )


def count_cells(tree: Tree) -> int:
    return len(tree.players) * math.prod(count_strategies(tree))


def fits_a_table(tree: Tree) -> bool:
    try:
        check_size(tree)
    except GameTooLargeError:
        return False
    return True


def count_strategies(tree: Tree) -> list[int]:
    """Count each player's reduced strategies: exactly with perfect recall, else from above."""
    count = len(tree.players)
    # For each history of one player's own moves: the information sets that can come next, and
    # the history that each of their actions leads to. The first `count` are the empty histories.
    following: list[dict[int, range]] = [{} for _ in range(count)]
    histories_at: list[tuple[int, ...]] = []
    for node in tree.nodes:
        histories = tuple(range(count)) if node.parent < 0 else histories_at[node.parent]
        if node.parent >= 0 and (mover := (above := tree.nodes[node.parent]).mover) >= 0:
            history = following[histories[mover]][above.infoset][node.action]
            histories = (*histories[:mover], history, *histories[mover + 1 :])
        histories_at.append(histories)
        if node.mover >= 0 and node.infoset not in (known := following[histories[node.mover]]):
            width = len(tree.infosets[node.mover][node.infoset].actions)
            known[node.infoset] = range(len(following), len(following) + width)
            following.extend({} for _ in range(width))

    plans = [1] * len(following)
    for history in reversed(range(len(following))):
        for actions in following[history].values():
            plans[history] *= sum(plans[action] for action in actions)
    return [
        min(reduced, math.prod(len(infoset.actions) for infoset in own))
        for reduced, own in zip(plans, tree.infosets, strict=False)
    ]
