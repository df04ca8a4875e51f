"""The tree form: a game of moves, chance and information sets."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from grm_adapters.support.limits import GameTooLargeError, check_strategic_form

from .game import Game
from .moves import SubtreeLike, laid_out
from .node_columns import NodeColumns, columns_of
from .nodes import CHANCE, LEAF, InformationSet, Node, action_name
from .notes import Noted
from .showing.sections import Section, counted, listed
from .showing.tree_outline import tree_outline
from .tree_builder import TreeBuilder

_TOO_LARGE_AND_FORGETFUL = (
    "only the strategic form of such a tree can be solved, and this one's is too large, so use a "
    "smaller game or one of perfect recall"
)


@dataclass(frozen=True, repr=False)
class Tree(Noted):
    """An immutable game tree. Make one with `Tree.build`, `load_tree` or `as_tree`.

    Attributes
    ----------
    infosets
        Per player, the information sets, each with a `label` and its `actions`, in the order in
        which a depth-first walk meets them. That is Gambit's order too.
    chance_actions
        Per chance node, in that order, its actions' labels. They do not count in comparing trees.
    """

    players: tuple[str, ...]
    infosets: tuple[tuple[InformationSet, ...], ...]
    nodes: tuple[Node, ...]
    title: str = ""
    description: str = ""
    # Version 1 of the pickles has none, and must still equal the tree that it was made from.
    chance_actions: tuple[tuple[str, ...], ...] = field(default=(), compare=False)

    @staticmethod
    def build(
        players: Iterable[object], root: SubtreeLike, *, title: str = "", description: str = ""
    ) -> Tree:
        """Make a tree from nested `move` and `chance`. A leaf is a tuple of the players' payoffs.

        Examples
        --------
        >>> import grm_plugin as grm
        >>> reply = grm.move("Bo", "after entry", {"fight": (-5, 0), "yield": (1, 1)})
        >>> entry = grm.move("Ann", "market", {"out": (0, 2), "enter": reply})
        >>> grm.solve_tree(grm.Tree.build(["Ann", "Bo"], entry)).payoffs
        (1.0, 1.0)
        """
        return built_tree(laid_out(players, root), str(title), str(description))

    @cached_property
    def has_perfect_recall(self) -> bool:
        """Whether no player forgets what they knew or did."""
        return self.forgetful_infoset is None

    @cached_property
    def forgetful_infoset(self) -> tuple[int, int] | None:
        """The first (player, information set) that different own moves lead to."""
        before: dict[tuple[int, int], tuple[int, int] | None] = {}
        last_moves: list[tuple[tuple[int, int] | None, ...]] = []
        for node in self.nodes:
            moves = (None,) * len(self.players) if node.parent < 0 else last_moves[node.parent]
            if node.parent >= 0 and (above := self.nodes[node.parent]).mover >= 0:
                move = above.infoset, node.action
                moves = (*moves[: above.mover], move, *moves[above.mover + 1 :])
            last_moves.append(moves)
            key = node.mover, node.infoset
            if node.mover >= 0 and before.setdefault(key, moves[node.mover]) != moves[node.mover]:
                return key
        return None

    @cached_property
    def absent_minded_infoset(self) -> tuple[int, int] | None:
        """The first (player, information set) that one play can pass twice."""
        path: list[int] = []
        passed: set[tuple[int, int]] = set()
        for number, node in enumerate(self.nodes):
            while path and path[-1] != node.parent:
                left = self.nodes[path.pop()]
                passed.discard((left.mover, left.infoset))
            if node.mover >= 0 and (node.mover, node.infoset) in passed:
                return node.mover, node.infoset
            path.append(number)
            passed.add((node.mover, node.infoset))
        return None

    @cached_property
    def leaf_payoffs(self) -> tuple[Game, ...]:
        """Each player's payoffs at the leaves, in order, as a game in which they choose a leaf."""
        leaves = list(filter(None, map(attrgetter("payoffs"), self.nodes)))
        return tuple(
            Game(np.fromiter(map(itemgetter(player), leaves), object, len(leaves)))
            for player in range(len(self.players))
        )

    @cached_property
    def _columns(self) -> NodeColumns:
        return columns_of(self.nodes, self.infosets)

    @cached_property
    def _choices_after(self) -> list[dict[int, tuple[int, int, int]]]:
        """For each history of one player's own moves, the information sets that can come next.

        Each has the history that its first action leads to, its number, and its number of actions.
        The players' empty histories come first, and the others as a depth-first walk meets them.
        """
        following: list[dict[int, tuple[int, int, int]]] = [{} for _ in self.players]
        histories_at: list[tuple[int, ...]] = []
        for node in self.nodes:
            histories = histories_at[node.parent] if histories_at else tuple(range(len(following)))
            if node.parent >= 0 and (mover := (above := self.nodes[node.parent]).mover) >= 0:
                history = following[histories[mover]][above.infoset][0] + node.action
                histories = (*histories[:mover], history, *histories[mover + 1 :])
            histories_at.append(histories)
            if node.mover >= 0 and node.infoset not in (known := following[histories[node.mover]]):
                width = len(self.infosets[node.mover][node.infoset].actions)
                known[node.infoset] = len(following), node.infoset, width
                following.extend({} for _ in range(width))
        return following

    @cached_property
    def plan_counts(self) -> tuple[int, ...]:
        """Each player's number of reduced strategies; a bound from above if one forgets."""
        plans = [1] * len(self._choices_after)
        for history in reversed(range(len(plans))):
            for first, _, width in self._choices_after[history].values():
                plans[history] *= sum(plans[first : first + width])
        return tuple(
            min(reduced, math.prod(len(infoset.actions) for infoset in own))
            for reduced, own in zip(plans, self.infosets, strict=False)
        )

    def require_room_for_table(self) -> None:
        try:
            check_strategic_form(self.plan_counts, list(map(len, self.infosets)))
        except GameTooLargeError as error:
            remedy = "or solve the tree itself, with grm.solve_tree"
            if not self.has_perfect_recall:
                remedy = f"the tree has imperfect recall: {_TOO_LARGE_AND_FORGETFUL}"
            raise GameTooLargeError(f"{error}; {remedy}") from None

    def fits_a_table(self) -> bool:
        try:
            self.require_room_for_table()
        except GameTooLargeError:
            return False
        return True

    def require_perfect_recall(self) -> None:
        if self.forgetful_infoset is not None:
            player, number = self.forgetful_infoset
            remedy = "use grm.solve, which mixes over the strategic form"
            raise ValueError(
                f"the tree has imperfect recall: at {self.infoset_name(player, number)}, "
                f"{self.players[player]} has forgotten an earlier move or observation, so no "
                f"behaviour profile need be an equilibrium; "
                f"{remedy if self.fits_a_table() else _TOO_LARGE_AND_FORGETFUL}"
            )

    def infoset_name(self, player: int, number: int) -> str:
        label = self.infosets[player][number].label
        return f"information set {number + 1}" + (f" ({label})" if label else "")

    def __getstate__(self) -> dict[str, Any]:
        names = [*self.__dataclass_fields__, "notes"]
        return {"version": 2} | {name: getattr(self, name) for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: value for name, value in state.items() if name != "version"})

    def __repr__(self) -> str:
        title = f"{self.title!r}, " if self.title else ""
        return f"Tree({title}{len(self.nodes):,} nodes, players={self.players})"

    def _sections(self, full: bool) -> list[Section]:
        key = f"A tree of {counted(len(self.nodes), 'node')}; payoffs of {listed(self.players)}."
        outline = tree_outline(self.players, self.infosets, self.nodes, branch_names(self), full)
        return [*self._heading(), key, *outline]


