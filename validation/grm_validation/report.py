"""The result of a cross-check."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from grm_adapters import Game, Profile, StrategicGame, Tree
from grm_adapters.forms.compact import size_text
from grm_adapters.forms.showing.brief import brief
from grm_adapters.forms.showing.numbers import figure
from grm_adapters.forms.showing.sections import Section, Tabular

from .references import ReferenceRun, left_out_lines

_VERSION = 1
_MOST_SHOWN = 3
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
class Candidate:
    """One judged profile. `profile` and `regret` are None if it was no profile of the game."""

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

    @property
    def ok(self) -> bool:
        """Whether the recomputed regret is within the tolerance."""
        return self.verdict in _VALID


@dataclass(frozen=True, eq=False, repr=False)
class Report(Tabular):
    """Verdicts on the candidates, and findings about the references."""

    game: StrategicGame | Tree
    tol: float
    rational: bool
    candidates: tuple[Candidate, ...]
    references: tuple[ReferenceRun, ...]
    left_out: dict[str, str]
    # Every extreme equilibrium, where that is known, and which each source of candidates lacks.
    complete_list: tuple[Profile, ...] | None = None
    lacking: dict[str, tuple[Profile, ...]] | None = None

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
            "tol": self.tol,
            "rational": self.rational,
            "game": {"title": game.title, **size, "players": list(game.players)},
            "candidates": [_plain(each) | {"ok": each.ok} for each in self.candidates],
            "references": [_plain(each) for each in self.references],
            "left_out": dict(self.left_out),
            "complete_list": _plain(self.complete_list),
            "lacking": {name: _plain(each) for name, each in (self.lacking or {}).items()},
        }

    def _sections(self, full: bool) -> list[Section]:
        game = self.game
        title = f"{game.title}, " if game.title else ""
        if isinstance(game, Tree):
            title += f"tree of {len(game.nodes):,} nodes"
        elif isinstance(game, Game):
            title += f"{'x'.join(map(str, game.shape))} game"
        else:
            title += size_text(game.shape)
        sections: list[Section] = [
            f"{'OK' if self.ok else 'FAILED'}: {title}, "
            f"tolerance {self.tol:g}, regret in {'rational' if self.rational else 'float'} "
            f"arithmetic",
            [_HEADER, *map(_candidate_row, self.candidates)],
        ]
        for each in self.candidates:
            aside = "" if each.counts else " (shown for comparison; it does not count)"
            sections.append(f"{each.name}: {each.detail}{aside}")
        sections += self._completeness()
        if self.references:
            header = ["reference", "equilibria", "missed", "findings"]
            sections.append([header, *map(_reference_row, self.references)])
        for run in self.references:
            sections += _finding_lines(run)
        return [*sections, *left_out_lines(self.left_out)]

    def _completeness(self) -> Iterator[str]:
        if self.complete_list is None:
            return
        yield f"Extreme equilibria in all: {len(self.complete_list)}, each rechecked."
        for name, lacked in (self.lacking or {}).items():
            more = f"; and {len(lacked) - _MOST_SHOWN} more" if len(lacked) > _MOST_SHOWN else ""
            shown = "; ".join(map(brief, lacked[:_MOST_SHOWN])) + more
            yield f"{name} lacks {len(lacked)}: {shown}" if lacked else f"{name} has them all."


def _candidate_row(each: Candidate) -> list[str]:
    row = [each.name, each.verdict, figure(each.regret), figure(each.gain)]
    if (near := each.nearest) is None:
        return [*row, "-", "-", "-"]
    same_support = "yes" if near.same_support else "no"
    return [*row, figure(near.distance), same_support, figure(near.payoff_gap)]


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
