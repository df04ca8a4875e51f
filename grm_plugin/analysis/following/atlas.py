"""The branches that have been traced so far, with their checked points."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from grm_adapters import Floats
from grm_validation.metrics import SAME_DISTANCE

from ..refining.view import View
from .events import SAME_CORNER, Stop
from .family import SAME_POSITION, Family
from .stretch import Stretch
from .tracing import Node, Tracer


class Atlas:
    """Every branch that passes one of the `stations` has a stop there."""

    def __init__(self, family: Family) -> None:
        self._family, self.stations = family, family.positions
        self._traces: list[tuple[View, list[Stop], list[Stop]]] = []
        self._known: dict[int, list[Floats]] = defaultdict(list)
        self._sign = 1.0 if family.values[-1] >= family.values[0] else -1.0
        # Positions where a branch could not be followed further, and where a check failed.
        self.dead_ends: list[float] = []
        self.unchecked: list[float] = []

    def paths(self) -> Iterator[tuple[View, list[Stop]]]:
        """Yield each branch's stops, so that it runs as the values do."""
        for view, onward, back in self._traces:
            stops = back[:0:-1] + onward
            is_reversed = (stops[-1].position - stops[0].position) * self._sign < 0
            yield view, stops[::-1] if is_reversed else stops

    def known_at(self, position: float) -> list[Floats]:
        place = round(position / SAME_CORNER)
        return [x for near in (place - 1, place, place + 1) for x in self._known.get(near, ())]

    def has_passed(self, view: View, x: Floats, position: float) -> bool:
        whole = view.whole(x)
        return any(np.abs(whole - each).max() <= SAME_DISTANCE for each in self.known_at(position))

    def trace(self, view: View, x: Floats, position: float, is_start: bool) -> None:
        """Follow the branch through an equilibrium. From a start at an end, one way in will do."""
        is_start &= position in (self._family.low, self._family.high)
        stretch = Stretch(self._family, view)
        first = self._stop(stretch, position, x, False)
        self._traces.append((view, *(halves := ([first], [first]))))
        self._record(view, first)
        ways = Tracer(stretch).both_ways(np.append(x, position), self._sign)
        for stops, nodes in zip(halves, ways, strict=False):
            self._extend(stretch, stops, nodes)
            if len(stops) > 1 and not stops[-1].is_beyond(first):
                # A closed loop, which has met only itself.
                stops[0] = stops[-1] = self._stop(stretch, position, x, True)
                break
            if is_start and any(each.position != position for each in stops):
                break
        if len(halves[0]) == 1:
            self.dead_ends.append(position)

    def _record(self, view: View, stop: Stop) -> None:
        self._known[round(stop.position / SAME_CORNER)].append(view.whole(stop.x))

    def _extend(self, stretch: Stretch, stops: list[Stop], nodes: Iterator[Node]) -> None:
        """Go on until the range ends, or some branch has been here before."""
        view = stretch.view
        for node in nodes:
            value = stops[-1].position * self._family.unit
            self._family.options.clock.status = f"branch {len(self._traces):,}, at {value:.4g}"
            for stop in self._stops_to(stretch, stops[-1], node):
                stops.append(stop)
                # A continuum at a station may be crossed anywhere, so only its corners count.
                is_arrival = stop.position in self.stations and stop.position != stops[-2].position
                if stop.is_corner or is_arrival:
                    if stop.is_beyond(stops[-2]) and self.has_passed(view, stop.x, stop.position):
                        stops[-1] = stop._replace(is_meeting=stop.is_corner)
                        return
                    self._record(view, stop)
        if len(stops) > 1 and stops[-1].position not in stretch.bounds:
            self.dead_ends.append(stops[-1].position)

    def _stops_to(self, stretch: Stretch, last: Stop, node: Node) -> Iterator[Stop]:
        """Yield those at the stations on the way to a node, and then its own."""
        x, position = node.here.x, node.here.point.item(-1)
        if abs(position - last.position) < SAME_POSITION:
            position = last.position
        else:
            position = float(np.clip(self._family.snapped(position), *stretch.bounds))
        low, high = sorted((last.position, position))
        passed = self.stations[(low < self.stations) & (self.stations < high)]
        for station in passed[:: 1 if position == high else -1].tolist():
            guess = last.x + (station - last.position) / (position - last.position) * (x - last.x)
            here = stretch.held(np.append(guess, station), node.support)
            yield self._stop(stretch, station, here.x if here else guess, False)
        is_corner = bool(node.spent.any())
        is_notable = is_corner or node.is_crossed or node.is_level or position in stretch.bounds
        stop = self._stop(stretch, position, x, is_notable)
        yield stop._replace(is_corner=is_corner, is_meeting=node.is_crossed)

    def _stop(self, stretch: Stretch, position: float, x: Floats, is_notable: bool) -> Stop:
        if not (is_notable or position in self._family.positions):
            return Stop(position, x)
        found = stretch.view_at(position).solution(x, "continuation", x)
        if not found.converged and position in self._family.positions:
            self.unchecked.append(position)
        return Stop(position, x, found if found.converged else None)
