"""The tree form: a game of moves, chance and information sets."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from grm_adapters.support.limits import check_nodes, check_players

from . import labels
from .game import Game

CHANCE, LEAF = -1, -2
TOO_LARGE_AND_FORGETFUL = (
    "only the strategic form of such a tree can be solved, and this one's is too large, so use a "
    "smaller game or one of perfect recall"
)


class InformationSet(NamedTuple):
    label: str
    actions: tuple[str, ...]


class Node(NamedTuple):
    """One node. Nodes are numbered depth first, so a parent comes before its children."""

    # The parent, or -1, and which of its actions leads here.
    parent: int
    action: int
    # A player's number, CHANCE or LEAF; and for a player, which of their information sets.
    mover: int
    infoset: int
    # The chance of this node given its parent; 1 after a player's move.
    probability: Fraction
    # At a leaf, the payoffs, with those of the outcomes on the way to it added in.
    payoffs: tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Tree:
    """An immutable game tree. Make one with `load_tree` or `as_tree`.

    Attributes
    ----------
    infosets
        Per player, the information sets, each with a `label` and its `actions`, in the order in
        which a depth-first walk meets them. That is Gambit's order too.
    """

    players: tuple[str, ...]
    infosets: tuple[tuple[InformationSet, ...], ...]
    nodes: tuple[Node, ...]
    title: str = ""
    description: str = ""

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
        leaves = [node.payoffs for node in self.nodes if node.mover == LEAF]
        return tuple(Game(np.array(own, dtype=object)) for own in zip(*leaves, strict=True))

    def require_perfect_recall(self) -> None:
        if self.forgetful_infoset is not None:
            # That module builds on this one.
            from .strategic_form import fits_a_table

            player, number = self.forgetful_infoset
            remedy = "use grm.solve, which mixes over the strategic form"
            raise ValueError(
                f"the tree has imperfect recall: at {self.infoset_name(player, number)}, "
                f"{self.players[player]} has forgotten an earlier move or observation, so no "
                f"behaviour profile need be an equilibrium; "
                f"{remedy if fits_a_table(self) else TOO_LARGE_AND_FORGETFUL}"
            )

    def infoset_name(self, player: int, number: int) -> str:
        label = self.infosets[player][number].label
        return f"information set {number + 1}" + (f" ({label})" if label else "")

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1} | {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: state[name] for name in self.__dataclass_fields__})

    def __repr__(self) -> str:
        title = f"{self.title!r}, " if self.title else ""
        return f"Tree({title}{len(self.nodes):,} nodes, players={self.players})"


_CERTAIN = Fraction(1)


class TreeBuilder:
    """Takes nodes depth first. `outcome` is paid at a node, on top of those above it."""

    def __init__(self, players: Sequence[str]) -> None:
        check_players(len(players))
        self.players = labels.distinct(players)
        self._nodes: list[Node] = []
        self._infosets: list[list[InformationSet]] = [[] for _ in players]
        self._numbers: list[dict[object, int]] = [{} for _ in players]
        nothing = (Fraction(0),) * len(players)
        # The places still to fill: parent, action, probability and the payoffs so far.
        self._open = [(-1, 0, _CERTAIN, nothing)]
        self._nothing = nothing

    @property
    def complete(self) -> bool:
        return not self._open

    def known(self, player: int, key: object) -> InformationSet | None:
        number = self._numbers[player].get(key)
        return None if number is None else self._infosets[player][number]

    def add_leaf(self, outcome: Sequence[Fraction] = ()) -> None:
        self._add(LEAF, 0, (), outcome)

    def add_chance(
        self, probabilities: Sequence[Fraction], outcome: Sequence[Fraction] = ()
    ) -> None:
        self._add(CHANCE, 0, probabilities, outcome)

    def add_move(
        self, player: int, key: object, infoset: InformationSet, outcome: Sequence[Fraction] = ()
    ) -> None:
        """Nodes of one player with the same `key` form an information set."""
        own = self._infosets[player]
        number = self._numbers[player].setdefault(key, len(own))
        if number == len(own):
            own.append(infoset)
        if len(infoset.actions) != len(own[number].actions):
            raise ValueError(
                f"an information set has {len(infoset.actions)} actions here and "
                f"{len(own[number].actions)} at an earlier node; give its nodes the same actions"
            )
        self._add(player, number, (_CERTAIN,) * len(infoset.actions), outcome)

    def _add(
        self, mover: int, infoset: int, branches: Sequence[Fraction], outcome: Sequence[Fraction]
    ) -> None:
        number = len(self._nodes)
        check_nodes(number + len(self._open) + len(branches), len(self.players))
        parent, action, probability, paid = self._open.pop()
        if outcome and paid is self._nothing:
            paid = tuple(outcome)
        elif outcome:
            paid = tuple(a + b for a, b in zip(paid, outcome, strict=True))
        payoffs = paid if mover == LEAF else ()
        self._nodes.append(Node(parent, action, mover, infoset, probability, payoffs))
        self._open += [(number, j, branches[j], paid) for j in reversed(range(len(branches)))]

    def tree(self, title: str = "", description: str = "") -> Tree:
        infosets = tuple(map(tuple, self._infosets))
        return Tree(self.players, infosets, tuple(self._nodes), title, description)


def exact_chances(given: Sequence[Fraction], rounding: Fraction) -> list[Fraction]:
    """Return probabilities that sum to 1, from ones that may each be off by `rounding`."""
    total = sum(given, Fraction(0))
    if min(given) < 0:
        raise ValueError(f"a chance probability is negative ({min(given)}); correct it")
    if total == 1:
        return list(given)
    if abs(total - 1) > rounding * len(given):
        raise ValueError(
            f"the chance probabilities sum to {float(min(total, Fraction(10**300))):.10g}; "
            f"make them sum to 1"
        )
    simple = [each.limit_denominator(int((0.1 / rounding) ** 0.5) + 3) for each in given]
    if sum(simple) == 1 and all(abs(a - b) <= rounding for a, b in zip(simple, given, strict=True)):
        return simple
    return [each / total for each in given]
