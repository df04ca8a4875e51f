"""The result of a cross-check."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from grm_adapters import Game, Profile, StrategicGame, Tree
from grm_adapters.forms.compact import size_text
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.brief import brief
from grm_adapters.forms.showing.numbers import figure
from grm_adapters.forms.showing.sections import Section, cut_short

from .concepts import JOINT, SUBGAME_PERFECT, an_equilibrium, in_words
from .passing import PassOrFail
from .references import ReferenceRun, left_out_lines

_VERSION = 1
_MOST_SHOWN, _MOST_CANDIDATES = 3, 20
_NO_SAY = "These reference solvers have no say in the verdict."
_ONLY_NASH = "They seek Nash equilibria, which are only some of the correlated ones."
_HEADER = ("candidate", "verdict", "regret", "gain", "distance", "same support", "payoff gap")
_VALID = ("matches a reference", "in a continuum", "found by no reference")


@dataclass(frozen=True, eq=False)
class Nearest:
    """The reference equilibrium nearest to a candidate, in the paper's metric."""

    profile: Profile
    found_by: tuple[str, ...]
    distance: float
    same_support: bool
    payoff_gap: float


@dataclass(frozen=True, eq=False)
class Refined:
    """The equilibrium next to an approximate candidate, with its regret and its distance."""

    profile: Profile
    regret: float
    distance: float


@dataclass(frozen=True, eq=False)
class Candidate:
    """One judged profile. `profile` and `regret` are None if it was no profile of the game.

    Under a correlated concept, `profile` is the joint distribution.
    """

    name: str
    verdict: str
    detail: str
    profile: Profile | None = None
    regret: float | None = None
    payoffs: tuple[float, ...] | None = None
    nearest: Nearest | None = None
    counts: bool = True
    # The largest gain from deviating, in the game's own units.
    gain: float | None = None
    # Sentences on its dominated strategies or actions, which have no say in the verdict.
    notes: tuple[str, ...] = ()
    # Says which scale the regret is over, unless that is the player's range of payoffs.
    scale_note: str = ""
    refined: Refined | None = None

    @property
    def ok(self) -> bool:
        """Whether the recomputed regret is within the tolerance."""
        return self.verdict in _VALID


