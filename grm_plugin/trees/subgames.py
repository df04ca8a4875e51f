"""A tree cut at the roots of its subgames. Solving the pieces from the leaves up is what makes an
answer subgame perfect, and it keeps each system small."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Tree
from grm_adapters.forms.node_columns import are_subgame_roots
from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.tree import node_columns

NO_MOVE = -1


class Choice(NamedTuple):
    """An information set in a piece. Its actions are the sequences from `first` on."""

    player: int
    infoset: int
    first: int
    width: int
    # The player's own move before it, and how many they have made.
    parent: int
    level: int

    @property
    def moves(self) -> slice:
        return slice(self.first, self.first + self.width)


class End(NamedTuple):
    """A leaf of a piece: a leaf of the tree, or the root of a subgame."""

    node: int
    # The product of chance's probabilities on the way, but for the zeros; and how many those are.
    odds: Fraction
    zeros: int
    # Each player's last move on the way.
    moves: tuple[int, ...]

    @property
    def chance(self) -> Fraction:
        return Fraction(0) if self.zeros else self.odds


class Piece(NamedTuple):
    choices: list[Choice]
    ends: list[End]

    @property
    def structure(self) -> object:
        """What pieces have in common that differ only in their payoffs."""
        choices = tuple(choice._replace(infoset=0) for choice in self.choices)
        return choices, tuple(end[1:] for end in self.ends)

    def reaches_every_choice(self, behavior: Sequence[Any]) -> bool:
        """Tell whether play from the root does, given each sequence's last probability."""
        played = [*map(bool, behavior), True]
        for choice in self.choices:
            played[choice.moves] = [each and played[choice.parent] for each in played[choice.moves]]
        live = (end for end in self.ends if not end.zeros and all(played[m] for m in end.moves))
        passed = {move for end in live for move in end.moves}
        for choice in reversed(self.choices):
            if passed.isdisjoint(range(choice.first, choice.first + choice.width)):
                return False
            passed.add(choice.parent)
        return True


class Subgames:
    """Unless it is `cut`, the whole tree is one piece."""

    def __init__(self, tree: Tree, cut: bool = True) -> None:
        self._tree, columns = tree, node_columns(tree)
        self._last = columns.last
        self.is_root = (
            are_subgame_roots(columns) if cut else (columns.parent < 0) | (columns.mover == LEAF)
        )
        # The roots of the subgames that are not just one move followed by other subgames.
        self.begins_piece = np.zeros(len(tree.nodes), dtype=bool)
        self.begins_piece[columns.parent[~self.is_root]] = True
        self.begins_piece &= self.is_root
        self.roots = np.flatnonzero(self.is_root & (columns.mover != LEAF))

    def children(self, number: int) -> list[int]:
        found, child, last = [], number + 1, self._last.item(number)
        while child <= last:
            found.append(child)
            child = self._last.item(child) + 1
        return found

    def longest_chain(self) -> int:
        """Count the pieces of more than one move that a play can pass through."""
        ended = np.bincount(self._last[self.begins_piece] + 1, minlength=len(self._last) + 1)
        return int(np.cumsum(self.begins_piece - ended[:-1]).max())

    def piece(self, root: int) -> Piece:
        nodes, choices, ends = self._tree.nodes, dict[tuple[int, int], Choice](), []
        levels = {NO_MOVE: 0}
        pending = [End(root, Fraction(1), 0, (NO_MOVE,) * len(self._tree.players))]
        while pending:
            number, odds, zeros, moves = here = pending.pop()
            if number != root and self.is_root[number]:
                ends.append(here)
                continue
            node, below = nodes[number], self.children(number)
            if node.mover == CHANCE:
                for child in below:
                    chance = nodes[child].probability
                    pending.append(End(child, odds * (chance or 1), zeros + (not chance), moves))
            else:
                mover, key = node.mover, (node.mover, node.infoset)
                if key not in choices:
                    first, level = len(levels) - 1, levels[moves[mover]]
                    choices[key] = Choice(*key, first, len(below), moves[mover], level)
                    levels.update(dict.fromkeys(range(first, first + len(below)), level + 1))
                for move, child in enumerate(below, choices[key].first):
                    after = (*moves[:mover], move, *moves[mover + 1 :])
                    pending.append(End(child, odds, zeros, after))
        return _by_level(list(choices.values()), ends)


def _by_level(choices: list[Choice], ends: list[End]) -> Piece:
    """Number the sequences level by level, so that a pass over a level is one slice."""
    renamed, ordered = {NO_MOVE: NO_MOVE}, []
    for choice in sorted(choices, key=lambda each: each.level):
        first = len(renamed) - 1
        renamed.update({choice.first + j: first + j for j in range(choice.width)})
        ordered.append(choice._replace(first=first, parent=renamed[choice.parent]))
    moved = [End(*end[:3], tuple(renamed[m] for m in end.moves)) for end in ends]
    return Piece(ordered, moved)
