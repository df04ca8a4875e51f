"""Which reference solvers suit a game, and what each of them did with it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import groupby
from typing import Any, NamedTuple

from grm_adapters import Game, NetworkGame, StrategicGame, Tree
from grm_adapters.convert import is_polymatrix
from grm_adapters.forms.compact import CompactGame, has_small_table
from grm_adapters.libraries.gambit.installed import MISSING_GAMBIT, is_installed
from grm_adapters.support.parallel import run_all, stop_if_cancelled
from grm_adapters.support.worker import WorkerCrashError, stream

from .measurement import Measurement
from .metrics import ProfileSet
from .peers import OUR_SECONDS, Request, run_peer
from .verdicts import AnyJudge

APPROXIMATE_REGRET = 1e-3
_MOST_CELLS = 200_000
# The one reference that needs no table.
_POLYMATRIX = "quantecon.polym_lcp_solver"
_TOO_SLOW = "too slow above {} {} in all"
MODULES = {"nashpy": "nashpy", "gambit": "pygambit", "quantecon": "quantecon"}


class _Reference(NamedTuple):
    two_players: bool
    # Whether it sets out to list every equilibrium, or every extreme one.
    lists_all: bool
    # The total number of strategies up to which it usually ends within seconds.
    most_strategies: int
    # Likewise for the actions in a tree. Either is 0 where it does not take that form.
    most_actions: int = 0


REFERENCES = {
    "nashpy.lemke_howson": _Reference(True, False, 60),
    "nashpy.support_enumeration": _Reference(True, True, 14),
    "nashpy.vertex_enumeration": _Reference(True, True, 16),
    "gambit.lcp": _Reference(True, False, 200, 200),
    "gambit.lp": _Reference(True, False, 0, 400),
    "gambit.enummixed": _Reference(True, True, 20),
    "gambit.enumpure": _Reference(False, False, 1000),
    "gambit.enumpoly": _Reference(False, True, 9, 12),
    "gambit.logit": _Reference(False, False, 40, 60),
    "gambit.ipa": _Reference(False, False, 100),
    _POLYMATRIX: _Reference(False, False, 120),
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
    # How it was called, so that a finding can be reproduced.
    note: str = ""


def known_references(wanted: Iterable[str] | None) -> list[str] | None:
    if wanted is None:
        return None
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    for name in names:
        if name not in REFERENCES:
            raise ValueError(f"unknown reference {name!r}; choose from {', '.join(REFERENCES)}")
    return names


def choose_references(
    game: StrategicGame | Tree, wanted: Iterable[str] | None
) -> tuple[list[str], dict[str, str]]:
    """Return the references to run, and the reason for each one that is left out."""
    wanted = known_references(wanted)
    names = [name for name in REFERENCES if _takes_form(name, game) or name in (wanted or ())]
    left_out = {name: reason for name in names if (reason := _reason_against(name, game, wanted))}
    return [name for name in names if name not in left_out], left_out


def _takes_form(name: str, game: StrategicGame | Tree) -> bool:
    if name == _POLYMATRIX:
        return isinstance(game, NetworkGame)
    reference = REFERENCES[name]
    return bool(reference.most_actions if isinstance(game, Tree) else reference.most_strategies)


def _reason_against(name: str, game: StrategicGame | Tree, wanted: list[str] | None) -> str | None:
    reference, players = REFERENCES[name], len(game.players)
    if wanted is not None and name not in wanted:
        return "not asked for"
    if name == _POLYMATRIX:
        return _reason_against_quantecon(game, asked_for=wanted is not None)
    if isinstance(game, CompactGame) and not has_small_table(game):
        return "needs the game's whole table, which is too large"
    if reference.two_players and players != 2:
        return "takes two players only"
    if isinstance(game, Tree):
        if not reference.most_actions:
            return "takes tables only"
        if name == "gambit.lp" and len({sum(n.payoffs) for n in game.nodes if n.payoffs}) > 1:
            return "takes constant-sum games only"
        size = sum(len(infoset.actions) for own in game.infosets for infoset in own)
        most, unit = reference.most_actions, "actions"
    elif not reference.most_strategies:
        return "used for trees only"
    else:
        size, most, unit = sum(game.shape), reference.most_strategies, "strategies"
    if wanted is None and not reference.two_players and players == 2:
        return "by default used for other numbers of players"
    if name.startswith("gambit") and not is_installed():
        return f"not installed; {MISSING_GAMBIT}"
    if wanted is None and size > most:
        return _TOO_SLOW.format(most, unit)
    if wanted is None and isinstance(game, Game) and players * math.prod(game.shape) > _MOST_CELLS:
        return f"too slow above {_MOST_CELLS:,} payoff cells"
    return None


def _reason_against_quantecon(game: StrategicGame | Tree, asked_for: bool) -> str | None:
    if not is_polymatrix(game):
        return "takes only networks in which players meet in pairs"
    if find_spec("quantecon") is None:
        return "not installed; pip install quantecon"
    most = REFERENCES[_POLYMATRIX].most_strategies
    return None if asked_for or sum(game.shape) <= most else _TOO_SLOW.format(most, "strategies")


def table_suits_references(tree: Tree) -> bool:
    """Tell whether any reference would be run on a tree's strategic form."""
    shape = tree.plan_counts
    most = max(
        each.most_strategies
        for name, each in REFERENCES.items()
        if each.two_players == (len(shape) == 2) and name != _POLYMATRIX
    )
    return sum(shape) <= most and len(shape) * math.prod(shape) <= _MOST_CELLS


