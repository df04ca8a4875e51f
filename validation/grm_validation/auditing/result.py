"""The result of an audit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from grm_adapters import Game
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.brief import brief
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.showing.payoff_tables import payoff_tables
from grm_adapters.forms.showing.sections import Section, counted, cut_short
from grm_validation.passing import PassOrFail
from grm_validation.solver_calls import IN_WORKER

_VERSION = 1
_HEADER = ("law", "verdict", "games", "smallest game")
_MOST_SHOWN = 3


@dataclass(frozen=True, eq=False)
class BrokenLaw:
    """A law, and the smallest game that was found to break it.

    Attributes
    ----------
    detail
        What the solver did with that game.
    equilibria
        The right answer, rechecked: every extreme equilibrium if `complete`, and otherwise some.
    script
        A Python program that fails in the same way.
    """

    law: str
    game: Game
    detail: str
    equilibria: tuple[Any, ...]
    complete: bool
    script: str = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Audit(PassOrFail):
    """Which laws a solver kept. `checked` has the number of drawn games that tested each law."""

    solver: str
    finds: str
    takes: str
    players: int
    examples: int
    seed: int
    tol: float
    only: tuple[str, ...]
    checked: dict[str, int]
    failures: tuple[BrokenLaw, ...]
    notes: tuple[str, ...]
    # Whether the solver ran in a worker.
    isolated: bool = True

    @property
    def ok(self) -> bool:
        """Whether no law was broken."""
        return not self.failures

    def to_dict(self) -> dict[str, Any]:
        """Return the audit as plain data for JSON."""
        lists = {
            "only": list(self.only),
            "checked": dict(self.checked),
            "failures": list(map(_as_data, self.failures)),
            "notes": list(self.notes),
            "isolated": self.isolated,
        }
        return {"version": _VERSION, "ok": self.ok} | vars(self) | lists

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each law."""
        return new_frame(_HEADER, self._rows())

    def _rows(self) -> Iterator[tuple[str, str, int, str | None]]:
        sizes = {each.law: "x".join(map(str, each.game.shape)) for each in self.failures}
        for law, count in self.checked.items():
            verdict = "BROKEN" if law in sizes else "kept" if count else "not checked"
            yield law, verdict, count, sizes.get(law)

    def _sections(self, full: bool) -> list[Section]:
        verdict = f"FAILED: {self.solver} broke {len(self.failures)} of {len(self.checked)} laws."
        kinds = f", only {', '.join(self.only)}" if self.only else ""
        rows = [[law, said, str(count), size or "-"] for law, said, count, size in self._rows()]
        return [
            f"OK: {self.solver} broke no law." if self.ok else verdict,
            f"{counted(self.examples, 'game')} of {counted(self.players, 'player')}{kinds}, "
            f"seed {self.seed}, tolerance {self.tol:g}",
            *[IN_WORKER] * self.isolated,
            [_HEADER, *rows],
            *self.notes,
            *(section for each in self.failures for section in _account(each, full)),
        ]


def charge(law: str, detail: str) -> str:
    return f'"{law}" is broken: {detail.rstrip(".")}.'


def right_answer(equilibria: tuple[Any, ...], complete: bool, most: int | None = None) -> str:
    listed = "; ".join(map(brief, equilibria[:most])) or "none was found"
    return f"{'The extreme equilibria' if complete else 'Among the equilibria'}: {listed}"


def _account(failure: BrokenLaw, full: bool) -> Iterator[Section]:
    game, count = failure.game, len(failure.equilibria)
    most = count if full else _MOST_SHOWN
    yield charge(failure.law, failure.detail)
    yield right_answer(failure.equilibria, failure.complete, most)
    if most < count:
        yield cut_short(f"{most} of {count} equilibria")
    yield from payoff_tables(game.players, game.strategies, game.payoffs, None, Numerals(True))


def _as_data(failure: BrokenLaw) -> dict[str, Any]:
    equilibria = [
        [[str(w) if isinstance(w, Fraction) else float(w) for w in own] for own in profile]
        for profile in failure.equilibria
    ]
    game = [own.tolist() for own in failure.game.payoffs]
    return vars(failure) | {"game": game, "equilibria": equilibria}
