"""What `all_equilibria` returns for a tree with `select`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from grm_adapters import Behavior, Tree
from grm_adapters.forms.behaviors import leaf_chances
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.showing.sections import MORE, MOST_ROWS, Section, cut_short, heading, listed
from grm_adapters.forms.tree import branch_names, moves_to
from grm_plugin.enumeration.listing import Equilibria, extremes
from grm_plugin.search.solution import headline

from ..solution import COLUMNS, TreeSolution, frame_rows, play_sections

# Of the outcomes, those whose whole play is shown; of an outcome's paths; and of a path's moves.
_MOST_IN_FULL, _MOST_PATHS, _MOST_MOVES = 5, 8, 12


@dataclass(frozen=True, eq=False, repr=False)
class Outcomes(Equilibria):
    """One checked `TreeSolution` for each outcome of a tree, which is the chances of its leaves.

    Attributes
    ----------
    complete
        True only when it is proved that every outcome is listed, or is a mixture of the members of
        a component. After ``pure=True`` it speaks of the outcomes of pure equilibria.
    components, convex_sets
        The members that were seen to lie in one continuum; and sets of which every mixture of the
        outcomes is one too.
    """

    solutions: tuple[TreeSolution, ...]  # type: ignore[assignment]
    components: tuple[tuple[TreeSolution, ...], ...]  # type: ignore[assignment]
    convex_sets: tuple[tuple[TreeSolution, ...], ...] = ()  # type: ignore[assignment]
    _tree: Tree = field(kw_only=True)

    @cached_property
    def bounds(self) -> tuple[tuple[Behavior, Behavior], ...]:  # type: ignore[override]
        """For each component, two behaviours: the least and the most that its members have."""
        by_player = (zip(*(each.behavior for each in own), strict=True) for own in self.components)
        return tuple(tuple(zip(*map(extremes, own), strict=True)) for own in by_player)  # type: ignore[misc]

    @property
    def rounding_undone(self) -> bool:
        """False: a tree holds its payoffs exactly."""
        return False

    def to_frame(self) -> Any:
        """Return the solutions' frames as one, after a column that numbers them from 1."""
        numbered = enumerate(self.solutions, 1)
        rows = ((number, *row) for number, each in numbered for row in frame_rows(each))
        return new_frame(["equilibrium", *COLUMNS], rows)

    def __repr__(self) -> str:
        return f"Outcomes({len(self)} {self._kind}, complete={self.complete})"

    @property
    def _summary(self) -> str:
        kind = f"{self._kind.capitalize()} outcomes"
        if self.complete:
            return f"{kind}: {len(self):,}. The list is complete."
        return f"{kind} found: {len(self):,}. There may be others."

    def _sections(self, full: bool) -> list[Section]:
        found, title = self.solutions, heading(self._tree.title)
        sections = [*title, self._summary, *self._table(full), *self._continua(full)]
        for number, each in enumerate(found if full else found[:_MOST_IN_FULL], 1):
            sections += [headline(each, number), *play_sections(each, full)]
        if len(found) > _MOST_IN_FULL and not full:
            sections.append(cut_short(f"the play of {_MOST_IN_FULL} of {len(found):,} outcomes"))
        return sections

    def _table(self, full: bool) -> list[Section]:
        tree, numerals, names = self._tree, Numerals(full), branch_names(self._tree)
        rows = [["outcome", "kind", f"payoffs of {listed(tree.players)}", "path of play", "chance"]]
        for number, each in enumerate(self.solutions, 1):
            if len(rows) > MOST_ROWS and not full:
                rows.append([MORE, "", "", "", ""])
                break
            lead = [
                str(number),
                each.signalling or "",
                ", ".join(map(numerals.answer, each.payoffs)),
            ]
            for place, (leaf, chance) in enumerate(leaf_chances(tree, each.behavior).items()):
                if place == _MOST_PATHS and not full:
                    rows.append([*lead, MORE, ""])
                    break
                path = _path_text(moves_to(tree, names, leaf), full)
                rows.append([*lead, path, numerals.answer(chance)])
                lead = [""] * len(lead)
        used = [j for j in range(len(rows[0])) if any(row[j] for row in rows[1:])]
        return [[[row[j] for j in used] for row in rows], *numerals.notes()] if used else []

    def _continua(self, full: bool) -> Iterator[str]:
        numbers = {each: str(number) for number, each in enumerate(self.solutions, 1)}
        convex = set(self.convex_sets)
        groups = [(own, "lie in one continuum") for own in self.components if own not in convex]
        groups += [(own, "can be mixed in any way") for own in self.convex_sets if len(own) > 1]
        for members, fact in groups if full else groups[:_MOST_PATHS]:
            yield f"Outcomes {listed([numbers[each] for each in members])} {fact}."


def _path_text(moves: Sequence[str], full: bool) -> str:
    if len(moves) > _MOST_MOVES and not full:
        moves = [*moves[: _MOST_MOVES // 2], MORE, *moves[-_MOST_MOVES // 2 :]]
    return " > ".join(moves) or "-"
