"""A tree cut at the roots of its subgames. Solving the pieces from the leaves up is what makes an
answer subgame perfect, and it keeps each system small."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from grm_adapters import Tree
from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.tree import children_of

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


class Subgames:
    def __init__(self, tree: Tree) -> None:
        nodes = tree.nodes
        self._tree, self.children = tree, children_of(tree)
        spans: dict[tuple[int, int], tuple[int, int]] = {}
        for number, node in enumerate(nodes):
            if node.mover >= 0:
                key = node.mover, node.infoset
                spans[key] = spans.get(key, (number,))[0], number
        # A subtree is a run of numbers. It is a subgame if its information sets stay in that run.
        last, low, high = (list(range(len(nodes))) for _ in range(3))
        self.is_root = [False] * len(nodes)
        for number in reversed(range(len(nodes))):
            first, final = spans.get((nodes[number].mover, nodes[number].infoset), (number, number))
            low[number], high[number] = min(low[number], first), max(high[number], final)
            self.is_root[number] = low[number] >= number and high[number] <= last[number]
            if (parent := nodes[number].parent) >= 0:
                last[parent] = max(last[parent], last[number])
                low[parent] = min(low[parent], low[number])
                high[parent] = max(high[parent], high[number])

    def roots(self) -> Iterator[int]:
        """Yield the roots that are no leaves, each after those below it."""
        for number in reversed(range(len(self.is_root))):
            if self.is_root[number] and self._tree.nodes[number].mover != LEAF:
                yield number

    def is_one_move(self, root: int) -> bool:
        return all(self.is_root[child] for child in self.children[root])

    def longest_chain(self) -> int:
        """Count the pieces of more than one move that a play can pass through."""
        counts: list[int] = []
        for number, node in enumerate(self._tree.nodes):
            above = counts[node.parent] if number else 0
            begins = self.is_root[number] and not self.is_one_move(number)
            counts.append(above + 1 if begins else above)
        return max(counts)

    def piece(self, root: int) -> Piece:
        nodes, choices, ends = self._tree.nodes, dict[tuple[int, int], Choice](), []
        levels = {NO_MOVE: 0}
        pending = [End(root, Fraction(1), 0, (NO_MOVE,) * len(self._tree.players))]
        while pending:
            number, odds, zeros, moves = here = pending.pop()
            node, below = nodes[number], self.children[number]
            if number != root and self.is_root[number]:
                ends.append(here)
            elif node.mover == CHANCE:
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
