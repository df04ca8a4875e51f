"""What `all_equilibria` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import overload

from grm_plugin.solving.solution import Solution

_MOST_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Sequence[Solution]):
    """A sequence of checked equilibria. For two players: the extreme ones, in Fractions.

    Attributes
    ----------
    complete
        True only when it is proved that none is missing.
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
        head += ", rounding_undone=True" if self.rounding_undone else ""
        lines = [f"  {each!r}" for each in self.solutions[:_MOST_SHOWN]]
        more = ["  ..."] if len(self) > _MOST_SHOWN else []
        return "\n".join([f"Equilibria({head})", *lines, *more])


def with_rounding_undone(found: Equilibria) -> Equilibria:
    marked = {each: replace(each, rounding_undone=True) for each in found}
    components, convex_sets = (
        tuple(tuple(map(marked.__getitem__, members)) for members in groups)
        for groups in (found.components, found.convex_sets)
    )
    return Equilibria(tuple(marked.values()), found.complete, components, convex_sets)
