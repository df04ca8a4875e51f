"""The course of an audit: draw games, try the solver on each, and shrink what breaks a law."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from grm_adapters import Game, ProfileLike, Tree
from grm_adapters.forms.showing.sections import counted
from grm_adapters.support.arguments import Seed, one_of, positive, seed_number, two_players, whole
from grm_adapters.support.functions import underlying
from grm_adapters.support.limits import check_players
from grm_adapters.support.parallel import progress_bar
from grm_adapters.support.worker import IMPORT_SECONDS, stream
from grm_validation.checking import Enumerator
from grm_validation.concepts import CONCEPTS, JOINT, SUBGAME_PERFECT, Concept
from grm_validation.game_objects import CONVERTERS, Takes, takes_arrays_apart
from grm_validation.solver_calls import Calls

from . import joints, script_parts, shrinking
from .cases import Case, Setting
from .claims import known_claims
from .laws import ENDS, LAWS, RAISES_NOTHING, Breach, Law
from .result import Audit, BrokenLaw, charge, right_answer
from .scripts import TREE_BUILDERS, script
from .trees import laws as tree_laws
from .trees import shrinking as tree_shrinking
from .trials import STAND_IN, Trials

Finds = Literal["one", "all"]
# A hang or a crash costs about a second. After this many, the games of that structure are skipped.
_LOSSES_PER_STRUCTURE = 3
# What shrinking may spend on one law: games to try, and hangs or crashes.
_ATTEMPTS, _LOSSES = 2000, 25
_SKIPPED = "Skipped, after hangs or crashes on games of the same kind: {}."
_KEEPS_STATE = (
    "{}. That did not recur {}, so the solver keeps state between calls, or draws random numbers "
    "of its own"
)
_MISSING_HYPOTHESIS = (
    'the audit needs the "hypothesis" extra: run pip install ".[hypothesis]" in the grm-plugin '
    "folder, or pip install hypothesis"
)


class _Form(NamedTuple):
    """What differs between the audits of the concepts."""

    case: type[Case]
    laws: Mapping[str, tuple[Law, ...]]
    complexity: Callable[[Any], tuple[int, ...]]
    simplified: Callable[..., Any]
    # Shrinking starts from so many games, unless it gets down to so few cells or leaves.
    starts: int
    small_enough: int


_TABLES = _Form(Case, LAWS, shrinking.complexity, shrinking.simplified, starts=3, small_enough=2)
_TREES = _Form(
    tree_laws.TreeCase,
    tree_laws.LAWS,
    tree_shrinking.complexity,
    tree_shrinking.simplified,
    starts=10,
    small_enough=3,
)
_JOINTS = _TABLES._replace(case=joints.JointCase, laws=joints.LAWS)
_FORMS = {"nash": _TABLES, SUBGAME_PERFECT: _TREES} | dict.fromkeys(JOINT, _JOINTS)


def audit(
    solver: Callable[..., Any],
    finds: Finds = "one",
    takes: Takes = "game",
    players: int = 2,
    examples: int = 200,
    seed: Seed = 0,
    solver_timeout: float | None = 10,
    *,
    only: str | Iterable[str] = (),
    tol: float = 1e-9,
    isolate: bool | None = None,
    concept: Concept = "nash",
    progress: bool = True,
    complete_list: Enumerator,
    one_equilibrium: Callable[[Game], ProfileLike],
) -> Audit:
    """Audit `solver`, as `grm_plugin.audit` does but with no solver of its own.

    `complete_list` takes a `Game`, and returns every extreme equilibrium in Fractions or else None.
    `one_equilibrium` gives the right answer where there is no list. Both are rechecked. For subgame
    perfection they take a `Tree` and give behaviours, and the list has one for each pure outcome.
    """
    players, examples = whole(players, "players"), whole(examples, "examples")
    seconds = math.inf if solver_timeout is None else positive(solver_timeout, "solver_timeout")
    _check_options(solver, finds, takes, players, tol := positive(tol, "tol"), concept)
    form = _FORMS[concept]
    calls = Calls(seconds, takes, isolate is None or isolate, players * (form is _JOINTS))
    seed, claims = seed_number(seed), known_claims(only, form is _TREES)
    apart = takes_arrays_apart(solver, takes, players)
    with (
        Trials(solver, calls, apart) as trials,
        progress_bar(progress, total=examples, unit="game", miniters=0) as bar,
    ):
        setting = Setting(trials, tol, concept, claims, complete_list, one_equilibrium)
        games = _drawn(form, players, examples, seed, claims)
        checked, broken, skipped = _survey(form, games, form.laws[finds], setting, bar)
        notes = [_SKIPPED.format(counted(skipped, "game"))] if skipped else []
        failures: list[BrokenLaw] = []
        for law, cases in _broken_laws(form, broken, setting):
            bar.set_description(f'shrinking "{law.name}"', refresh=False)
            if found := _smallest(form, law, cases, bar):
                failures.insert(0, _failure(law, *found, solver, takes, apart))
            else:
                notes.append("A call ran out of time once, but not when it was repeated.")
    options = finds, takes, players, len(games), seed, tol, claims
    findings = checked, tuple(failures), tuple(notes)
    return Audit(_name_of(solver), *options, *findings, bool(calls.isolate), concept)


def _check_options(
    solver: object, finds: str, takes: str, players: int, tol: float, concept: str
) -> None:
    if not callable(solver):
        raise TypeError(f"solver must be a function of a game, got {type(solver).__name__}")
    one_of(finds, "finds", list(LAWS))
    one_of(takes, "takes", list(CONVERTERS))
    one_of(concept, "concept", CONCEPTS)
    if concept == SUBGAME_PERFECT and takes not in TREE_BUILDERS:
        raise ValueError(f'takes="{takes}" cannot hold a tree; choose "game" or "gambit"')
    if finds not in _FORMS[concept].laws:
        raise ValueError("no list of all correlated equilibria is checked; leave finds out")
    if tol >= 1:
        raise ValueError(f"tol is {tol:g}, which every profile meets; give a share such as 1e-6")
    check_players(players)
    if takes == "nashpy":
        two_players(players, "nashpy", "choose another value of takes")


def _drawn(
    form: _Form, players: int, examples: int, seed: int, claims: tuple[str, ...]
) -> dict[Any, int]:
    try:
        from .drawing import draw_games
        from .trees.drawing import draw_trees
    except ImportError as error:
        raise ImportError(_MISSING_HYPOTHESIS) from error
    draw = draw_trees if form is _TREES else draw_games
    (games,) = stream(draw, players, examples, seed, claims, seconds=IMPORT_SECONDS + examples)
    if not games:
        raise ValueError(f"no game that was drawn is {' and '.join(claims)}; put less in only")
    return dict(games)


def _survey(
    form: _Form, games: dict[Any, int], laws: Iterable[Law], setting: Setting, bar: Any
) -> tuple[dict[str, int], dict[Law, list[Case]], int]:
    """Return how many games tested each law, the cases that broke it, and how many were skipped."""
    checked, broken = {law.name: 0 for law in laws}, {law: list[Case]() for law in laws}
    trials, losses, skipped = setting.trials, Counter[int](), 0
    for game, structure in games.items():
        bar.update()
        lost = losses[structure] if trials.has_ever_ended else trials.processes_lost
        if lost >= _LOSSES_PER_STRUCTURE:
            skipped += 1
            continue
        lost_before = trials.processes_lost
        case = form.case(game, trials.outcome(game), setting)
        for law in laws:
            if law.applies(case):
                checked[law.name] += 1
                broken[law] += [case] if any(law.breaches(case)) else []
        losses[structure] += trials.processes_lost - lost_before
    return checked, broken, skipped


def _broken_laws(
    form: _Form, broken: dict[Law, list[Case]], setting: Setting
) -> Iterator[tuple[Law, list[Case]]]:
    """Go backward: a game that is tried for a later law may be the first to hang or raise."""
    for law, cases in reversed(broken.items()):
        if law.name in (ENDS.name, RAISES_NOTHING.name):
            tried = (form.case(*each, setting) for each in setting.trials.outcomes.items())
            cases = list(filter(law.breach, tried))
        if cases:
            yield law, cases


def _smallest(form: _Form, law: Law, cases: list[Case], bar: Any) -> tuple[Case, Breach] | None:
    """Shrink, and return the simplest case that breaks the law on its own, given its whole time."""
    setting, trials = cases[0].setting, cases[0].setting.trials
    last_attempt, last_loss = len(trials.outcomes) + _ATTEMPTS, trials.processes_lost + _LOSSES

    def breaks(game: Game) -> bool:
        bar.update(0)
        if len(trials.outcomes) >= last_attempt or trials.processes_lost >= last_loss:
            return False
        return law.breach(form.case(game, trials.outcome(game, hurried=True), setting)) is not None

    found = []
    for start in sorted((case.game for case in cases), key=form.complexity)[: form.starts]:
        found.append(form.simplified(start, setting.claims, breaks))
        if form.complexity(found[-1])[0] <= form.small_enough:
            break
    # A call that was hurried may only have been slow. The first hang had the whole time.
    for game in dict.fromkeys([min(found, key=form.complexity), cases[0].game]):
        if again := _afresh(form, law, [game], setting):
            return again
    if law is ENDS:
        # One slow call may be the solver compiling, or the machine. If not, the same calls hang.
        tried = list(trials.outcomes)
        if not _afresh(form, law, tried[: tried.index(cases[0].game) + 1], setting):
            return None
    breach = law.breach(cases[0])
    assert breach is not None
    when = "in a fresh process" if trials.in_worker else "when the call was repeated"
    return cases[0], breach._replace(detail=_KEEPS_STATE.format(breach.detail.rstrip("."), when))


def _afresh(
    form: _Form, law: Law, games: list[Game], setting: Setting
) -> tuple[Case, Breach] | None:
    """Return the first of these games to break the law, when they are all that the solver sees."""
    with setting.trials.afresh() as trials:
        for game in games:
            case = form.case(game, trials.outcome(game), replace(setting, trials=trials))
            if breach := law.breach(case):
                return replace(case, setting=setting), breach
    return None


def _failure(
    law: Law, case: Case, breach: Breach, solver: Callable[..., Any], takes: str, apart: bool
) -> BrokenLaw:
    game, setting = case.game, case.setting
    is_our_table = takes == "game" and not isinstance(game, Tree)
    if is_our_table and setting.trials.does_alike_with_stand_in(game, case.outcome):
        takes = STAND_IN
    wrappers = [script_parts.given_apart] * apart + [script_parts.seeded] * case.outcome.drew_lots
    equilibria = tuple(case.right_answer())
    complete = case.complete_list is not None and case.complete_list.is_binding
    comments = [charge(law.name, breach.detail), right_answer(equilibria, complete)]
    text = script(solver, wrappers, takes, game, breach, comments)
    return BrokenLaw(law.name, game, breach.detail, equilibria, complete, text)


def _name_of(solver: Callable[..., Any]) -> str:
    name = getattr(underlying(solver), "__name__", "")
    return name if name.isidentifier() else "the solver"
