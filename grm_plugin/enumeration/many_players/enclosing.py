"""Bringing all equilibria of a face with ties within the bounds of components.

On the face, the members of each component span a box. A cell is done with once its equilibria must
all lie within `_MARGIN` of one box. Until then, it yields a new member or is cut down.
"""

import math
from collections import deque

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock

from .components import Components, box_of
from .faces import MOST_STEPS, Face
from .krawczyk import Root, lone_root
from .projection import projected
from .relaxation import Reach, Relaxation

# How far bounds may lie outside the members. Floats blur a root of high order by a quarter of it.
_MARGIN = 9e-4
# Bounds so near are not worth tightening.
_EXACT = 1e-9
# Krawczyk's test is not worth trying on a wider box.
_SMALL_BOX = 0.02
# A box may hide another component, which these starts inside the face are to find.
_STARTS = 3
# After so many cells, a box takes in its component's members on other faces too.
_CELLS_IN_DETAIL = 100


class Enclosure:
    def __init__(self, components: Components, face: Face, clock: Clock) -> None:
        self._known, self._face, self._clock = components, face, clock
        self._members, self._sides = components.on(face), components.sides(face.places)
        self._cells = 0

    def run(self, cells: list[Floats], most_cells: int) -> bool:
        """Tell whether all equilibria in these cells have been enclosed."""
        known, face, random = self._known, self._face, np.random.default_rng(0)
        known.join(face, self._members, self._members, self._clock)
        # Where one player mixes, the equilibria are a convex set, which hides nothing.
        for number in range(_STARTS * (sum(count > 1 for count in face.counts) > 1)):
            shares = face.normalized(random.exponential(size=len(face.owners)))
            start = face.mixed(cells[number % len(cells)], shares)
            self._grow(start, self._spans(self._members))
        waiting = deque((cell, 0) for cell in cells)
        while waiting and self._cells < most_cells and waiting[0][1] < MOST_STEPS:
            self._clock.check()
            cell, steps = waiting.popleft()
            waiting += ((part, steps + 1) for part in self._unsettled_parts(cell))
            self._cells += 1
        for own in known.groups(self._members):
            known.shown.update(own[self._spans(own).round(9).argmax(axis=0)].tolist())
        return not waiting

    def _unsettled_parts(self, cell: Floats) -> list[Floats]:
        low, high = self._face.hull(cell)
        extent, size = np.append(high, -low), len(low)
        relaxation, reaches = Relaxation(self._face, cell), dict[int, Reach]()
        leaders, boxes, margins = self._boxes()
        # Bound the side that lies furthest outside the likeliest box, until that is no guess.
        while True:
            points = np.array([each.point for each in reaches.values()])
            spanned = box_of(points).max(axis=0) if reaches else extent
            nearest = int((spanned - boxes).max(axis=1).argmin())
            side, margin = int((extent - boxes[nearest]).argmax()), margins[nearest]
            if (excess := extent[side] - boxes[nearest, side]) < min(margin, _EXACT):
                break
            if side not in reaches:
                if not (reach := relaxation.reach(side % size, 1 if side < size else -1)):
                    return []
                extent[side], reaches[side] = min(extent[side], reach.limit), reach
            elif excess > margin / 4 and self._grow(reaches[side].point, boxes[margins > 0]):
                leaders, boxes, margins = self._boxes()
            else:
                break
        if excess < margin:
            np.maximum.at(self._known.bounds[leaders[nearest]], self._sides, extent)
            return []
        if excess < _SMALL_BOX and (root := lone_root(self._face, -extent[size:], extent[:size])):
            self._add_root(root)
            return []
        spanned[side] = extent[side]
        return relaxation.parts(reaches[side], int((spanned[:size] + spanned[size:]).argmax()))

    def _boxes(self) -> tuple[list[int], Floats, Floats]:
        """Return each component's first member, box and margin; and last, an empty box.

        A regular equilibrium has no margin, since only Krawczyk's test settles a cell around it.
        """
        groups = self._known.groups(self._members)
        leaders, empty = [own[0] for own in groups], np.full(len(self._sides), -2.0)
        if self._cells >= _CELLS_IN_DETAIL:
            groups = list(map(self._known.with_whom, leaders))
        boxes = np.array([*(self._spans(own).max(axis=0) for own in groups), empty])
        return leaders, boxes, np.where([*self._known.signs[leaders], 1], -math.inf, _MARGIN)

    def _spans(self, members: Ints | list[int]) -> Floats:
        return box_of(self._known.points[members][:, self._face.places])

    def _grow(self, start: Floats, boxes: Floats) -> bool:
        """Add the equilibrium near `start`, if it is regular and new, or outside these boxes."""
        self._clock.check()
        face, members = self._face, self._members
        if (point := projected(face, start)) is None:
            return False
        if root := lone_root(face, point, point):
            return self._add_root(root)
        if ((box_of(point) - boxes).max(axis=1) < _MARGIN / 4).any():
            return False
        # Where a component ends on the border, it may meet another.
        is_near_border = ((point > 0) & (point < _MARGIN)).any()
        for each in projected(face, point, _MARGIN) if is_near_border else None, point:
            if each is not None:
                members.append(self._known.add(face.places, each))
                self._known.join(face, members[-1:], members, self._clock)
        return True

    def _add_root(self, root: Root) -> bool:
        regular = [each for each in self._members if self._known.signs[each]]
        known = self._known.bounds[regular][:, self._sides]
        if is_new := not (box_of(root.point, -root.error) <= known).all(axis=1).any():
            self._members.append(self._known.add(self._face.places, root.point, root))
        return is_new
