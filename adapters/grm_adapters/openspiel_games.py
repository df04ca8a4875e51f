"""OpenSpiel's games, as trees or tables. OpenSpiel itself is never imported."""

import sys
from fractions import Fraction
from typing import Any

import numpy as np

from .game import Game
from .tree import InformationSet, Tree, TreeBuilder, exact_chances

_FLOAT_ROUNDING = Fraction(1, 10**7)


def is_openspiel(obj: object) -> bool:
    return isinstance(obj, getattr(sys.modules.get("pyspiel"), "Game", ()))


def is_openspiel_tree(obj: object) -> bool:
    is_table = hasattr(obj, "row_utilities") or hasattr(obj, "player_utilities")
    return is_openspiel(obj) and not is_table


def table_from_openspiel(game: Any) -> Game:
    if hasattr(game, "row_utilities"):
        rows = [game.row_action_name(j) for j in range(game.num_rows())]
        columns = [game.col_action_name(j) for j in range(game.num_cols())]
        return Game(game.row_utilities(), game.col_utilities(), strategies=[rows, columns])
    if hasattr(game, "player_utilities"):
        return Game(*(np.array(game.player_utilities(i)) for i in range(game.num_players())))
    raise TypeError("this OpenSpiel game is no table; solve it with grm.solve_tree")


def tree_from_openspiel(game: Any) -> Tree:
    """Walk every history. An information set's label is OpenSpiel's information state string."""
    kind, pyspiel = game.get_type(), sys.modules["pyspiel"]
    perfect = kind.information == kind.Information.PERFECT_INFORMATION
    if kind.chance_mode == kind.ChanceMode.SAMPLED_STOCHASTIC or kind.dynamics not in (
        kind.Dynamics.SEQUENTIAL,
        kind.Dynamics.SIMULTANEOUS,
    ):
        raise ValueError(f"{game} does not list its chance moves; choose a game that does")
    if kind.dynamics == kind.Dynamics.SIMULTANEOUS:
        game, perfect = pyspiel.convert_to_turn_based(game), False
    if not (perfect or kind.provides_information_state_string):
        raise ValueError(f"{game} does not tell its information states; choose a game that does")
    builder = TreeBuilder([f"Player {number + 1}" for number in range(game.num_players())])
    pending = [game.new_initial_state()]
    while pending:
        state = pending.pop()
        actions = [] if state.is_terminal() else state.legal_actions()
        if state.is_terminal():
            builder.add_leaf([Fraction(repr(value)) for value in state.returns()])
        elif state.is_chance_node():
            actions, chances = zip(*state.chance_outcomes(), strict=True)
            given = [Fraction(repr(chance)) for chance in chances]
            builder.add_chance(exact_chances(given, _FLOAT_ROUNDING))
        else:
            player = state.current_player()
            told = kind.provides_information_state_string
            label = state.information_state_string(player) if told else state.history_str()
            names = tuple(state.action_to_string(player, action) for action in actions)
            builder.add_move(player, label, InformationSet(label, names))
        pending += [state.child(action) for action in reversed(actions)]
    return builder.tree(str(game))
