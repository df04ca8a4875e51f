"""The outcomes of a subgame that is one move, of a player or of chance, before other subgames."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, product
from typing import Any

from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom

from .polytopes import crossings, maximal
from .room import FEW, Room
from .ways import Family, Outcome, Way, as_point, by_payoffs, members_of, reached_by


def family_size(family: Family) -> int:
    return len(family.members)


def after_chance(
    node: int, chances: Sequence[Fraction], below: Sequence[list[Family]], pure: bool, room: Room
) -> list[Family]:
    """Branches are added one at a time, so that equal sums merge before they multiply."""
    threats = [own[0].members[0] for p, own in zip(chances, below, strict=True) if not p]
    branches = [(p, own) for p, own in zip(chances, below, strict=True) if p]
    share, first = branches.pop()
    so_far = [
        Family([reached_by(node, Way([(share, o)], {}, threats)) for o in members], is_convex)
        for members, is_convex in first
    ]
    made = 0
    while branches:
        made += (size := sum(map(family_size, so_far)))
        if size >= FEW and made > room.most:
            room.overflow()
            rest = reached_by(node, Way([(p, own[0].members[0]) for p, own in branches]))
            branches = [(Fraction(1), [Family([rest])])]
        so_far = room.some(_added(node, so_far, *branches.pop(), room), family_size)
        so_far = by_payoffs(so_far) if pure else so_far
    return so_far


def _added(
    node: int, so_far: list[Family], share: Fraction, families: list[Family], room: Room
) -> Iterator[Family]:
    for one, other in product(so_far, families):
        pairs = room.some(product(one.members, other.members))
        members = [reached_by(node, Way([(1, first), (share, second)])) for first, second in pairs]
        yield Family(members, one.is_convex and other.is_convex)


class Move:
    """An action can be taken if it pays as much as each other one does at its worst."""

    def __init__(self, node: int, player: int, infoset: int, room: Room) -> None:
        self._node, self._player, self._infoset, self._room = node, player, infoset, room

    def outcomes(self, below: Sequence[list[Family]], pure: bool) -> Iterator[Family]:
        if not pure and any(self._near_ties(below)):
            self._room.doubt_ties()
        worst = [min(members_of(families), key=self._paid) for families in below]
        least, threats = max(map(self._paid, worst)), [each for each in worst if each.ways]

        @functools.cache
        def taking(action: int, after: Outcome) -> Outcome:
            play = {(self._player, self._infoset): {action: 1}}
            return reached_by(self._node, Way([(1, after)], play, threats, "backward-induction"))

        kept = (
            (action, Family([taking(action, each) for each in members], family.is_convex))
            for action, families in enumerate(below)
            for family in families
            if (members := self._at_least(family, least))
        )
        return (family for _, family in kept) if pure else self._with_mixtures(list(kept))

    def _paid(self, outcome: Outcome) -> Any:
        return outcome.payoffs[self._player]

    def _near_ties(self, below: Sequence[list[Family]]) -> Iterator[bool]:
        """Could what an action pays reach, within its error, what another action pays?"""
        if any(each.error for own in below for each in members_of(own)):
            spans = [list(map(self._span, own)) for own in below]
            for one, other in combinations(spans, 2):
                self._room.clock.check()
                for (low, high, error), (least, most, doubt) in product(one, other):
                    yield 0 < error + doubt >= max(low - most, least - high)

    def _span(self, family: Family) -> tuple[Any, Any, Any]:
        paid = list(map(self._paid, family.members))
        return min(paid), max(paid), max(each.error for each in family.members)

    def _at_least(self, family: Family, level: Any) -> list[Outcome]:
        members, paid = family.members, [self._paid(each) for each in family.members]
        kept = [each for each, own in zip(members, paid, strict=True) if own >= level]
        if not min(paid) < level < max(paid):
            return kept
        if not family.is_convex:
            self._room.lose_continuum()
            return kept
        try:
            heights = [own - level for own in paid]
            edges = crossings(list(map(as_point, members)), heights, self._room.clock).values()
        except OutOfRoom:
            self._room.lose_continuum()
            return kept
        ways = (Way([(share, members[j]), (1 - share, members[k])]) for j, k, share in edges)
        return kept + [reached_by(members[0].node, way) for way in ways]

    def _with_mixtures(self, kept: list[tuple[int, Family]]) -> Iterator[Family]:
        """The player may mix between actions wherever they pay the same."""
        flat, sloped = defaultdict[Any, list[tuple[int, Family]]](list), []
        for action, family in kept:
            low, high, _ = self._span(family)
            if low == high:
                flat[low].append((action, family))
            else:
                sloped.append((low, high, action, family))
                yield family
        for level in dict.fromkeys([*flat, *(end for each in sloped for end in each[:2])]):
            self._room.clock.check()
            touching = [each for each in sloped if each[0] <= level <= each[1]]
            tied = flat[level] + [(action, family) for _, _, action, family in touching]
            if len({action for action, _ in tied}) == 1:
                yield from (family for _, family in flat[level])
                continue
            yield from self._joins(tied, level)
            rising = [(action, family) for _, high, action, family in touching if level < high]
            if len({action for action, _ in rising}) > 1:
                # Payoffs that rise together make a curved set.
                yield Family(members_of(family for _, family in rising), False)

    def _joins(self, tied: list[tuple[int, Family]], level: Any) -> Iterator[Family]:
        slices = defaultdict(list)
        for action, family in tied:
            at_level = self._at_least(family, level) if family.is_convex else []
            slices[action].append([each for each in at_level if self._paid(each) == level])
        choices = list(filter(None, map(maximal, slices.values())))
        is_few = math.prod(map(len, choices)) <= FEW
        joined = product(*choices) if is_few else zip(chain(*choices))
        yield from (Family(list(chain(*parts))) for parts in joined if parts)
        if not (is_few and all(family.is_convex for _, family in tied)):
            yield Family(members_of(family for _, family in tied), False)
