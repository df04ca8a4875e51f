"""The list for three or more players: regular equilibria first, and then the faces with ties."""

import contextlib
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from grm_adapters import Floats, Ints, split
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.solution import Solution
from grm_plugin.tables.dominance import flat_positions
from grm_plugin.tables.problem import Problem

from ..listing import Bounds, most_equilibria
from .components import Component, Components
from .enclosing import Enclosure
from .faces import Face, Support, losses_of
from .krawczyk import Root
from .supports import MOST_LEFTOVERS, Supports, count_supports

# For one face: a few seconds' worth, since few that need more end at all. Once one has failed, the
# list cannot be complete, and the others get fewer.
_MOST_CELLS, _FEW_CELLS = 3000, 200


class Proof:
    """`kept` holds the strategies that outlast strict dominance."""

    def __init__(
        self, problem: Problem, kept: Sequence[Ints], clock: Clock, executor: Executor | None
    ) -> None:
        self._problem, self._clock = problem, clock
        self._places, self._losses = (
            flat_positions(kept, problem.game.shape),
            losses_of(problem.game, kept, clock),
        )
        self._supports, self._total = (
            Supports(self._losses, executor),
            count_supports(self._losses.shape[1:]),
        )
        self._components: Components | None = None
        self._faces: list[Support] = []
        self._examined = self._enclosed = 0
        self.has_ended = False

    @property
    def settled(self) -> float:
        """The share of the supports whose equilibria are all known."""
        return (self._supports.settled + self._enclosed) / self._total

    def advance(self, until: Clock) -> None:
        """Go on until that clock runs out, or the memory."""
        room = most_equilibria(self._problem.game) - (self._losses == 0).all(axis=0).sum()
        with contextlib.suppress(OutOfTime):
            while not self.has_ended and self._supports.stored <= room and until.running():
                self._clock.check()
                if self._components:
                    self._enclose_next(self._components)
                elif not self._supports.advance(until):
                    self._components = self._isolated()
                    self._faces = sorted(self._supports.tied, key=_order)
                if self._clock.shows_progress:
                    self._clock.status = f"{self.settled:.0%} of the supports settled"

    def _isolated(self) -> Components:
        """Return the pure equilibria and the regular ones, each on its own."""
        shape, is_best = self._losses.shape[1:], self._losses == 0
        components, starts = Components(sum(shape)), np.cumsum([0, *shape[:-1]])
        is_strict = np.ones(shape, dtype=bool)
        for player, own in enumerate(is_best):
            is_strict &= own.sum(axis=player, keepdims=True) == 1
        strict = Root(np.ones(len(shape)), np.zeros(len(shape)), 1)
        for cell in np.argwhere(is_best.all(axis=0)):
            root = strict if is_strict[*cell] else None
            components.shown.add(components.add(starts + cell, strict.point, root))
        for support, mixed in sorted(self._supports.roots(), key=lambda each: _order(each[0])):
            components.add(flat_positions(list(map(np.array, support)), shape), mixed.point, mixed)
        return components

    @np.errstate(all="ignore")
    def _enclose_next(self, components: Components) -> None:
        if self._examined < len(self._faces):
            face = Face(self._losses, support := self._faces[self._examined])
            cells = sorted(self._supports.tied[support], key=np.ndarray.tolist)
            cells = cells if len(cells) <= MOST_LEFTOVERS else [face.whole_cell()]
            most = _MOST_CELLS if self._enclosed == self._examined else _FEW_CELLS
            self._enclosed += Enclosure(components, face, self._clock).run(cells, most)
            self._examined += 1
            return
        # Members that were found on later faces may join those of earlier ones, searched or not.
        points = (split(point, self._losses.shape[1:]) for point in components.irregular())
        used = {tuple(tuple(np.flatnonzero(own).tolist()) for own in each) for each in points}
        for support in sorted(used.union(self._faces), key=_order):
            self._clock.check()
            members = components.on(face := Face(self._losses, support))
            components.join(face, members, members, self._clock)
        self.has_ended = True

    def components(self) -> Iterator[tuple[list[Solution], Bounds]]:
        """Yield what is known so far. Every member has had its regret recomputed."""
        shape = self._problem.game.shape
        for each in sorted(self._components or self._isolated(), key=_first_used):
            members = [self._solution(point, each) for point in each.members]
            yield (
                members,
                (split(self._whole(each.low), shape), split(self._whole(each.high), shape)),
            )

    def _solution(self, point: Floats, component: Component) -> Solution:
        is_pure, flat = np.count_nonzero(point) == len(self._losses), self._whole(point)
        method = "pure-enumeration" if is_pure else "support-enumeration"
        found = self._problem.solution(flat, method, flat, 0, 1)
        return replace(found, index=component.sign, in_continuum=len(component.members) > 1)

    def _whole(self, point: Floats) -> Floats:
        flat = np.zeros(self._problem.starts[-1])
        flat[self._places] = point
        return flat


def _order(support: Support) -> tuple[int, Support]:
    return sum(map(len, support)), support


def _first_used(component: Component) -> tuple[int, list[int]]:
    used = np.flatnonzero(component.members[0]).tolist()
    return len(used), used
