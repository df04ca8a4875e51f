"""What `all_equilibria` and `equilibria` return."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, overload

import numpy as np

from grm_adapters import Profile, StrategicGame, get_limits
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.sections import Section, Shown, counted, cut_short, heading
from grm_plugin.search.solution import (
    COLUMNS,
    Solution,
    frame_rows,
    headline,
    notes_on,
    strategy_table,
)

# As many as a 4x4 game without ties can have.
_MOST_SHOWN = 15
_BYTES_PER_EQUILIBRIUM = 2000
# (low, high)
Bounds = tuple[Profile, Profile]
_TableOf = Callable[[Solution], list[Section]]


class _Listing(Shown, Sequence[Solution]):
    def to_frame(self) -> Any:
        """Return the solutions' frames as one, after a column that numbers them from 1."""
        rows = ((number, *row) for number, each in enumerate(self, 1) for row in frame_rows(each))
        return new_frame(["equilibrium", *COLUMNS], rows)

    def _sections(self, full: bool) -> list[Section]:
        most = len(self) if full else _MOST_SHOWN
        return listing_sections(self, lambda each: strategy_table(each, full), most)


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(_Listing):
    """A sequence of checked equilibria. For two players: the extreme ones, in Fractions.

    Attributes
    ----------
    complete
        True only when it is proved that every equilibrium is listed, or lies within the `bounds`
        of a component. After ``pure=True`` it speaks of the pure ones.
    components
        The connected sets of equilibria, each as its members in this list.
    convex_sets
        The maximal convex sets, likewise. Every mixture of one's members is an equilibrium, and
        when the list is complete there are no others. Empty where they could not be worked out.
    """

    solutions: tuple[Solution, ...]
    complete: bool
    components: tuple[tuple[Solution, ...], ...]
    convex_sets: tuple[tuple[Solution, ...], ...] = ()
    # Where the members alone do not give them.
    _bounds: tuple[Bounds, ...] = ()
    _kind: str = "Extreme equilibria"
    # Where a proof fell short: what stopped it, if not time or memory, and how far it got.
    _obstacle: str = ""
    _settled: float | None = None

    @cached_property
    def bounds(self) -> tuple[Bounds, ...]:
        """For each component, two profiles: the least and the most that it has of each weight."""
        return self._bounds or tuple(map(span, self.components))

    @property
    def rounding_undone(self) -> bool:
        """Whether floats were read as the simple numbers that they are within rounding of."""
        return any(each.rounding_undone for each in self.solutions)

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | Sequence[Solution]:
        return self.solutions[index]

    def __len__(self) -> int:
        return len(self.solutions)

    def __repr__(self) -> str:
        head = f"{len(self)} in {len(self.components)} component(s), complete={self.complete}"
        return f"Equilibria({head}{', rounding_undone=True' if self.rounding_undone else ''})"


class DistinctEquilibria(list[Solution], _Listing):
    """A list of checked equilibria, which may not be all of them."""


def most_equilibria(game: StrategicGame) -> int:
    """Return how many the memory limit has room for."""
    return get_limits().max_record_bytes // (_BYTES_PER_EQUILIBRIUM + 16 * sum(game.shape))


def span(members: Sequence[Solution]) -> Bounds:
    return extremes(each.profile for each in members)


def extremes(profiles: Iterable[Profile]) -> Bounds:
    by_player = list(zip(*profiles, strict=True))
    low, high = (tuple(end(own, axis=0) for own in by_player) for end in (np.min, np.max))
    return low, high


def with_members(found: Equilibria, changed: Callable[[Solution], Solution]) -> Equilibria:
    new = {each: changed(each) for each in found}
    components, convex_sets = (
        tuple(tuple(map(new.__getitem__, members)) for members in groups)
        for groups in (found.components, found.convex_sets)
    )
    return replace(
        found, solutions=tuple(new.values()), components=components, convex_sets=convex_sets
    )


def share_settled(found: Equilibria) -> str:
    """Rounded down, so that it never reads as all."""
    return (
        ""
        if found._settled is None
        else f"{int(1000 * found._settled) / 10:g}% of the supports are settled"
    )


def listing_sections(found: Sequence[Solution], table_of: _TableOf, most: int) -> list[Section]:
    """Show the first `most` equilibria."""
    sections = [*heading(found[0].title if found else ""), _summary(found), *notes_on(*found)]
    openings = dict(_continua(found, most)) if isinstance(found, Equilibria) else {}
    for number, each in enumerate(found[:most], 1):
        sections += [*openings.get(each, ()), headline(each, number), *table_of(each)]
    cut = [cut_short(f"the first {most} of {len(found):,} equilibria")] * (most < len(found))
    return [*sections, *cut]


def _summary(found: Sequence[Solution]) -> str:
    if not isinstance(found, Equilibria):
        return f"Distinct equilibria found: {len(found)}. There may be others."
    count = f"{len(found)}, in {counted(len(found.components), 'component')}"
    if found.complete:
        return f"{found._kind}: {count}. The list is complete."
    settled = share_settled(found)
    return f"Equilibria found: {count}. There may be others{f': {settled}' * bool(settled)}."


def _continua(found: Equilibria, most: int) -> Iterator[tuple[Solution, list[Section]]]:
    """Yield the first member of each component that is more than a point, and what to say of it."""
    numbers = {each: number for number, each in enumerate(found, 1)}
    convex_sets = [[numbers[each] for each in convex] for convex in found.convex_sets]
    for place, component in enumerate(found.components[:most], 1):
        if any(each.in_continuum for each in component):
            first, last = numbers[component[0]], numbers[component[-1]]
            which = f"equilibria {first} to {last}" if first < last else f"equilibrium {first}"
            lines = [
                f"Every mixture of {', '.join(map(str, members))} is an equilibrium."
                for members in convex_sets
                if first <= members[0] <= last
            ]
            lines = lines[:most] if most < len(found) else lines
            ranges = _ranges(component[0], *found._bounds[place - 1]) if found._bounds else []
            yield component[0], [f"Component {place}: a continuum, with {which}.", *lines, *ranges]


def _ranges(member: Solution, low: Profile, high: Profile) -> list[Section]:
    rows = [
        (player, label, f"{least:.3f}", f"{most:.3f}")
        for player, *own in zip(member.players, member.strategies, low, high, strict=True)
        for label, least, most in zip(*own, strict=True)
        if round(least, 3) < round(most, 3)
    ]
    return [[("player", "strategy", "from", "to"), *rows]] if rows else []
