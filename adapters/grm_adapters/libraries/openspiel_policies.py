"""OpenSpiel's policies, as behaviour in the tree of their game."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from grm_adapters.forms.nodes import LEAF
from grm_adapters.forms.tree import Tree, actions_at
from grm_adapters.support.arguments import is_from

from .openspiel import Turn


class Decision(NamedTuple):
    """An information set, a state in it, and OpenSpiel's numbers for the actions that are legal."""

    player: int
    infoset: int
    state: Any
    actions: Sequence[int]


def is_policy(obj: object) -> bool:
    return is_from(obj, "open_spiel.python.policy", "Policy") or is_from(obj, "pyspiel", "Policy")


def read_policy(policy: Any, game: Any, tree: Tree) -> list[list[list[float]]]:
    """`game` is the one whose states the policy knows."""
    behavior: list[list[list[float]]] = [[[] for _ in own] for own in tree.infosets]
    for player, infoset, state, actions in decisions(game, tree):
        if behavior[player][infoset]:
            continue
        weights = _weights(policy, state, player) if len(actions) > 1 else {actions[0]: 1.0}
        if not weights:
            raise ValueError(
                f"the policy has nothing for {tree.players[player]} at "
                f"{tree.infoset_name(player, infoset)}; give one for all players of {game}"
            )
        behavior[player][infoset] = [float(weights.get(action, 0.0)) for action in actions]
    return behavior


def _weights(policy: Any, state: Any, player: int) -> dict[int, float]:
    mover, native = [player] if state.is_simultaneous_node() else [], sys.modules["pyspiel"].Policy
    try:
        if isinstance(policy, native):
            # Of a policy written in C++, only this method takes a player.
            return dict(native.get_state_policy(policy, state, *mover))
        return dict(policy.action_probabilities(state, *mover))
    except (LookupError, RuntimeError):
        return {}


def decisions(game: Any, tree: Tree) -> Iterator[Decision]:
    """Play the game along the tree, and yield each node at which a player moves.

    The sets' labels would not do: in a simultaneous game, they are those of its turn-based form.
    """
    path: list[tuple[int, Turn, Sequence[int]]] = []
    for number, (node, names) in enumerate(zip(tree.nodes, actions_at(tree), strict=True)):
        while path and path[-1][0] != node.parent:
            path.pop()
        turn = (
            path[-1][1].after(path[-1][2][node.action]) if path else Turn(game.new_initial_state())
        )
        label = tree.infosets[node.mover][node.infoset].label if node.mover >= 0 else None
        # Only a tree whose sets are whole histories has a node for a player with nothing to do.
        while turn.is_idle() and label != turn.state.history_str():
            turn = turn.after(0)
        actions = turn.actions()
        if len(actions) != len(names) or (node.mover != LEAF and turn.player != node.mover):
            raise ValueError(f"the policy is for {game}, which is another game; pass that one")
        path.append((number, turn, actions))
        if node.mover >= 0:
            yield Decision(node.mover, node.infoset, turn.state, actions)
