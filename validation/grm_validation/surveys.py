"""Solvers and references over a seeded family of games."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, astuple, dataclass, fields
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Solver, StrategicGame
from grm_adapters.forms.compact import size_text
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.brief import MOST_LISTED
from grm_adapters.forms.showing.numbers import figure
from grm_adapters.forms.showing.sections import Section
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number, whole
from grm_adapters.support.functions import is_ours
from grm_adapters.support.parallel import progress_bar, run_all

from .families import USING_RHO, random_game
from .game_objects import Takes
from .measurement import simplex_slack
from .passing import PassOrFail
from .references import APPROXIMATE_REGRET, choose_references, left_out_lines, run_reference
from .solver_calls import IN_WORKER, NOTHING_FOUND, Calls, Trial, failure_in
from .verdicts import AnyJudge, judge_of

_VERSION = 1
Solvers = Mapping[str, Solver]
_Entrant = tuple[Solver, Calls]
# Kinds of finding about a reference.
_WRONG, _FAILED = {"not a profile", "not an equilibrium"}, {"hang", "crash"}


class _Outcome(NamedTuple):
    best_regret: float | None
    wrong: bool
    failed: bool
    # Why the game counts as unsolved, wrong or failed.
    reason: str = ""
    in_worker: bool = False


@dataclass(frozen=True)
class Score:
    """One solver's record. Counts are of games; regrets are of its best answer to each.

    `first_failure` names the first game that it did not get right, and says why.
    """

    name: str
    solved: int
    wrong: int
    hung_or_crashed: int
    median_regret: float | None
    p95_regret: float | None
    worst_regret: float | None
    first_failure: str = ""


@dataclass(frozen=True, repr=False)
class Survey(PassOrFail):
    """Success rates and regret quantiles over a family of games. It is true if `ok`."""

    family: str
    shape: tuple[int, ...]
    rho: float | None
    count: int
    seed: int
    tol: float
    scores: tuple[Score, ...]
    left_out: dict[str, str]
    ok: bool
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the survey as plain data for JSON."""
        whole = {"version": _VERSION} | asdict(self)
        return {key: list(each) if type(each) is tuple else each for key, each in whole.items()}

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each of the `scores`."""
        return new_frame([each.name for each in fields(Score)], map(astuple, self.scores))

    def _sections(self, full: bool) -> list[Section]:
        family = self.family if self.rho is None else f"{self.family} (rho {self.rho:g})"
        rows = [["solver", "solved", "wrong", "hung or crashed", "median regret", "95%", "worst"]]
        for score in self.scores:
            solved = f"{score.solved} ({score.solved / self.count:.0%})"
            regrets = map(figure, (score.median_regret, score.p95_regret, score.worst_regret))
            rows.append(
                [score.name, solved, str(score.wrong), str(score.hung_or_crashed), *regrets]
            )
        # A pass should read as one, whatever became of those that have no say.
        explained = [each for each in self.scores if each.first_failure and (full or not self.ok)]
        few = len(self.shape) <= MOST_LISTED
        size = "x".join(map(str, self.shape)) if few else size_text(self.shape)
        return [
            f"{'OK' if self.ok else 'FAILED'}: {self.count} {family} games of "
            f"{size}, seed {self.seed}, tolerance {self.tol:g}",
            rows,
            *(f"{each.name}, {each.first_failure}" for each in explained),
            *self.notes,
            *left_out_lines(self.left_out),
        ]


def check_family(
    family: str,
    shape: Sequence[int],
    count: int,
    solvers: Solvers,
    *,
    seed: Seed = 0,
    rho: float = -0.5,
    tol: float = 1e-9,
    references: Iterable[str] | None = None,
    timeout: float = 5.0,
    solver_timeout: float | None = 60.0,
    takes: Takes | None = None,
    isolate: bool | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    shown_apart: Solvers | None = None,
) -> Survey:
    """Score `solvers`, as `grm_plugin.check_family` does but with no solver of its own.

    `shown_apart` names further solvers that are scored, yet have no say in ``survey.ok``.
    """
    count, seed = whole(count, "count"), seed_number(seed)
    tol, timeout = positive(tol, "tol"), min(positive(timeout, "timeout"), 1e6)
    if not isinstance(solvers, Mapping) or not solvers or not all(map(callable, solvers.values())):
        raise TypeError("solvers must map names to functions that take a Game and return profiles")
    draw = partial(random_game, family, tuple(shape), rho=rho)
    names, left_out = choose_references(draw(seed), references)
    calls = Calls(seconds(solver_timeout), takes, isolate)
    entrants = {name: (each, Calls(calls.seconds)) for name, each in (shown_apart or {}).items()}
    entrants |= {name: (each, calls) for name, each in solvers.items()}
    seeds = range(seed, seed + count)
    task = partial(_play_anywhere, draw, [*entrants.values()], names, tol, timeout)
    begun = run_all(task, seeds, executor, progress, "game")
    games = []
    with progress_bar(progress, total=count, unit="game") as bar:
        for number, outcomes in zip(seeds, begun, strict=True):
            games.append(_play_here(partial(draw, number), [*entrants.values()], outcomes, tol))
            bar.update()
    scores = tuple(
        _score(name, dict(zip(seeds, outcomes, strict=True)), tol)
        for name, outcomes in zip([*entrants, *names], zip(*games, strict=True), strict=True)
    )
    ok = all(
        s.solved == count and not s.wrong for s in scores[: len(entrants)] if s.name in solvers
    )
    shown_rho = rho if family in USING_RHO else None
    notes = (IN_WORKER,) * any(each.in_worker for outcomes in games for each in outcomes)
    return Survey(family, tuple(shape), shown_rho, count, seed, tol, scores, left_out, ok, notes)


def _play_anywhere(
    draw: Callable[[int], StrategicGame],
    entrants: list[_Entrant],
    references: list[str],
    tol: float,
    timeout: float,
    seed: int,
) -> list[_Outcome | Trial]:
    """Do all that need not be done by the caller's thread. A trial stands for what is left."""
    judge, outcomes = judge_of(draw(seed)), list[_Outcome | Trial]()
    for solver, calls in entrants:
        trial = calls.trial(solver, judge.game)
        can_end = trial.answer is not None or is_ours(solver)
        outcomes.append(_outcome(trial, (solver, calls), judge, tol) if can_end else trial)
    for name in references:
        run = run_reference(name, judge, tol, timeout)
        kinds = {finding.kind for finding in run.findings}
        wrong, failed = kinds & _WRONG, kinds & _FAILED
        reasons = (f"{kind}: {detail}" for kind, detail in run.findings if kind in wrong | failed)
        outcomes.append(_Outcome(run.best_regret, bool(wrong), bool(failed), next(reasons, "")))
    return outcomes


