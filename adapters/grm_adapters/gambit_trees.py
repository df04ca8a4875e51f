"""A Gambit game tree's reduced strategic form, and its size before anything is listed."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .limits import GameTooLargeError, check_shape, get_limits, how_to_raise, readable
from .payoffs import Objects, to_fraction

# A tree's payoffs are Fractions, and Gambit keeps a map of information sets per strategy,
# so each entry costs this many times the memory of a payoff cell.
_CELLS_PER_ENTRY = 10


def tree_payoffs(game: Any) -> Objects:
    """Return the stacked exact payoffs.

    Gambit walks the tree once for every cell, and cannot be interrupted. Here each outcome is
    added once, to the block of all strategies that allow it.
    """
    _check_size(game)
    players = list(game.players)
    strategies = [list(player.strategies) for player in players]
    choices: dict[tuple[int, int], Any] = {}
    blocks = []
    pending = [(game.root, Fraction(1), tuple(np.arange(len(own)) for own in strategies))]
    while pending:
        node, chance, allowed = pending.pop()
        if node.outcome:
            blocks.append((allowed, [chance * to_fraction(node.outcome[each]) for each in players]))
        if node.is_terminal:
            continue
        actions = list(node.infoset.actions)
        if node.player.is_chance:
            for child, action in zip(node.children, actions, strict=True):
                pending.append((child, chance * to_fraction(action.prob), allowed))
            continue
        mover = node.player.number
        if (key := (mover, node.infoset.number)) not in choices:
            chosen = (own.action(actions[0].infoset) for own in strategies[mover])
            choices[key] = np.array([-1 if each is None else each.number for each in chosen])
        for child, action in zip(node.children, actions, strict=True):
            own = allowed[mover][choices[key][allowed[mover]] == action.number]
            pending.append((child, chance, (*allowed[:mover], own, *allowed[mover + 1 :])))

    common = math.lcm(*(value.denominator for _, values in blocks for value in values))
    table = np.zeros((len(players), *map(len, strategies)), dtype=object)
    for allowed, values in blocks:
        for own, value in zip(table, values, strict=True):
            own[np.ix_(*allowed)] += int(value * common)
    exact = {value: Fraction(value, common) for value in set(table.flat)}
    return np.array([exact[value] for value in table.flat], dtype=object).reshape(table.shape)


def _check_size(game: Any) -> None:
    shape = count_strategies(game)
    infosets = [len(player.infosets) for player in game.players]
    try:
        check_shape(shape)
    except GameTooLargeError as error:
        raise GameTooLargeError(
            f"{error}; or solve the tree itself, for instance with pygambit.nash.lcp_solve"
        ) from None
    entries = len(shape) * math.prod(shape) + sum(map(int.__mul__, shape, infosets))
    if entries * _CELLS_PER_ENTRY > get_limits().max_cells:
        raise GameTooLargeError(
            f"the game is too large: listing the tree's {' x '.join(map(readable, shape))} "
            f"strategies takes the memory of {readable(entries * _CELLS_PER_ENTRY)} payoff cells, "
            f"over the limit of {get_limits().max_cells:,}; raise it with "
            f"{how_to_raise('max_cells')}"
        )


def count_strategies(game: Any) -> list[int]:
    """Count each player's reduced strategies: exactly with perfect recall, else from above."""
    count = len(game.players)
    # For each history of one player's own moves: the information sets that can come next, and
    # the history that each of their actions leads to. The first `count` are the empty histories.
    following: list[dict[int, range]] = [{} for _ in range(count)]
    pending = [(game.root, tuple(range(count)))]
    while pending:
        node, histories = pending.pop()
        children = list(node.children)
        if not children or node.player.is_chance:
            pending.extend((child, histories) for child in children)
            continue
        mover = node.player.number
        known = following[histories[mover]]
        if node.infoset.number not in known:
            known[node.infoset.number] = range(len(following), len(following) + len(children))
            following.extend({} for _ in children)
        for child, history in zip(children, known[node.infoset.number], strict=True):
            pending.append((child, (*histories[:mover], history, *histories[mover + 1 :])))

    plans = [1] * len(following)
    for history in reversed(range(len(following))):
        for actions in following[history].values():
            plans[history] *= sum(plans[action] for action in actions)
    return [
        min(reduced, math.prod(len(infoset.actions) for infoset in player.infosets))
        for reduced, player in zip(plans, game.players, strict=False)
    ]
