"""The size of a game tree's strategic form, found without asking Gambit to list it."""

import math
from typing import Any

from .limits import GameTooLargeError, check_shape, get_limits, how_to_raise, readable

# Gambit writes a tree's table as text and keeps a map of information sets per strategy,
# so each entry costs this many times the memory of a payoff cell.
_CELLS_PER_ENTRY = 10


def check_tree_size(game: Any) -> None:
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
