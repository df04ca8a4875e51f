"""A subgame's outcomes, written in terms of those of the subgames below it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .polytopes import Point, mixture

# By player and information set, a weight for each action in use. They need not sum to 1.
Play = dict[tuple[int, int], dict[int, Any]]


@dataclass(eq=False, slots=True)
class Outcome:
    """What the subgame at `node` pays. It stands for `count` outcomes that pay alike.

    Without `ways`, the subgame has this one outcome, and how it is played is settled.
    Payoffs that are irrational are known to within `error`.
    """

    node: int
    payoffs: tuple[Any, ...]
    ways: Sequence["Way"] = ()
    count: int = 1
    error: Any = 0


class Way(NamedTuple):
    """How play goes on to the next subgames, and what would happen in those that it avoids."""

    parts: Sequence[tuple[Any, Outcome]]
    play: Play = {}  # noqa: RUF012
    threats: Sequence[Outcome] = ()
    stage: str = ""


class Family(NamedTuple):
    """Outcomes whose mixtures cover a connected set of them. If `is_convex`, each is one."""

    members: Sequence[Outcome]
    is_convex: bool = True


# The subgames that play passes: the chance of getting there, the outcome, and the way from there.
Course = list[tuple[Any, Outcome, Way | None]]


def weighted_sum(parts: Iterable[tuple[Any, Sequence[Any]]]) -> tuple[Any, ...]:
    paid = [payoffs if p == 1 else [p * each for each in payoffs] for p, payoffs in parts]
    return tuple(paid[0] if len(paid) == 1 else map(sum, zip(*paid, strict=True)))


def reached_by(node: int, way: Way, error: Any = 0) -> Outcome:
    payoffs = weighted_sum((chance, each.payoffs) for chance, each in way.parts)
    count = math.prod(each.count for _, each in way.parts)
    return Outcome(node, payoffs, [way], count, error + sum(each.error for _, each in way.parts))


def members_of(families: Iterable[Family]) -> list[Outcome]:
    return list(dict.fromkeys(each for family in families for each in family.members))


def by_payoffs(families: Iterable[Family]) -> list[Family]:
    """Only payoffs matter to pure play above, so their number sets the work."""
    alike = defaultdict(list)
    for each in members_of(families):
        alike[each.payoffs].append(each)
    merged = (
        Outcome(own[0].node, paid, [w for o in own for w in o.ways], sum(o.count for o in own))
        for paid, own in alike.items()
    )
    return [Family([each]) for each in merged]


def courses(outcome: Outcome) -> Iterator[Course]:
    """Yield each outcome that it stands for. Linked pairs spare copying, and any depth will do."""
    begun: list[Any] = [(((1, outcome), None), None)]
    while begun:
        ahead, behind = begun.pop()
        if ahead is None:
            course = []
            while behind:
                step, behind = behind
                course.append(step)
            yield course[::-1]
            continue
        (chance, at), ahead = ahead
        for way in reversed(at.ways or [None]):
            later = ahead
            for share, part in way.parts if way else ():
                later = (chance * share, part), later
            begun.append((later, ((chance, at, way), behind)))


def as_point(outcome: Outcome) -> Point:
    """Return the chances of the settled subgames in which play ends."""
    return mixture((p, [(at.node, 1)]) for p, at, way in next(courses(outcome)) if way is None)


def on_the_path(course: Course) -> tuple[Play, list[Outcome]]:
    """Return the play, and one threat for each subgame that it avoids."""
    play: Play = {}
    threats = {}
    for chance, _, way in course:
        for infoset, weights in way.play.items() if way else ():
            total = play.setdefault(infoset, {})
            for action, weight in weights.items():
                total[action] = total.get(action, 0) + chance * weight
        threats.update({each.node: each for each in way.threats} if way else {})
    passed = {at.node for _, at, _ in course}
    return play, [each for node, each in threats.items() if node not in passed and each.ways]


def whole_play(outcome: Outcome) -> Play:
    """Return play, in every subgame below, that has one of these outcomes."""
    play: Play = {}
    pending = [outcome]
    while pending:
        own, threats = on_the_path(next(courses(pending.pop())))
        play |= own
        pending += threats
    return play
