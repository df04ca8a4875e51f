"""What happens along a branch, read off its stops."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_adapters.forms.showing.sections import named
from grm_plugin.search.solution import Solution
from grm_validation.metrics import SAME_DISTANCE

from ..refining.linearization import ZERO
from ..refining.view import View
from .result import FOLD, SUPPORT, Branch, Event

# Events of one kind at nearer positions are one.
_SAME_EVENT = 3e-7
# Two branches may locate one corner this far apart.
SAME_CORNER = 1e-8
# Round a fold, weights move by less than this while the parameter seems to stand still.
_LEAST_CONTINUUM = 1e-4


class Stop(NamedTuple):
    position: float
    x: Floats
    # Only a stop at a given value has one, and a stop where something happens.
    solution: Any = None
    is_corner: bool = False
    is_meeting: bool = False

    def is_beyond(self, other: "Stop") -> bool:
        is_later = abs(self.position - other.position) > 2 * SAME_CORNER
        return is_later or bool(np.abs(self.x - other.x).max() > SAME_DISTANCE)


def branch_of(stops: list[Stop], unit: float) -> Branch:
    values, solutions, continua = list[float](), list[Any](), set[float]()
    for position, group in groupby(filter(lambda stop: stop.solution, stops), lambda stop: stop[0]):
        row = list(group)
        if np.ptp([each.x for each in row], axis=0).max(initial=0.0) > _LEAST_CONTINUUM:
            continua.add(position * unit)
            solutions += [_in_continuum(each.solution) for each in row]
        else:
            solutions.append(row[0].solution)
        values += [position * unit] * (len(solutions) - len(values))
    return Branch(np.array(values), tuple(solutions), tuple(sorted(continua)))


def _in_continuum(found: Any) -> Any:
    return replace(found, in_continuum=True) if isinstance(found, Solution) else found


def events_of(paths: Iterable[tuple[View, list[Stop]]], unit: float) -> list[Event]:
    found = [
        (position, kind, f"branch {number}: {detail}")
        for number, path in enumerate(paths, 1)
        for position, kind, detail in _happenings(*path)
    ]
    groups: list[tuple[float, str, list[str]]] = []
    for position, kind, detail in sorted(found, key=lambda each: (each[1], each[0])):
        if not groups or kind != groups[-1][1] or position - groups[-1][0] > _SAME_EVENT:
            groups.append((position, kind, []))
        groups[-1][2].append(detail)
    return sorted(Event(at * unit, kind, named(texts, False)) for at, kind, texts in groups)


def _happenings(view: View, stops: list[Stop]) -> Iterator[tuple[float, str, str]]:
    yield from ((each.position, FOLD, "meets another") for each in stops if each.is_meeting)
    used, way, farthest = None, 0.0, stops[0].position
    for a, b in pairwise(stops):
        before, used = used, np.maximum(a.x, b.x) > ZERO
        if before is not None and (changed := np.flatnonzero(before != used).tolist()):
            texts = [(" takes up " if used[j] else " drops ").join(view.labels(j)) for j in changed]
            yield a.position, SUPPORT, named(texts, False)
        step = b.position - farthest
        if way * step < -_SAME_EVENT:
            yield farthest, FOLD, "turns back"
        if way * step > 0 or abs(step) > _SAME_EVENT:
            way, farthest = np.sign(step), b.position
