"""The outcomes that have been found so far, each checked by the judge."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from grm_adapters import Behavior, Tree, get_limits
from grm_adapters.forms.behaviors import expected_payoffs, leaf_chances
from grm_plugin.enumeration.bimatrix.components import connected
from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom
from grm_validation.subgame_judge import SubgameJudge

from ..solution import TreeSolution, judged
from .listing import Outcomes
from .polytopes import maximal
from .room import FEW, Room

# What one solution takes to check and to keep: in all, and for each node or information set.
_SECONDS, _SECONDS_PER_NODE = 2e-4, 2e-6
_BYTES, _BYTES_PER_INFOSET, _BYTES_PER_NODE = 2000, 150, 8
# A list that cannot be complete gets about so long.
_QUICK_SECONDS = 1.0
_UNCHECKED = "an answer in floats did not pass its check; raise tol, or pass pure=True"


class Search(Protocol):
    """It has run when it is made, and knows about how many outcomes it has."""

    count: int
    room: Room

    def add_to(self, finds: "Finds") -> None: ...


class Finds:
    def __init__(self, tree: Tree, room: Room, tol: float) -> None:
        self._tree, self.room, self.tol = tree, room, tol
        self.solutions: list[TreeSolution] = []
        self._numbers: dict[object, int] = {}
        self._links: list[tuple[Sequence[int], bool]] = []
        nodes, infosets = len(tree.nodes), sum(map(len, tree.infosets))
        self._seconds_each = _SECONDS + _SECONDS_PER_NODE * nodes
        size = _BYTES + _BYTES_PER_INFOSET * infosets + _BYTES_PER_NODE * nodes
        self._fit = max(1, get_limits().max_record_bytes // size)
        self._most = self._fit

    @cached_property
    def _judge(self) -> SubgameJudge:
        return SubgameJudge(self._tree, rational=True)

    def has_room_for(self, count: int) -> bool:
        return count <= max(1, min(self._fit, self.room.clock.seconds_left / self._seconds_each))

    def take(self, search: Search) -> None:
        """If its outcomes cannot all be listed, only a few are."""
        self._most = self._fit
        if search.room.has_overflowed or not self.has_room_for(search.count):
            self.room.overflow()
            few = min(FEW, math.ceil(_QUICK_SECONDS / self._seconds_each))
            self._most = min(self._fit, len(self.solutions) + few)
        search.add_to(self)

    def add_play(
        self,
        behavior: Behavior,
        method: str,
        completed: Callable[[TreeSolution], TreeSolution] = lambda found: found,
    ) -> int | None:
        """Judge play. Beyond two players the solution holds it in floats."""
        tree, chances = self._tree, leaf_chances(self._tree, behavior)
        if (known := self._numbers.get(self._key(chances))) is not None:
            return known
        payoffs = expected_payoffs(tree, chances)
        if len(tree.players) > 2:
            behavior = tuple(tuple(np.asarray(mixed, float) for mixed in own) for own in behavior)
            payoffs = tuple(map(float, payoffs))
        worst = self._judge.worst_subgame(behavior)
        regret, gain = (float(worst.regret), worst.gain) if worst else (0.0, 0.0)
        found = judged(tree, behavior, payoffs, regret, gain, self.tol, method)
        return self.add(completed(replace(found, _is_best_everywhere=True)), chances)

    def add(self, found: TreeSolution, chances: dict[int, Any] | None = None) -> int | None:
        """Return the number of its outcome, or None if it has not passed its check."""
        if not found.converged:
            self.room.fall_short(_UNCHECKED)
            return None
        key = self._key(chances or leaf_chances(self._tree, found.behavior))
        if key not in self._numbers:
            if len(self.solutions) >= self._most:
                raise OutOfRoom
            if self.solutions:
                self.room.clock.check()
            self._numbers[key] = len(self.solutions)
            self.solutions.append(found)
        return self._numbers[key]

    def _key(self, chances: dict[int, Any]) -> object:
        """An irrational outcome may be found twice, with other last digits."""
        if len(self._tree.players) > 2:
            chances = {leaf: f"{float(chance):.7e}" for leaf, chance in chances.items()}
        return frozenset(chances.items())

    def link(self, numbers: Sequence[int | None], is_convex: bool) -> None:
        """Say that these lie in one continuum, and whether every mixture of them does."""
        self._links.append((sorted({each for each in numbers if each is not None}), is_convex))

    def listing(self, kind: str) -> Outcomes:
        found = self.solutions
        alone = [([number], True) for number in range(len(found))]
        links = [*alone, *(link for link in self._links if len(link[0]) > 1)]
        pairs = [(number, place) for place, (numbers, _) in enumerate(links) for number in numbers]
        joined = [sorted({pairs[j][0] for j in own}) for own in connected(pairs)]
        convex = sorted(maximal(numbers for numbers, is_convex in links if is_convex), key=list)
        components, convex_sets = (
            tuple(tuple(found[j] for j in own) for own in groups) for groups in (joined, convex)
        )
        obstacle = self.room.obstacle
        return Outcomes(
            tuple(found),
            not obstacle,
            components,
            convex_sets,
            (),
            kind,
            obstacle,
            _tree=self._tree,
        )
