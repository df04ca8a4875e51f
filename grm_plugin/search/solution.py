"""What the solver returns."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Rational
from typing import Any, NamedTuple

from grm_adapters import Behavior, Profile
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.labels import NO_LABELS, GivenLabels, numbered, numbered_players
from grm_adapters.forms.showing.brief import brief, brief_vector
from grm_adapters.forms.showing.sections import Section, Shown, heading
from grm_adapters.forms.showing.strategy_tables import profile_table

COLUMNS = ("player", "strategy", "probability")
ROUNDING_UNDONE = "Payoffs within rounding of short decimals or fractions were read as those."
_START = '"start" means that the first guess was already an equilibrium, so GRM took no step.'
_FLAGS = ("in_continuum", "rounding_undone", "moved")
MOVED = (
    "the equilibrium found in floats is not one in exact arithmetic, or is irrational, so the "
    "exact answer is another; if payoffs differ by rounding alone, give them as Fractions, or "
    "leave exact out"
)


class ConvergenceWarning(UserWarning):
    """An answer may fall short of what was asked for, mostly since time ran out."""


def warn(message: str) -> None:
    """Give a `ConvergenceWarning` at the line that called a public function."""
    warnings.warn(message, ConvergenceWarning, stacklevel=3)


Trace = tuple[tuple[str, int, float], ...]


class TraceEntry(NamedTuple):
    """A stage that ran, its work in multiply-adds, and the best regret by the time it last ran."""

    stage: str
    work: int
    regret: float


class Traced:
    """Says what ran and why it ended. An earlier release's pickle has no record of either."""

    regret: float
    converged: bool
    method: str
    _stopped = ""
    _trace: Trace = ()

    @property
    def stopped(self) -> str:
        """One of "converged", "timeout", and "exhausted", when nothing was left to try."""
        return self._stopped or ("converged" if self.converged else "timeout")

    @property
    def trace(self) -> tuple[TraceEntry, ...]:
        """Each stage that ran, in the order of their last turns."""
        alone = [(self.method, vars(self)["_work"], self.regret)] if "_work" in vars(self) else []
        return tuple(map(TraceEntry._make, self._trace or alone))


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Shown, Traced):
    """The best profile found. It is an equilibrium when `converged` is true.

    Attributes
    ----------
    profile, payoffs
        A mixed strategy and an expected payoff per player; Fractions after ``exact=True``.
    regret
        The largest gain that a player has from deviating, over that player's payoff scale,
        recomputed from `profile` and the game's own payoffs.
    gain
        The largest such gain in the game's own units.
    converged
        ``regret <= tol``, and nothing else.
    method
        The stage that produced the profile, such as ``"grm+pivoting"``.
    approximation, steps
        GRM's own best point, from which the finish set out, and how many steps GRM took.
    attempts
        The number of starts that were tried.
    in_continuum
        In a list of equilibria: this one was seen to lie in a continuum of them.
    index
        From `all_equilibria`: +1 or -1 where the equilibrium is regular. Otherwise None.
    rounding_undone
        Some floats were read as the short decimals or simple fractions that they are within
        rounding of. The other fields then speak of that game.
    moved
        After ``exact=True``: the answer in floats had no exact equilibrium beside it, and this is
        another.
    distance
        From `refine`: how far this lies from the profile that was given. Otherwise None.
    stopped, trace
        Why the search ended, and what ran.
    behavior
        For a tree of perfect recall, the same play as `solve_tree` gives it. Otherwise None.
    title, players, strategies
        The game's labels.
    """

    profile: Profile
    payoffs: tuple[Any, ...]
    regret: float
    converged: bool
    method: str
    approximation: Profile
    steps: int
    attempts: int
    gain: float = math.nan
    in_continuum: bool = False
    rounding_undone: bool = False
    moved: bool = False
    # Not the game itself, which may be large, and would travel with every result.
    _labels: GivenLabels = NO_LABELS
    behavior: Behavior | None = None
    _stopped: str = ""
    _trace: Trace = ()
    # That of an answer's one stage, where there is no trace. A tuple would slow a batch by half.
    _work: int = 0
    index: int | None = None
    distance: float | None = None

    @property
    def title(self) -> str:
        return self._labels[0]

    @property
    def players(self) -> tuple[str, ...]:
        return self._labels[1] or numbered_players(len(self.profile))

    @property
    def strategies(self) -> tuple[tuple[str, ...], ...]:
        return self._labels[2] or tuple(numbered(len(own)) for own in self.profile)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame of player, strategy and probability, which is a float."""
        return new_frame(COLUMNS, frame_rows(self))

    def _sections(self, full: bool) -> list[Section]:
        return solution_sections(self, strategy_table(self, full))

    def __repr__(self) -> str:
        flags = [f", {name}=True" for name in _FLAGS if getattr(self, name)]
        flags += [] if self.distance is None else [f", distance={self.distance:.2g}"]
        return (
            f"Solution(profile={brief(self.profile)}, payoffs={brief_vector(self.payoffs)}, "
            f"regret={self.regret:.2g}, converged={self.converged}, method={self.method!r}"
            f"{''.join(flags)})"
        )


def is_exact(found: Any) -> bool:
    """Tell whether an answer of any kind is in Fractions."""
    return isinstance(found.payoffs[0], Rational)


def headline(found: Traced, number: int | None = None) -> str:
    kind = "Equilibrium" if found.converged else "NOT CONVERGED, best profile so far"
    kind += "" if number is None else f" {number}"
    line = f"{kind}: regret {found.regret:.2g}, found by {found.method}"
    if (distance := getattr(found, "distance", None)) is not None:
        none = f"NOT CONVERGED, none found nearby: the given profile has regret {found.regret:.2g}"
        return f"{line}, at distance {distance:.2g} from the given one" if found.converged else none
    if index := getattr(found, "index", None):
        return f"{line}; its index is {index:+}"
    in_continuum = getattr(found, "in_continuum", False)
    return f"{line}; it lies in a continuum of equilibria" if in_continuum else line


def stage_notes(*found: Traced) -> list[str]:
    """Explain the one stage whose name is not that of a method."""
    from_start = (each.converged and "start" in re.split("[+, ]", each.method) for each in found)
    return [_START] if any(from_start) else []


def trace_sections(found: Traced) -> list[Section]:
    rows = [(stage, f"{work:,}", f"{regret:.2g}") for stage, work, regret in found.trace]
    return [[("stage", "work", "best regret so far"), *rows], f"Stopped: {found.stopped}."]


def solution_sections(found: Solution, table: list[Section]) -> list[Section]:
    return [*heading(found.title), headline(found), *notes_on(found), *table]


def strategy_table(found: Solution, full: bool) -> list[Section]:
    return profile_table(found.players, found.strategies, found.profile, found.payoffs, full)


def notes_on(*found: Solution) -> list[str]:
    return stage_notes(*found) + [ROUNDING_UNDONE] * any(each.rounding_undone for each in found)


def frame_rows(found: Any) -> Iterator[tuple[str, str, float]]:
    for player, labels, weights in zip(found.players, found.strategies, found.profile, strict=True):
        for label, weight in zip(labels, weights, strict=True):
            yield player, label, float(weight)


@dataclass(frozen=True)
class Failure:
    """Stands in `solve_many`'s list for a game that raised `error`."""

    error: Exception
    converged: bool = False
