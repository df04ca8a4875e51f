"""Small polytopes, given by their corners in exact numbers. No coordinate is negative."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, TypeVar

import numpy as np

from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import Tableau

Member = TypeVar("Member")
# The coordinates that are not zero, as pairs of a name and a value.
Point = frozenset[tuple[Any, Any]]
# Telling corners from other points takes time that grows with the square of their number.
_MOST_POINTS = 2000


def pure_points(choices: Sequence[Sequence[Any]]) -> list[Point]:
    """Return the corners of a product of simplices."""
    if math.prod(map(len, choices)) > _MOST_POINTS:
        raise OutOfRoom
    return [frozenset((name, 1) for name in names) for names in product(*choices)]


def height(point: Point, normal: dict[Any, Any]) -> Any:
    return sum(value * normal[name] for name, value in point if name in normal)


def cut(
    points: list[Point], normal: dict[Any, Any], clock: Clock, flat: bool = False
) -> list[Point]:
    """Return the corners of the part whose height is not negative; if `flat`, is zero."""
    heights = [height(point, normal) for point in points]
    kept = [p for p, own in zip(points, heights, strict=True) if own == 0 or (own > 0 and not flat)]
    return kept + list(crossings(points, heights, clock))


def crossings(
    points: Sequence[Point], heights: Sequence[Any], clock: Clock
) -> dict[Point, tuple[int, int, Fraction]]:
    """Return where edges cross the height zero: their ends, and the share of the upper one."""
    above, below = ([j for j, own in enumerate(heights) if sign * own > 0] for sign in (1, -1))
    if len(above) * len(below) > _MOST_POINTS:
        raise OutOfRoom
    found = {}
    for upper, lower in product(above, below):
        share = Fraction(heights[lower], heights[lower] - heights[upper])
        mixed = {name: share * value for name, value in points[upper]}
        for name, value in points[lower]:
            mixed[name] = mixed.get(name, 0) + (1 - share) * value
        found[frozenset(mixed.items())] = upper, lower, share
    level = [point for point, own in zip(points, heights, strict=True) if own == 0]
    new = corners([*level, *found], clock) if len(found) + len(level) > 2 and found else found
    return {point: found[point] for point in new if point in found and point not in level}


def corners(points: Iterable[Point], clock: Clock) -> list[Point]:
    """Drop each point that is a mixture of others."""
    supports = {point: {name for name, _ in point} for point in points}
    for point, support in list(supports.items()):
        clock.check()
        others = [dict(p) for p, own in supports.items() if own <= support and p is not point]
        rows = [[*(other.get(name, 0) for other in others), value] for name, value in point]
        if len(others) > 1 and solution([*rows, [1] * (len(others) + 1)], clock):
            del supports[point]
    return list(supports)


def solution(rows: Sequence[Sequence[Any]], clock: Clock) -> list[Fraction] | None:
    """Solve equations in unknowns that are not negative. A row ends with its right-hand side."""
    whole = np.array([over_one_denominator(np.array(row, dtype=object))[0] for row in rows])
    whole[whole[:, -1] < 0] *= -1
    tableau, width = Tableau(whole[:, :-1], whole[:, -1].tolist()), whole.shape[1] - 1
    if not tableau.bring_to_zero(range(width, width + len(rows)), clock):
        return None
    levels = tableau.levels()
    return [levels.get(j, Fraction(0)) for j in range(width)]


def maximal(groups: Iterable[Sequence[Member]]) -> list[Sequence[Member]]:
    """Drop each group that is empty or lies within another."""
    distinct = {frozenset(group): group for group in groups if group}
    holding: dict[Member, list[frozenset[Member]]] = {}
    for group in distinct:
        for member in group:
            holding.setdefault(member, []).append(group)
    return [own for key, own in distinct.items() if not any(key < more for more in holding[own[0]])]
