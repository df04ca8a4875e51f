"""Small polytopes, given by their corners in exact numbers. No coordinate is negative."""

import math
import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, product
from typing import Any, TypeVar

import numpy as np

from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import Tableau

Member = TypeVar("Member")
# The coordinates that are not zero, as pairs of a name and a value.
Point = frozenset[tuple[Any, Any]]
# What each coordinate adds to a point's height.
Normal = dict[Any, Any]
# The work grows with the square of the points: of a polytope, and that are tested as mixtures.
_MOST_POINTS, _MOST_CROSSINGS = 20_000, 2000


def height(point: Point, normal: Normal) -> Any:
    return sum(value * normal[name] for name, value in point if name in normal)


def mixture(parts: Iterable[tuple[Any, Iterable[tuple[Any, Any]]]]) -> Point:
    mixed: dict[Any, Any] = {}
    for share, point in parts:
        for name, value in point:
            mixed[name] = mixed.get(name, 0) + share * value
    return frozenset(mixed.items())


def vertices(
    simplices: Sequence[Sequence[Any]], zero: list[Normal], positive: list[Normal], clock: Clock
) -> list[Point]:
    """Cut a product of simplices by conditions on heights: the double description method.

    A name that is in no simplex can take any size. Rays are whole numbers, led by their scale.
    """
    sums = [dict.fromkeys(own, 1) | {None: -1} for own in simplices]
    names = list(dict.fromkeys(chain([None], *sums, *zero, *positive)))
    # Each ray has a bit for each condition that it meets with room to spare.
    rays = {1 << j: ray for j, ray in enumerate(np.eye(len(names), dtype=int).tolist())}
    for number, normal in enumerate([*sums, *zero, *positive]):
        row = over_one_denominator(np.array([normal.get(name, 0) for name in names], object))[0]
        whole = row.tolist()
        heights = {bits: sum(map(operator.mul, whole, ray)) for bits, ray in rays.items()}
        above, below = ([bits for bits, own in heights.items() if s * own > 0] for s in (1, -1))
        kept = {bits: ray for bits, ray in rays.items() if not heights[bits]}
        if number >= len(sums) + len(zero):
            kept |= {bits | 1 << len(names) + number: rays[bits] for bits in above}
        for upper in above:
            clock.check()
            for lower in below:
                # The ends of an edge share enough tight conditions, and no third ray has them all.
                both = upper | lower
                if both.bit_count() <= number + 2 and sum(not j & ~both for j in rays) == 2:
                    pairs = zip(rays[upper], rays[lower], strict=True)
                    ray = [heights[upper] * b - heights[lower] * a for a, b in pairs]
                    common = math.gcd(*ray)
                    kept[both] = [each // common for each in ray]
            if len(kept) > _MOST_POINTS:
                raise OutOfRoom
        rays = kept
    return [
        frozenset((name, Fraction(x, scale)) for name, x in zip(names[1:], ray, strict=True) if x)
        for scale, *ray in rays.values()
        if scale
    ]


def crossings(
    points: Sequence[Point], heights: Sequence[Any], clock: Clock
) -> dict[Point, tuple[int, int, Fraction]]:
    """Return where edges cross the height zero: their ends, and the share of the upper one."""
    above, below = ([j for j, own in enumerate(heights) if sign * own > 0] for sign in (1, -1))
    if len(above) * len(below) > _MOST_CROSSINGS:
        raise OutOfRoom
    found = {}
    for upper, lower in product(above, below):
        share = Fraction(heights[lower], heights[lower] - heights[upper])
        found[mixture([(share, points[upper]), (1 - share, points[lower])])] = upper, lower, share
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
        if len(others) > 1 and _is_solvable([*rows, [1] * (len(others) + 1)], clock):
            del supports[point]
    return list(supports)


def _is_solvable(rows: Sequence[Sequence[Any]], clock: Clock) -> bool:
    """The unknowns are not negative, and a row ends with its right-hand side."""
    whole = np.array([over_one_denominator(np.array(row, dtype=object))[0] for row in rows])
    whole[whole[:, -1] < 0] *= -1
    tableau, width = Tableau(whole[:, :-1], whole[:, -1].tolist()), whole.shape[1] - 1
    return tableau.bring_to_zero(range(width, width + len(rows)), clock)


def maximal(groups: Iterable[Sequence[Member]]) -> list[Sequence[Member]]:
    """Drop each group that is empty or lies within another."""
    distinct = {frozenset(group): group for group in groups if group}
    holding: dict[Member, list[frozenset[Member]]] = {}
    for group in distinct:
        for member in group:
            holding.setdefault(member, []).append(group)
    return [own for key, own in distinct.items() if not any(key < more for more in holding[own[0]])]
