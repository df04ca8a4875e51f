"""The components of equilibria: members that are checked, and bounds that are proved.

On a face with ties, the members of each component span a box. A cell is done with once all its
equilibria must lie within `_MARGIN` of one box. Until then, it yields a new member or is split.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock

from .faces import MOST_STEPS, Face
from .krawczyk import Root, lone_root
from .projection import are_joined, holds, projected
from .relaxation import Relaxation

# How far bounds may lie outside the members. Floats blur a root of high order by a quarter of it.
_MARGIN = 9e-4
# Bounds so near are not worth tightening.
_EXACT = 1e-9
# Krawczyk's test is not worth trying on a wider box.
_SMALL_BOX = 0.02
# A box may hide another component, which these starts inside the face are to find.
_STARTS = 3
# After so many cells of one face, a box takes in its component's members on other faces too.
_CELLS_IN_DETAIL = 100
# A few seconds' worth. Few faces that need more cells end at all.
_MOST_CELLS = 3000
# Once a face has failed, the list cannot be complete, and the others get only these.
_FEW_CELLS = 2 * _CELLS_IN_DETAIL


class Component(NamedTuple):
    """Whole flat profiles: the members that show its extent, and its bounds."""

    members: Floats
    low: Floats
    high: Floats
    sign: int | None


class Components:
    """Boxes are vectors of upper bounds: on the weights, and then on their negatives."""

    def __init__(self, size: int) -> None:
        self._points, self._count = np.empty((16, size)), 0
        # For each point: its component, its index or else 0, and the bounds that it answers for.
        self._labels, self._signs = np.empty((2, 16), np.int64)
        self._bounds = np.empty((16, 2 * size))
        self._shown: set[int] = set()
        self._most_cells, self._in_detail = _MOST_CELLS, True
        self._apart: set[tuple[object, ...]] = set()

    def add(self, places: Ints, point: Floats, root: Root | None, shown: bool = True) -> int:
        if (number := self._count) == len(self._points):
            self._points, self._bounds = (np.vstack([a, a]) for a in (self._points, self._bounds))
            self._labels, self._signs = np.tile([self._labels, self._signs], 2)
        self._points[number], self._bounds[number] = 0.0, 0.0
        self._points[number, places], self._labels[number] = point, number
        self._signs[number], self._count = root.sign if root else 0, number + 1
        self._bounds[number, self._sides(places)] = _box(point) + (
            np.tile(root.error, 2) if root else 0
        )
        self._shown |= {number} if shown else set()
        return number

    def _sides(self, places: Ints) -> Ints:
        return np.append(places, places + self._points.shape[1])

    @np.errstate(all="ignore")
    def enclose(self, face: Face, cells: list[Floats], clock: Clock) -> bool:
        """Bring all equilibria in these cells within bounds, and tell whether that succeeded."""
        members, random = self._members(face), np.random.default_rng(0)
        self._join(face, members, members, clock)
        for number in range(_STARTS):
            shares = face.normalized(random.exponential(size=len(face.owners)))
            self._grow(face, members, face.mixed(cells[number % len(cells)], shares), clock, True)
        waiting = deque((cell, 0) for cell in cells)
        for number in range(self._most_cells):
            self._in_detail = number < _CELLS_IN_DETAIL
            if not waiting or waiting[0][1] > MOST_STEPS:
                break
            clock.check()
            cell, depth = waiting.popleft()
            waiting += ((half, depth + 1) for half in self._settle(face, members, cell, clock))
        for own in self._groups(members):
            ends = _box(self._points[own][:, face.places]).round(9).argmax(axis=0)
            self._shown.update(own[ends].tolist())
        self._most_cells = _FEW_CELLS if waiting else self._most_cells
        return not waiting

    def _settle(self, face: Face, members: list[int], cell: Floats, clock: Clock) -> list[Floats]:
        """Return the cell's halves, unless it is empty or within a box."""
        low, high = face.hull(cell)
        extent, size = np.append(high, -low), len(low)
        relaxation, joints, points = (
            Relaxation(face, cell),
            dict[int, Floats](),
            dict[int, Floats](),
        )
        leaders, boxes, margins = self._boxes(face, members)
        # Bound the side that lies furthest outside the likeliest box, until that is no guess.
        while True:
            spanned = _box(np.array([*points.values()])).max(axis=0) if points else extent
            nearest = int((spanned - boxes).max(axis=1).argmin())
            side = int((extent - boxes[nearest]).argmax())
            excess = extent[side] - boxes[nearest, side]
            if excess < min(margins[nearest], _EXACT):
                break
            if side not in joints:
                if not (reach := relaxation.reach(side % size, 1 if side < size else -1)):
                    return []
                extent[side], joints[side] = min(extent[side], reach.limit), reach.joint
                points[side] = relaxation.point(reach.joint)
            elif excess > margins[nearest] / 4 and self._grow(face, members, points[side], clock):
                leaders, boxes, margins = self._boxes(face, members)
            else:
                break
        if excess < margins[nearest]:
            place = leaders[nearest], self._sides(face.places)
            self._bounds[place] = np.maximum(self._bounds[place], extent)
            return []
        if excess < _SMALL_BOX and (root := lone_root(face, -extent[size:], extent[:size])):
            self._add_root(face, members, root)
            return []
        spanned[side] = extent[side]
        return relaxation.parts(joints[side], int((spanned[:size] + spanned[size:]).argmax()))

    def _grow(
        self, face: Face, members: list[int], start: Floats, clock: Clock, inside: bool = False
    ) -> bool:
        """Add the equilibrium near `start`, if it is new: outside every box, or else `inside`."""
        clock.check()
        if (point := projected(face, start)) is None:
            return False
        if root := lone_root(face, point, point):
            return self._add_root(face, members, root)
        _, boxes, margins = self._boxes(face, members)
        if inside:
            boxes, margins = _box(self._points[members][:, face.places]), np.array(_MARGIN)
        if ((_box(point) - boxes).max(axis=1) < margins / 4).any():
            return False
        # Where a component ends on the border, it may meet another.
        is_near_border = ((point > 0) & (point < _MARGIN)).any()
        for each in projected(face, point, _MARGIN) if is_near_border else None, point:
            if each is not None:
                members.append(self.add(face.places, each, None, shown=False))
                self._join(face, members[-1:], members, clock)
        return True

    def _add_root(self, face: Face, members: list[int], root: Root) -> bool:
        known = self._bounds[members][self._signs[members] != 0][:, self._sides(face.places)]
        if (_box(root.point) - np.tile(root.error, 2) <= known).all(axis=1).any():
            return False
        members.append(self.add(face.places, root.point, root))
        return True

    @np.errstate(all="ignore")
    def join_on(self, face: Face, clock: Clock) -> None:
        """Members that were found on other faces since may join this one's."""
        members = self._members(face)
        self._join(face, members, members, clock)

    def _join(self, face: Face, some: list[int], members: list[int], clock: Clock) -> None:
        labels, points = self._labels, self._points
        tied = [each for each in members if not self._signs[each]]
        groups = self._groups(tied)
        for one in set(some).intersection(tied) if len(groups) > 1 else ():
            for group in groups:
                if labels[group[0]] != labels[one]:
                    other = group[((points[group] - points[one]) ** 2).sum(axis=1).argmin()]
                    if (pair := (face.support, *sorted([one, other]))) not in self._apart:
                        clock.check()
                        self._apart.add(pair)
                        if are_joined(face, *points[[one, other]][:, face.places]):
                            labels[labels == labels[one]] = labels[other]

    def _members(self, face: Face) -> list[int]:
        """Return the points that use only this face's strategies, which are all best responses."""
        points = self._points[: self._count]
        (within,) = np.nonzero(~np.delete(points, face.places, axis=1).any(axis=1))
        members: list[int] = within[holds(face, points[within][:, face.places])].tolist()
        return members

    def _groups(self, members: list[int]) -> list[Ints]:
        order = np.argsort(labels := self._labels[members], kind="stable")
        breaks = np.flatnonzero(np.diff(labels[order])) + 1
        return np.split(np.array(members)[order], breaks) if members else []

    def _boxes(self, face: Face, members: list[int]) -> tuple[list[int], Floats, Floats]:
        """Return each component's first member on the face, box and margin; and one empty box."""
        groups = self._groups(members)
        leaders, empty = [own[0] for own in groups], np.full(2 * len(face.places), -2.0)
        if not self._in_detail:
            groups = [
                np.flatnonzero(self._labels[: self._count] == self._labels[j]) for j in leaders
            ]
        boxes = [_box(self._points[own][:, face.places]).max(axis=0) for own in groups]
        margins = np.where(self._signs[leaders], -math.inf, _MARGIN)
        return leaders, np.array([*boxes, empty]), np.append(margins, -math.inf)

    def __iter__(self) -> Iterator[Component]:
        for own in self._groups(list(range(self._count))):
            high, low = np.split(self._bounds[own].max(axis=0), 2)
            shown = [each for each in own.tolist() if each in self._shown] or own[:1]
            yield Component(
                self._points[shown], np.abs(low), high, int(self._signs[own[0]]) or None
            )


def _box(points: Floats) -> Floats:
    return np.concatenate([points, -points], axis=-1)