def node_columns(tree: Tree) -> NodeColumns:
    return tree._columns


def hidden_nodes(tree: Tree) -> int:
    """Count the players' nodes beyond one for each information set."""
    return sum(node.mover >= 0 for node in tree.nodes) - sum(map(len, tree.infosets))


def children_of(tree: Tree) -> list[list[int]]:
    """Return each node's children, in the order of its actions."""
    children: list[list[int]] = [[] for _ in tree.nodes]
    for number, node in enumerate(tree.nodes[1:], 1):
        children[node.parent].append(number)
    return children


def actions_at(tree: Tree) -> list[tuple[str, ...]]:
    """Return the labels of each node's actions. Any of them may be empty."""
    widths, chances = Counter(node.parent for node in tree.nodes), iter(tree.chance_actions)
    actions: list[tuple[str, ...]] = [()] * len(tree.nodes)
    for number, node in enumerate(tree.nodes):
        if node.mover == CHANCE:
            actions[number] = next(chances, ("",) * widths[number])
        elif node.mover != LEAF:
            actions[number] = tree.infosets[node.mover][node.infoset].actions
    return actions


def branch_names(tree: Tree) -> list[str]:
    """Name the action that leads to each node."""
    actions = actions_at(tree)
    return ["", *(action_name(actions[node.parent], node.action) for node in tree.nodes[1:])]


def moves_to(tree: Tree, names: Sequence[str], node: int) -> list[str]:
    """Return the actions that lead to a node, given the `branch_names`."""
    moves = []
    while node:
        moves.append(names[node])
        node = tree.nodes[node].parent
    return moves[::-1]


def built_tree(builder: TreeBuilder, title: str = "", description: str = "") -> Tree:
    infosets, nodes = tuple(map(tuple, builder.infosets)), tuple(builder.nodes)
    return Tree(builder.players, infosets, nodes, title, description, tuple(builder.chance_actions))