@dataclass(frozen=True, eq=False, repr=False)
class Report(PassOrFail):
    """Verdicts on the candidates, and findings about the references. It is true if `ok`."""

    game: StrategicGame | Tree
    tol: float
    rational: bool
    candidates: tuple[Candidate, ...]
    references: tuple[ReferenceRun, ...]
    left_out: dict[str, str]
    # Every extreme equilibrium, where that is known, and which each source of candidates lacks.
    complete_list: tuple[Profile, ...] | None = None
    lacking: dict[str, tuple[Profile, ...]] | None = None
    # Sentences on how the candidates came about.
    _remarks: tuple[str, ...] = ()
    concept: str = "nash"

    @property
    def ok(self) -> bool:
        """Whether every candidate that counts is an equilibrium. References have no say."""
        verdicts = [each.ok for each in self.candidates if each.counts]
        return bool(verdicts) and all(verdicts)

    def to_dict(self) -> dict[str, Any]:
        """Return the report as plain data for JSON."""
        game = self.game
        size = {"nodes": len(game.nodes)} if isinstance(game, Tree) else {"shape": list(game.shape)}
        return {
            "version": _VERSION,
            "ok": self.ok,
            "concept": self.concept,
            "tol": self.tol,
            "rational": self.rational,
            "game": {"title": game.title, **size, "players": list(game.players)},
            "candidates": [_plain(each) | {"ok": each.ok} for each in self.candidates],
            "references": [_plain(each) for each in self.references],
            "left_out": dict(self.left_out),
            "complete_list": _plain(self.complete_list),
            "lacking": {name: _plain(each) for name, each in (self.lacking or {}).items()},
        }

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each candidate."""
        columns = [*_HEADER, "ok", "counts", "detail"]
        rows = ([*_figures(each), each.ok, each.counts, each.detail] for each in self.candidates)
        return new_frame(columns, rows)

    def _sections(self, full: bool) -> list[Section]:
        """The verdict and what it rests on come first, and what has no say in it last."""
        counting = [each for each in self.candidates if each.counts]
        shown, cut = counting, []
        if len(counting) > _MOST_CANDIDATES and not full:
            shown = sorted(counting, key=lambda each: each.ok)[:_MOST_CANDIDATES]
            cut = [cut_short(f"{len(shown)} of {len(counting):,} candidates, failures first")]
        arithmetic = "rational" if self.rational else "float"
        regret = "regret of the worst subgame" if self.concept == SUBGAME_PERFECT else "regret"
        return [
            self._verdict(counting),
            f"{_subject(self.game)}, tolerance {self.tol:g}, {regret} in {arithmetic} arithmetic",
            [_HEADER, *map(_candidate_row, shown)],
            *(line for each in shown for line in _candidate_lines(each, full)),
            *cut,
            *self._remarks,
            *self._completeness(full),
            *self._comparisons(),
        ]

    def _verdict(self, counting: list[Candidate]) -> str:
        if len(counting) == 1:
            kind = an_equilibrium(self.concept)
            found = f"is {kind}" if self.ok else f"is not {kind} within tolerance"
            return f"{'OK' if self.ok else 'FAILED'}: the candidate {found}."
        if self.ok:
            kind = f"{in_words(self.concept)} " * (self.concept != "nash")
            return f"OK: all {len(counting):,} candidates are {kind}equilibria."
        passed = sum(each.ok for each in counting)
        return f"FAILED: {len(counting) - passed:,} of {len(counting):,} candidates did not pass."

    def _completeness(self, full: bool) -> Iterator[str]:
        if self.complete_list is None:
            return
        is_of_two = len(self.game.players) == 2
        kind = "Extreme equilibria in all" if is_of_two else "Equilibria in the complete list"
        yield f"{kind}: {len(self.complete_list)}, each rechecked."
        lone_answers = {each.name for each in self.candidates if each.ok}
        for name, lacked in (self.lacking or {}).items():
            shown = lacked if full else lacked[:_MOST_SHOWN]
            more = f"; and {len(lacked) - len(shown)} more" if len(shown) < len(lacked) else ""
            listed = "; ".join(map(brief, shown)) + more
            # One answer does not set out to be a list, so it lacks nothing.
            if name not in lone_answers:
                yield f"{name} lacks {len(lacked)}: {listed}" if lacked else f"{name} has them all."
            elif lacked:
                yield f"Besides the answer of {name}, the game has: {listed}"

    def _comparisons(self) -> list[Section]:
        sections: list[Section] = []
        if self.references:
            header = ["reference", "equilibria", "missed", "findings"]
            sections += [[header, *map(_reference_row, self.references)], _NO_SAY]
            sections += [_ONLY_NASH] * (self.concept in JOINT)
        sections += [line for run in self.references for line in _finding_lines(run)]
        sections += [
            f"For comparison, {each.name} has regret {figure(each.regret)}; it does not count."
            for each in self.candidates
            if not each.counts
        ]
        return [*sections, *left_out_lines(self.left_out)]


def _subject(game: StrategicGame | Tree) -> str:
    title = f"{game.title}, " if game.title else ""
    if isinstance(game, Tree):
        return f"{title}tree of {len(game.nodes):,} nodes"
    if isinstance(game, Game):
        return f"{title}{'x'.join(map(str, game.shape))} game"
    return title + size_text(game.shape)


def _figures(each: Candidate) -> list[Any]:
    near = each.nearest
    nearness = [near.distance, near.same_support, near.payoff_gap] if near else [None] * 3
    return [each.name, each.verdict, each.regret, each.gain, *nearness]


def _candidate_row(each: Candidate) -> list[str]:
    name, verdict, regret, gain, distance, same_support, gap = _figures(each)
    same = {True: "yes", False: "no", None: "-"}[same_support]
    return [name, verdict, figure(regret), figure(gain), figure(distance), same, figure(gap)]


def _candidate_lines(each: Candidate, full: bool) -> Iterator[str]:
    yield f"{each.name}: {each.detail}"
    if near := each.refined:
        where = f"at distance {figure(near.distance)}"
        yield f"The equilibrium next to {each.name}, {where}, is {brief(near.profile)}"
    if each.scale_note:
        yield f"{each.scale_note}."
    shown = each.notes if full else each.notes[:_MOST_SHOWN]
    yield from (f"Note on {each.name}: {note}." for note in shown)
    if len(shown) < len(each.notes):
        yield cut_short(f"{len(shown)} of {len(each.notes):,} notes")


def _reference_row(run: ReferenceRun) -> list[str]:
    excuse = "" if run.lists_all or not run.missed else " (does not seek all)"
    kinds = ", ".join(dict.fromkeys(finding.kind for finding in run.findings))
    return [run.name, str(len(run.equilibria)), f"{run.missed}{excuse}", kinds or "-"]


def _finding_lines(run: ReferenceRun) -> Iterator[str]:
    for kind in dict.fromkeys(finding.kind for finding in run.findings):
        details = [finding.detail for finding in run.findings if finding.kind == kind]
        more = f" (and {len(details) - 1} more)" if len(details) > 1 else ""
        yield f"{run.name}, {kind}: {details[0]:.400}{more}"
    if run.note and (run.findings or not run.equilibria or "label" in run.note):
        yield f"{run.name}: {run.note}"


def _plain(value: Any) -> Any:
    if hasattr(value, "__dataclass_fields__"):
        return {name: _plain(field) for name, field in vars(value).items() if name[0] != "_"}
    if hasattr(value, "_asdict"):
        return value._asdict()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return float(value) if hasattr(value, "limit_denominator") else value
