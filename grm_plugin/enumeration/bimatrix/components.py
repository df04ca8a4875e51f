"""How extreme equilibria hang together (Avis et al., 2010).

Each is an edge between two strategies. Connected edges form a component, and every maximal
biclique spans a convex set of equilibria. Sets are given by the positions of their members.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from grm_plugin.runtime.clock import Clock

Pair = tuple[Hashable, Hashable]


def connected(pairs: Sequence[Pair]) -> list[list[int]]:
    touching: dict[tuple[int, Hashable], list[int]] = defaultdict(list)
    for number, pair in enumerate(pairs):
        for end in enumerate(pair):
            touching[end].append(number)
    components, placed = [], set()
    for first in range(len(pairs)):
        if first not in placed:
            placed.add(first)
            members = [first]
            for member in members:
                for end in enumerate(pairs[member]):
                    new = [each for each in touching.pop(end, []) if each not in placed]
                    placed.update(new)
                    members += new
            components.append(sorted(members))
    return components


def bicliques(pairs: Sequence[Pair], component: Sequence[int], clock: Clock) -> list[list[int]]:
    """One side of a maximal biclique is an intersection of neighbourhoods."""
    numbers: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)
    for number in component:
        numbers[pairs[number][0]][pairs[number][1]] = number
    sides: set[frozenset[Hashable]] = set()
    for partners in {frozenset(own) for own in numbers.values()}:
        clock.check()
        sides |= {partners, *(partners & side for side in sides)}
    found = []
    for side in filter(None, sides):
        clock.check()
        rows = (own for own in numbers.values() if own.keys() >= side)
        found.append(sorted(own[partner] for own in rows for partner in side))
    return sorted(found)
