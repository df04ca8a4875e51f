"""Backward induction that passes up every outcome of each subgame, with play that sustains it."""

import functools
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Behavior, Tree
from grm_adapters.forms.behaviors import pure_behavior
from grm_adapters.forms.game import whole_payoffs
from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.tree import node_columns
from grm_plugin.search.base import Options

from ..subgames import Subgames
from .finds import Finds
from .one_move import Move, after_chance, family_size
from .pieces import Pieces
from .room import Room
from .ways import (
    Course,
    Family,
    Outcome,
    Play,
    by_payoffs,
    courses,
    members_of,
    on_the_path,
    weighted_sum,
    whole_play,
)

# A look at the clock costs as much as a dozen nodes.
_NODES_PER_LOOK = 4096
_NEVER, _SURE = Fraction(0), Fraction(1)


class OutcomeInduction:
    """A subgame with one outcome is settled: its play is kept, and it counts as a leaf."""

    def __init__(
        self, tree: Tree, pure: bool, room: Room, options: Options, executor: Executor | None
    ) -> None:
        self._tree, self._pure, self.room = tree, pure, room
        self._subgames, self._pieces = Subgames(tree), Pieces(room, options, executor)
        self._columns = node_columns(tree)
        paid = (whole_payoffs(own, 0)[0] for own in tree.leaf_payoffs)
        values = np.empty(len(tree.nodes), dtype=object)
        values[self._columns.mover == LEAF] = np.fromiter(zip(*paid, strict=True), object)
        # Of settled subgames: the payoffs, the best child of a move, other play, and its stages.
        self._values: list[Any] = values.tolist()
        self._best_child = [0] * len(tree.nodes)
        self._play: Play = {}
        self._stages = {"backward-induction": None}
        self._unsettled: dict[int, list[Family]] = {}
        self._threat_play = functools.cache(whole_play)
        self._found = self._at_the_root()
        self.count = sum(each.count for each in members_of(self._found))

    def add_to(self, finds: Finds) -> None:
        numbers = {}
        for each in members_of(self._found):
            for course in courses(each):
                numbers[each] = finds.add_play(*self._played(course))
        for family in self._found:
            finds.link([numbers[each] for each in family.members], family.is_convex)

    def _at_the_root(self) -> list[Family]:
        """One pass backwards, in which a settled node offers its value to a parent that chooses."""
        columns, subgames, values = self._columns, self._subgames, self._values
        chooser, roots = np.full(len(values), LEAF), subgames.roots
        chooser[roots] = np.where(subgames.begins_piece[roots], CHANCE, columns.mover[roots])
        parents, choosers, best_child = columns.parent.tolist(), chooser.tolist(), self._best_child
        is_slow = (chooser == CHANCE).tolist()
        for node in reversed(range(len(values))):
            if is_slow[node] or node % _NODES_PER_LOOK == 0:
                self.room.clock.status = f"{len(values) - node:,} of {len(values):,} nodes"
                self.room.clock.check()
            if is_slow[node] and not self._work_out(node):
                return []
            if node and (mover := choosers[parent := parents[node]]) >= 0:
                value, rival = values[node], values[parent]
                if value is None or (rival is not None and value[mover] == rival[mover]):
                    is_slow[parent] = True
                elif rival is None or value[mover] > rival[mover]:
                    values[parent], best_child[parent] = value, node
        return self._taken(0)

    def _work_out(self, root: int) -> bool:
        """Tell whether the subgame has any outcome. If not, neither has the tree."""
        families = self._families(root)
        members = members_of(families)
        if len(members) != 1 or members[0].count > 1 or members[0].error:
            self._values[root], self._unsettled[root] = None, families
        elif members[0].ways:
            self._values[root] = members[0].payoffs
            self._play |= whole_play(members[0])
            self._stages |= _stages_of(next(courses(members[0])))
        return bool(members)

    def _families(self, root: int) -> list[Family]:
        node, pure, room = self._tree.nodes[root], self._pure, self.room
        if self._subgames.begins_piece[root]:
            piece = self._subgames.piece(root)
            below = [self._taken(end.node) for end in piece.ends]
            found = self._pieces.outcomes(root, piece, below, pure)
        elif node.mover == CHANCE:
            children = self._subgames.children(root)
            chances = [self._tree.nodes[child].probability for child in children]
            if None in (values := [self._values[child] for child in children]):
                return after_chance(root, chances, list(map(self._taken, children)), pure, room)
            self._values[root] = weighted_sum(zip(chances, values, strict=True))
            return self._taken(root)
        else:
            below = list(map(self._taken, self._subgames.children(root)))
            found = Move(root, node.mover, node.infoset, room).outcomes(below, pure)
        families = room.some(found, family_size)
        return by_payoffs(families) if pure else families

    def _taken(self, root: int) -> list[Family]:
        return self._unsettled.pop(root, None) or [Family([Outcome(root, self._values[root])])]

    def _played(self, course: Course) -> tuple[Behavior, str]:
        play, threats = on_the_path(course)
        for threat in threats:
            play |= self._threat_play(threat)
        number_type = Fraction if len(self._tree.players) <= 2 else float
        behavior = pure_behavior(self._tree, self._best_child, number_type)
        for (player, number), weights in (self._play | play).items():
            mixed, total = behavior[player][number], sum(weights.values())
            mixed[:] = _NEVER
            for action, weight in weights.items():
                mixed[action] = _SURE if weight == total else Fraction(weight, total)
        return behavior, ", ".join(self._stages | _stages_of(course))


def _stages_of(course: Course) -> dict[str, None]:
    return {way.stage: None for _, _, way in course if way and way.stage}
