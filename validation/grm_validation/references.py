"""Which reference solvers suit a game, and what each of them did with it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Game
from grm_adapters.gambit_games import MISSING_GAMBIT
from grm_adapters.processes.parallel import stop_if_cancelled
from grm_adapters.processes.worker import WorkerCrashError, stream

from .judge import Judge, Measurement
from .peers import run_peer

APPROXIMATE_REGRET = 1e-3
SAME_DISTANCE = 1e-6
_MOST_CELLS = 200_000


class _Reference(NamedTuple):
    two_players: bool
    # Whether it sets out to list every equilibrium, or every extreme one.
    lists_all: bool
    # The total number of strategies up to which it usually ends within seconds.
    most_strategies: int


REFERENCES = {
    "nashpy.lemke_howson": _Reference(True, False, 60),
    "nashpy.support_enumeration": _Reference(True, True, 14),
    "nashpy.vertex_enumeration": _Reference(True, True, 16),
    "gambit.lcp": _Reference(True, False, 200),
    "gambit.enummixed": _Reference(True, True, 20),
    "gambit.enumpure": _Reference(False, False, 1000),
    "gambit.enumpoly": _Reference(False, True, 9),
    "gambit.logit": _Reference(False, False, 40),
    "gambit.ipa": _Reference(False, False, 100),
}


class Finding(NamedTuple):
    """Something that went wrong in a reference: a hang, crash, warning, or a bad answer."""

    kind: str
    detail: str


@dataclass(eq=False)
class ReferenceRun:
    """One reference's distinct equilibria, and the findings about it."""

    name: str
    lists_all: bool
    equilibria: list[Measurement] = field(default_factory=list, repr=False)
    findings: list[Finding] = field(default_factory=list)
    best_regret: float | None = None
    missed: int = 0


def choose_references(game: Game, wanted: Iterable[str] | None) -> tuple[list[str], dict[str, str]]:
    """Return the references to run, and the reason for each one that is left out."""
    if wanted is not None:
        wanted = [wanted] if isinstance(wanted, str) else list(wanted)
        for name in wanted:
            if name not in REFERENCES:
                raise ValueError(f"unknown reference {name!r}; choose from {', '.join(REFERENCES)}")
    left_out = {
        name: reason for name in REFERENCES if (reason := _reason_against(name, game, wanted))
    }
    return [name for name in REFERENCES if name not in left_out], left_out


def _reason_against(name: str, game: Game, wanted: list[str] | None) -> str | None:
    reference, players = REFERENCES[name], len(game.shape)
    if wanted is not None and name not in wanted:
        return "not asked for"
    if reference.two_players and players != 2:
        return "takes two players only"
    if wanted is None and not reference.two_players and players == 2:
        return "by default used for other numbers of players"
    if name.startswith("gambit") and find_spec("pygambit") is None:
        return f"not installed; {MISSING_GAMBIT}"
    if wanted is None and sum(game.shape) > reference.most_strategies:
        return f"too slow above {reference.most_strategies} strategies in all"
    if wanted is None and players * math.prod(game.shape) > _MOST_CELLS:
        return f"too slow above {_MOST_CELLS:,} payoff cells"
    return None


def left_out_lines(left_out: dict[str, str]) -> list[str]:
    return [
        f"Left out: {', '.join(name for name in left_out if left_out[name] == reason)} ({reason})"
        for reason in dict.fromkeys(left_out.values())
    ]


def run_reference(name: str, judge: Judge, tol: float, seconds: float) -> ReferenceRun:
    run = ReferenceRun(name, REFERENCES[name].lists_all)
    library = "nashpy" if name.startswith("nashpy") else "pygambit"
    events = stream(
        run_peer,
        name,
        judge.game,
        seconds,
        seconds=seconds,
        preload=[library],
        poll=stop_if_cancelled,
    )
    known = ProfileSet()
    try:
        for kind, value in events:
            if kind == "profile":
                _judge_answer(run, known, judge, value, tol)
            else:
                run.findings.append(Finding(kind, value))
    except TimeoutError as error:
        run.findings.append(Finding("hang", str(error)))
    except (WorkerCrashError, ImportError) as error:
        run.findings.append(Finding("crash", str(error)))
    return run


def _judge_answer(
    run: ReferenceRun, known: "ProfileSet", judge: Judge, answer: Any, tol: float
) -> None:
    try:
        found = judge.measure(answer)
    except (TypeError, ValueError) as error:
        run.findings.append(Finding("not a profile", str(error).partition(";")[0]))
        return
    regret = float(found.regret)
    run.best_regret = regret if run.best_regret is None else min(regret, run.best_regret)
    if found.regret > tol:
        kind = "approximate" if regret <= APPROXIMATE_REGRET else "not an equilibrium"
        run.findings.append(Finding(kind, f"regret {regret:.2g}; {found.deviation}"))
    elif known.add(found):
        run.equilibria.append(found)


class ProfileSet:
    """Profiles that differ by more than rounding."""

    def __init__(self, members: Iterable[Measurement] = ()) -> None:
        self.members: list[Measurement] = []
        self._flat: Any = None
        for member in members:
            self.add(member)

    def __contains__(self, found: Measurement) -> bool:
        if self._flat is None:
            return False
        gaps = np.abs(self._flat - np.concatenate(found.profile)).max(axis=1)
        return bool(gaps.min() <= SAME_DISTANCE)

    def add(self, found: Measurement) -> bool:
        """Add a profile, and tell whether it is new."""
        if found in self:
            return False
        flat = np.concatenate(found.profile)[None]
        self._flat = flat if self._flat is None else np.vstack([self._flat, flat])
        self.members.append(found)
        return True