def _play_here(
    draw: Callable[[], StrategicGame],
    entrants: list[_Entrant],
    begun: list[_Outcome | Trial],
    tol: float,
) -> list[_Outcome]:
    judge = cache(lambda: judge_of(draw()))
    return [
        _outcome(each, entrants[place], judge(), tol) if isinstance(each, Trial) else each
        for place, each in enumerate(begun)
    ]


def _outcome(trial: Trial, entrant: _Entrant, judge: AnyJudge, tol: float) -> _Outcome:
    solver, calls = entrant
    outcome = _judged(calls.answer(trial, solver, judge.game), judge, tol)
    return outcome._replace(in_worker=trial.answer is not None)


def _judged(profiles: list[Any], judge: AnyJudge, tol: float) -> _Outcome:
    if failure := failure_in(profiles):
        return _Outcome(None, False, True, str(failure))
    found, faults = [], []
    for profile in profiles:
        try:
            found.append(judge.measure(profile, simplex_slack(tol)))
        except (TypeError, ValueError) as error:
            faults.append(str(error))
    faults += [each.fault for each in found if each.regret > max(tol, APPROXIMATE_REGRET)]
    if not found:
        return _Outcome(None, bool(faults), False, next(iter(faults), NOTHING_FOUND))
    best = min(found, key=lambda each: each.regret)
    reason = next(iter(faults), best.fault if best.regret > tol else "")
    return _Outcome(float(best.regret), bool(faults), False, reason)


def _score(name: str, by_seed: Mapping[int, _Outcome], tol: float) -> Score:
    outcomes = by_seed.values()
    regrets = [each.best_regret for each in outcomes if each.best_regret is not None]
    median, p95, worst = np.quantile(regrets, [0.5, 0.95, 1]).tolist() if regrets else [None] * 3
    reasons = (f"seed {seed}: {each.reason}" for seed, each in by_seed.items() if each.reason)
    return Score(
        name,
        sum(regret <= tol for regret in regrets),
        sum(each.wrong for each in outcomes),
        sum(each.failed for each in outcomes),
        median,
        p95,
        worst,
        next(reasons, ""),
    )