def left_out_lines(left_out: dict[str, str]) -> list[str]:
    return [
        f"Left out: {', '.join(name for name in left_out if left_out[name] == reason)} ({reason})"
        for reason in dict.fromkeys(left_out.values())
    ]


def run_references(
    names: list[str], judge: AnyJudge, tol: float, seconds: float
) -> list[ReferenceRun]:
    """Run side by side: a thread to a library, so that a worker imports only one of them."""

    def run_in_turn(group: list[str]) -> list[ReferenceRun]:
        return [run_reference(name, judge, tol, seconds) for name in group]

    groups = [list(own) for _, own in groupby(names, lambda name: name.partition(".")[0])]
    groups = groups if len(groups) > 1 else [[name] for name in names]
    return [run for own in run_all(run_in_turn, groups, None, False, "reference") for run in own]


def run_reference(name: str, judge: AnyJudge, tol: float, seconds: float) -> ReferenceRun:
    request = Request(name, judge.game, tol, seconds)
    run, chose_floats = _run(request, judge)
    if chose_floats and (run.findings or not run.equilibria):
        # Floats were our choice, so only what fails in Gambit's default mode is a finding.
        again = _run(request._replace(rational=True), judge)[0]
        if run.equilibria and not again.equilibria:
            again.equilibria, again.best_regret = run.equilibria, run.best_regret
            again.note += "; the equilibria are from rational=False"
        return again
    return run


def _run(request: Request, judge: AnyJudge) -> tuple[ReferenceRun, bool]:
    """Answers are judged after the peer has ended, so that judging takes none of its time."""
    lists_all = REFERENCES[request.name].lists_all and not isinstance(request.game, Tree)
    run = ReferenceRun(request.name, lists_all)
    printed: list[str] = []
    answers, timed, chose_floats, loose = [], False, False, False
    try:
        for kind, value in stream(
            run_peer,
            request,
            seconds=OUR_SECONDS,
            preload=[MODULES[request.name.partition(".")[0]]],
            poll=stop_if_cancelled,
            hear=printed.append,
        ):
            if kind == "profile":
                answers.append(value)
            elif kind == "timed":
                timed = value
            elif kind == "call":
                run.note, chose_floats, loose = value
            else:
                run.findings.append(Finding(kind, value))
    except (TimeoutError, WorkerCrashError, ImportError) as error:
        kind = "hang" if isinstance(error, TimeoutError) else "crash"
        if timed:
            run.findings.append(Finding(kind, str(error)))
        else:
            run.note, chose_floats = f"our conversion for it failed ({error})", False
    known = ProfileSet()
    for answer in answers:
        _judge_answer(run, known, judge, answer, request.tol, loose)
    for text in printed:
        said = [each._replace(detail=f"{each.detail}; it printed: {text}") for each in run.findings]
        run.findings[:1] = said[:1] or [Finding("warning", f"it printed: {text}")]
    return run, chose_floats


def _judge_answer(
    run: ReferenceRun, known: ProfileSet, judge: AnyJudge, answer: Any, tol: float, loose: bool
) -> None:
    try:
        found = judge.measure(answer)
    except (TypeError, ValueError) as error:
        run.findings.append(Finding("not a profile", str(error).partition(";")[0]))
        return
    regret = float(found.regret)
    run.best_regret = regret if run.best_regret is None else min(regret, run.best_regret)
    if found.regret > tol:
        kind = "approximate" if regret <= APPROXIMATE_REGRET or loose else "not an equilibrium"
        run.findings.append(Finding(kind, f"regret {regret:.2g}; {found.deviation}"))
    elif known.add(found):
        run.equilibria.append(found)
