"""OpenSpiel's games, as trees or tables. OpenSpiel itself is never imported."""

import functools
import itertools
import math
import random
import statistics
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.labels import numbered_players
from grm_adapters.forms.nodes import InformationSet
from grm_adapters.forms.payoffs import as_printed
from grm_adapters.forms.tree import Tree, built_tree
from grm_adapters.forms.tree_builder import FLOAT_ROUNDING, TreeBuilder, exact_chances
from grm_adapters.support import limits
from grm_adapters.support.arguments import is_from
from grm_adapters.support.parallel import progress_bar

# A mean of playouts is right on average, but now and then far too high. A median of means is not.
_GROUPS, _PLAYOUTS_PER_GROUP = 5, 20
# Only a tree that seems this many times over the limit is refused unseen.
_BENEFIT_OF_DOUBT = 1.5


def is_game(obj: object) -> bool:
    return is_from(obj, "pyspiel", "Game")


def is_tree(obj: object) -> bool:
    is_table = hasattr(obj, "row_utilities") or hasattr(obj, "player_utilities")
    return is_game(obj) and not is_table


def has_turns(obj: object) -> bool:
    """Tell an OpenSpiel game that takes more than one move by all at once."""
    return is_tree(obj) and not _is_one_shot(obj)


def _is_one_shot(game: Any) -> bool:
    kind = game.get_type()
    once = kind.information == kind.Information.ONE_SHOT or game.max_game_length() == 1
    at_once = kind.dynamics == kind.Dynamics.SIMULTANEOUS
    return bool(once and at_once and kind.chance_mode == kind.ChanceMode.DETERMINISTIC)


def read_table(game: Any) -> Game:
    if hasattr(game, "row_utilities"):
        rows = [game.row_action_name(j) for j in range(game.num_rows())]
        columns = [game.col_action_name(j) for j in range(game.num_cols())]
        return Game(game.row_utilities(), game.col_utilities(), strategies=[rows, columns])
    if hasattr(game, "player_utilities"):
        return Game(*(np.array(game.player_utilities(i)) for i in range(game.num_players())))
    start, players = game.new_initial_state(), range(game.num_players())
    actions = [start.legal_actions(player) for player in players]
    limits.check_shape(shape := list(map(len, actions)))
    table = np.empty((math.prod(shape), len(shape)))
    with progress_bar(True, total=len(table), unit=" outcomes") as bar:
        for cell, joint in enumerate(itertools.product(*actions)):
            (end := start.clone()).apply_actions(list(joint))
            table[cell] = end.returns()
            bar.update()
    names = [[start.action_to_string(p, action) for action in actions[p]] for p in players]
    return Game(*table.T.reshape(-1, *shape), strategies=names, title=str(game))


@functools.lru_cache(1024)
def _exact_return(number: float) -> Fraction:
    """Most games pay only a few amounts, which their leaves can share."""
    return as_printed(number)


def read_tree(game: Any, progress: bool = True) -> Tree:
    """Walk every history. An information set's label is OpenSpiel's information state string."""
    kind = game.get_type()
    perfect = kind.information == kind.Information.PERFECT_INFORMATION or _is_one_shot(game)
    told = kind.provides_information_state_string
    at_once = kind.dynamics == kind.Dynamics.SIMULTANEOUS
    sampled = kind.chance_mode == kind.ChanceMode.SAMPLED_STOCHASTIC
    if sampled or not (at_once or kind.dynamics == kind.Dynamics.SEQUENTIAL):
        raise ValueError(f"{game} does not list its chance moves; choose a game that does")
    if not (perfect or told):
        raise ValueError(f"{game} does not tell its information states; choose a game that does")
    nodes = _estimate_nodes(game)
    if told:
        in_turns = sys.modules["pyspiel"].convert_to_turn_based(game) if at_once else game
        tree = _walk(in_turns, True, nodes, progress)
        if tree.has_perfect_recall or not perfect:
            return tree
    # Here the players have seen the whole history, though OpenSpiel's strings may not hold it.
    return _walk(game, False, nodes, progress)


class Turn(NamedTuple):
    """A state, and the actions of those who have moved so far, where all move at once."""

    state: Any
    chosen: tuple[int, ...] = ()

    @property
    def player(self) -> int:
        at_once = self.state.is_simultaneous_node()
        return len(self.chosen) if at_once else int(self.state.current_player())

    def is_idle(self) -> bool:
        return bool(self.state.is_simultaneous_node() and not self.state.legal_actions(self.player))

    def actions(self) -> Sequence[int]:
        if self.state.is_terminal():
            return []
        if self.state.is_chance_node():
            return [action for action, _ in self.state.chance_outcomes()]
        # A player with nothing to do still has a place in the joint action.
        return list(self.state.legal_actions(self.player)) or [0]

    def after(self, action: int) -> "Turn":
        if not self.state.is_simultaneous_node():
            return Turn(self.state.child(action))
        if len(chosen := (*self.chosen, action)) < self.state.num_players():
            return Turn(self.state, chosen)
        (state := self.state.clone()).apply_actions(list(chosen))
        return Turn(state)


def _estimate_nodes(game: Any) -> int:
    """Knuth's estimate (1975): take each level of the tree to branch as a random play does."""
    limit, chooser = limits.most_nodes(game.num_players()), random.Random(0)

    def playout() -> int:
        turn, width, nodes = Turn(game.new_initial_state()), 1, 1
        while nodes < _PLAYOUTS_PER_GROUP * 10 * limit and (actions := turn.actions()):
            width *= len(actions)
            turn, nodes = turn.after(chooser.choice(actions)), nodes + width
        return nodes

    sums = [sum(playout() for _ in range(_PLAYOUTS_PER_GROUP)) for _ in range(_GROUPS)]
    if (nodes := statistics.median_low(sums) // _PLAYOUTS_PER_GROUP) > _BENEFIT_OF_DOUBT * limit:
        raise limits.GameTooLargeError(
            f"the tree is too large: random playouts put {game} at {limits.readable(nodes)} nodes "
            f"or more, and there is room for {limit:,}; choose a smaller game or, if you have the "
            f"memory, raise the limit with {limits.how_to_raise('max_cells')}"
        )
    return nodes


def _walk(game: Any, by_strings: bool, nodes: int, progress: bool) -> Tree:
    builder = TreeBuilder(numbered_players(game.num_players()))
    pending = [Turn(game.new_initial_state())]
    with progress_bar(progress, unit=" nodes", desc=f"of about {nodes:,}") as bar:
        while pending:
            turn = pending.pop()
            state, player, actions = turn.state, turn.player, turn.actions()
            names = tuple(state.action_to_string(player, action) for action in actions)
            if not actions:
                builder.add_leaf(list(map(_exact_return, state.returns())))
            elif state.is_chance_node():
                given = [as_printed(chance) for _, chance in state.chance_outcomes()]
                builder.add_chance(exact_chances(given, FLOAT_ROUNDING), names)
            else:
                label = (
                    state.information_state_string(player) if by_strings else state.history_str()
                )
                builder.add_move(player, label, InformationSet(label, names))
            pending += map(turn.after, reversed(actions))
            bar.update()
    return built_tree(builder, str(game))
