"""The equilibria that are known so far, their components, and the bounds that are proved."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock

from .faces import Face
from .krawczyk import Root
from .projection import are_joined, holds

# Where two faces meet, each may find the same point. It is shown once.
_ALIKE = 5e-5


class Component(NamedTuple):
    """Whole flat profiles: the members that show its extent, and its bounds."""

    members: Floats
    low: Floats
    high: Floats
    sign: int | None


def box_of(points: Floats, margin: Floats | float = 0.0) -> Floats:
    """A box is a vector of upper bounds: on the weights, and then on their negatives."""
    return np.concatenate([points + margin, margin - points], axis=-1)


class Components:
    """Equilibria go by number. A regular one has its index as its `sign`, and any other 0."""

    def __init__(self, size: int) -> None:
        self.points, self.bounds = np.empty((1, size)), np.empty((1, 2 * size))
        self.labels, self.signs = np.empty((2, 1), np.int64)
        self.shown: set[int] = set()
        self._count, self._tried = 0, set[tuple[object, ...]]()

    def add(self, places: Ints, point: Floats, root: Root | None = None) -> int:
        if (number := self._count) == len(self.points):
            self.points, self.bounds = (np.vstack([own, own]) for own in (self.points, self.bounds))
            self.labels, self.signs = np.tile([self.labels, self.signs], 2)
        self.points[number], self.bounds[number] = 0.0, 0.0
        self.points[number, places] = point
        self.bounds[number, self.sides(places)] = box_of(point, root.error if root else 0.0)
        self.labels[number], self.signs[number] = number, root.sign if root else 0
        self._count += 1
        return number

    def sides(self, places: Ints) -> Ints:
        return np.append(places, places + self.points.shape[1])

    def irregular(self) -> Floats:
        return self.points[np.flatnonzero(self.signs[: self._count] == 0)]

    def on(self, face: Face) -> list[int]:
        """Return those that use only this face's strategies, which are all best responses."""
        points = self.points[: self._count]
        (within,) = np.nonzero(~np.delete(points, face.places, axis=1).any(axis=1))
        members: list[int] = within[holds(face, points[within][:, face.places])].tolist()
        return members

    def groups(self, members: list[int]) -> list[Ints]:
        order = np.argsort(labels := self.labels[members], kind="stable")
        breaks = np.flatnonzero(np.diff(labels[order])) + 1
        return np.split(np.array(members)[order], breaks) if members else []

    def with_whom(self, member: int) -> Ints:
        return np.flatnonzero(self.labels[: self._count] == self.labels[member])

    def join(self, face: Face, some: list[int], members: list[int], clock: Clock) -> None:
        """Seek paths on the face, from `some` of its members to the nearest of other components."""
        labels, points = self.labels, self.points
        groups = self.groups([each for each in members if not self.signs[each]])
        for one in some if len(groups) > 1 else ():
            for group in groups:
                if self.signs[one] or labels[group[0]] == labels[one]:
                    continue
                other = group[((points[group] - points[one]) ** 2).sum(axis=1).argmin()]
                if (pair := (face.support, *sorted([one, other]))) not in self._tried:
                    clock.check()
                    self._tried.add(pair)
                    if are_joined(face, *points[[one, other]][:, face.places]):
                        labels[labels == labels[one]] = labels[other]

    def __iter__(self) -> Iterator[Component]:
        for own in self.groups(list(range(self._count))):
            high, low = np.split(self.bounds[own].max(axis=0), 2)
            points = self.points[[each for each in own.tolist() if each in self.shown] or own[:1]]
            is_new = [
                np.abs(points[:place] - point).max(axis=1).min(initial=1) > _ALIKE
                for place, point in enumerate(points)
            ]
            yield Component(points[is_new], np.abs(low), high, int(self.signs[own[0]]) or None)
