"""What `follow` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from grm_adapters import Floats
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.brief import brief
from grm_adapters.forms.showing.sections import (
    MORE,
    Section,
    Shown,
    counted,
    cut_short,
    heading,
    named,
)
from grm_plugin.search import solution
from grm_plugin.trees import solution as tree_solution

Source = Literal["start", "all_equilibria", "solve"]
SUPPORT, FOLD = "support", "fold"
_MOST_ROWS, _WIDEST = 15, 40


class Event(NamedTuple):
    """A `value` at which a support changes (`kind` is "support") or branches meet ("fold")."""

    value: float
    kind: str
    detail: str


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """One curve of equilibria, in order along it. Round a fold, its values turn back.

    Attributes
    ----------
    values, solutions
        The given values that it passes, and those of its events, each with a checked equilibrium.
    continua
        The values at which it runs through a continuum, and so has a row of points.
    """

    values: Floats
    solutions: tuple[Any, ...]
    continua: tuple[float, ...] = ()

    def __repr__(self) -> str:
        ends = f"from {self.values[0]:.6g} to {self.values[-1]:.6g}"
        return f"Branch({counted(len(self.values), 'point')}, {ends})"


@dataclass(frozen=True, eq=False, repr=False)
class Branches(Shown):
    """Equilibria as a game changes. There is no proof that no other branch exists.

    Attributes
    ----------
    branches, events
        Each `Branch`, and each `Event` in the order of their values.
    source
        What was followed: the ``"start"``, the lists of ``"all_equilibria"``, or ``"solve"``.
    stopped
        ``"timeout"`` if time ran out, and else ``"converged"``.
    jumps
        The values at which the game itself jumps. Branches end there.
    dead_ends, unchecked
        The values beyond which a branch could not be followed, and those at which a point is left
        out since floats did not bring it within tolerance.
    """

    branches: tuple[Branch, ...]
    events: tuple[Event, ...]
    source: Source
    stopped: str
    jumps: tuple[float, ...] = ()
    dead_ends: tuple[float, ...] = ()
    unchecked: tuple[float, ...] = ()
    # At how many values a complete list was made.
    _lists: int = 0

    def to_frame(self) -> Any:
        """Return the solutions' frames as one, after columns for the branch, point and value.

        Branches and their points are numbered from 1. The last column has the player's payoff.
        """
        kind, rows = frame_kind(self), []
        for number, branch in enumerate(self.branches, 1):
            for point, each in enumerate(branch.solutions):
                paid = dict(zip(each.players, each.payoffs, strict=True))
                lead = number, point + 1, branch.values[point]
                rows += [(*lead, *row, paid[row[0]]) for row in kind.frame_rows(each)]
        return new_frame(["branch", "point", "value", *kind.COLUMNS, "payoff"], rows)

    def __repr__(self) -> str:
        counts = f"branches={len(self.branches)}, events={len(self.events)}"
        return f"Branches({counts}, source={self.source!r}, stopped={self.stopped!r})"

    def _sections(self, full: bool) -> list[Section]:
        followed = {
            "start": "Followed from the start.",
            "all_equilibria": f"Followed all that all_equilibria lists at {self._lists:,} values.",
            "solve": "Followed what solve finds, since no complete list comes quickly.",
        }[self.source]
        title = heading(self.branches[0].solutions[0].title) if self.branches else []
        continua = sorted(at for each in self.branches for at in each.continua)
        branches = [
            (str(number), *_ends(each, full)) for number, each in enumerate(self.branches, 1)
        ]
        events = [(f"{value:.7g}", kind, detail) for value, kind, detail in self.events]
        return [
            *title,
            f"{followed} Each point is a checked equilibrium.",
            *(f"{each[0].upper()}{each[1:]}." for each in troubles(self, full)),
            *_table(("branch", "points", "from", "play there", "to", "play there"), branches, full),
            *(_table(("value", "event", "what happens"), events, full) or ["There is no event."]),
            *[f"A continuum of equilibria stands at {_listed(continua, full)}."] * bool(continua),
        ]


def frame_kind(found: Branches) -> Any:
    """Return the module whose `COLUMNS` and `frame_rows` suit the solutions."""
    firsts = (each.solutions[0] for each in found.branches)
    return tree_solution if isinstance(next(firsts, None), tree_solution.TreeSolution) else solution


def troubles(found: Branches, full: bool = False) -> Iterator[str]:
    if found.stopped == "timeout":
        yield "time ran out, so this is only what was done by then; raise timeout"
    for values, text in (
        (found.jumps, "the game jumps at {}, and branches end there"),
        (found.dead_ends, "a branch could not be followed beyond {}, where ties may end it"),
        (found.unchecked, "no point within tolerance was found at {}; raise tol"),
    ):
        if values:
            yield text.format(_listed(values, full))


def _listed(values: Any, full: bool) -> str:
    return named(list(dict.fromkeys(f"{value:.6g}" for value in values)), full)


def _ends(branch: Branch, full: bool) -> Iterator[str]:
    yield f"{len(branch.values):,}"
    for end in 0, -1:
        found = branch.solutions[end]
        play = brief(getattr(found, "profile", found.behavior))
        yield f"{branch.values[end]:.7g}"
        yield play if full or len(play) <= _WIDEST else play[: _WIDEST - len(MORE)] + MORE


def _table(header: tuple[str, ...], rows: list[Any], full: bool) -> list[Section]:
    shown = rows if full else rows[:_MOST_ROWS]
    cut = [cut_short(f"{len(shown)} of {len(rows):,} rows")] * (len(shown) < len(rows))
    return [[header, *shown], *cut] if rows else []
