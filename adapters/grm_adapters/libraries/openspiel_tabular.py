"""OpenSpiel's `TabularPolicy`, filled in. This file is imported only when one is asked for."""

from typing import Any

import numpy as np
from open_spiel.python.policy import TabularPolicy

from grm_adapters.forms.behaviors import Behavior
from grm_adapters.forms.tree import Tree

from .openspiel_policies import Decision, decisions


class HistoryPolicy(TabularPolicy):  # type: ignore[misc]
    """Has a row for each player and history, which a game's own strings may not tell apart."""

    def _state_key(self, state: Any, player: int | None) -> str:
        return f"{state.current_player() if player is None else player}: {state.history_str()}"

    def __copy__(self, *options: bool, **named: bool) -> Any:
        # OpenSpiel's copy is always of its own class.
        copy = super().__copy__(*options, **named)
        copy.__class__ = type(self)
        return copy


def write_policy(behavior: Behavior, game: Any, tree: Tree) -> Any:
    """Use the game's own strings if they can hold the behaviour."""
    moves = [each for each in decisions(game, tree) if each.state.legal_actions(each.player)]
    if not moves:
        raise ValueError(
            f"nobody moves in {game}, and OpenSpiel has no policy for such a game; the solution's "
            f"payoffs are all there is to know"
        )
    # OpenSpiel's own list of states ends where a player has nothing to do.
    states = {each.state.history_str(): each.state for each in moves}
    policy = TabularPolicy(game, states=states)
    if not _filled(policy, behavior, moves):
        _filled(policy := HistoryPolicy(game, states=states), behavior, moves)
    return policy


def _filled(policy: Any, behavior: Behavior, moves: list[Decision]) -> bool:
    """Write the behaviour in, and tell whether no row was wanted for two different plays."""
    written: set[str] = set()
    for player, infoset, state, actions in moves:
        key, play = policy._state_key(state, player), behavior[player][infoset]
        row = policy.policy_for_key(key)
        if key in written and not np.array_equal(row[actions], play):
            return False
        row[:], row[actions] = 0.0, play
        written.add(key)
    return True
