"""The result of an audit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from grm_adapters import Game, Tree
from grm_adapters.files.efg_writing import efg_text
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.brief import brief
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.showing.payoff_tables import payoff_tables
from grm_adapters.forms.showing.sections import Section, counted, cut_short
from grm_validation.concepts import SUBGAME_PERFECT, in_words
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
        For a tree, these are subgame perfect behaviours. For the correlated concepts they are Nash
        equilibria.
    script
        A Python program that fails in the same way.
    """

    law: str
    game: Game | Tree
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
    concept: str = "nash"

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
            "concept": self.concept,
        }
        return {"version": _VERSION, "ok": self.ok} | vars(self) | lists

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each law."""
        return new_frame(_HEADER, self._rows())

    def _rows(self) -> Iterator[tuple[str, str, int, str | None]]:
        sizes = {each.law: _size(each.game) for each in self.failures}
        for law, count in self.checked.items():
            verdict = "BROKEN" if law in sizes else "kept" if count else "not checked"
            yield law, verdict, count, sizes.get(law)

    def _sections(self, full: bool) -> list[Section]:
        verdict = f"FAILED: {self.solver} broke {len(self.failures)} of {len(self.checked)} laws."
        kinds = f", only {', '.join(self.only)}" if self.only else ""
        drawn = "tree" if self.concept == SUBGAME_PERFECT else "game"
        rows = [[law, said, str(count), size or "-"] for law, said, count, size in self._rows()]
        return [
            f"OK: {self.solver} broke no law." if self.ok else verdict,
            f"{counted(self.examples, drawn)} of {counted(self.players, 'player')}{kinds}, "
            f"seed {self.seed}, tolerance {self.tol:g}",
            *[f"An answer counts only if it is {in_words(self.concept)}."]
            * (self.concept != "nash"),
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
    if isinstance(game, Tree):
        yield from game._sections(True)
    else:
        yield from payoff_tables(game.players, game.strategies, game.payoffs, None, Numerals(True))


def _size(game: Game | Tree) -> str:
    return f"{len(game.nodes)} nodes" if isinstance(game, Tree) else "x".join(map(str, game.shape))


def _as_data(failure: BrokenLaw) -> dict[str, Any]:
    game = failure.game
    written = efg_text(game) if isinstance(game, Tree) else _numbers(game.payoffs)
    return vars(failure) | {"game": written, "equilibria": _numbers(failure.equilibria)}


def _numbers(nested: Any) -> Any:
    if isinstance(nested, Iterable):
        return list(map(_numbers, nested))
    return str(nested) if isinstance(nested, Fraction) else float(nested)
