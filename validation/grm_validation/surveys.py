"""Solvers and references over a seeded family of games."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, astuple, dataclass, fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Solver, StrategicGame
from grm_adapters.forms.compact import size_text
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.showing.brief import MOST_LISTED
from grm_adapters.forms.showing.numbers import figure
from grm_adapters.forms.showing.sections import Section
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number, whole
from grm_adapters.support.parallel import run_all

from .families import USING_RHO, random_game
from .measurement import simplex_slack
from .passing import PassOrFail
from .references import APPROXIMATE_REGRET, choose_references, left_out_lines, run_reference
from .solver_calls import SolverFailure, call_solver
from .verdicts import AnyJudge, judge_of

_VERSION = 1
Solvers = Mapping[str, Solver]


class _Outcome(NamedTuple):
    best_regret: float | None
    wrong: bool
    failed: bool


@dataclass(frozen=True)
class Score:
    """One solver's record. Counts are of games; regrets are of its best answer to each."""

    name: str
    solved: int
    wrong: int
    hung_or_crashed: int
    median_regret: float | None
    p95_regret: float | None
    worst_regret: float | None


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

    def to_dict(self) -> dict[str, Any]:
        """Return the survey as plain data for JSON."""
        lists = {"shape": list(self.shape), "scores": [asdict(score) for score in self.scores]}
        return {"version": _VERSION} | asdict(self) | lists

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
        few = len(self.shape) <= MOST_LISTED
        size = "x".join(map(str, self.shape)) if few else size_text(self.shape)
        return [
            f"{'OK' if self.ok else 'FAILED'}: {self.count} {family} games of "
            f"{size}, seed {self.seed}, tolerance {self.tol:g}",
            rows,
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
    everyone = {**(shown_apart or {}), **solvers}
    task = partial(_play, draw, everyone, names, tol, timeout, seconds(solver_timeout))
    games = run_all(task, range(seed, seed + count), executor, progress, "game")
    scores = tuple(
        _score(name, outcomes, tol)
        for name, outcomes in zip([*everyone, *names], zip(*games, strict=True), strict=True)
    )
    ok = all(
        s.solved == count and not s.wrong for s in scores[: len(everyone)] if s.name in solvers
    )
    shown_rho = rho if family in USING_RHO else None
    return Survey(family, tuple(shape), shown_rho, count, seed, tol, scores, left_out, ok)


def _play(
    draw: Callable[[int], StrategicGame],
    solvers: Solvers,
    references: list[str],
    tol: float,
    timeout: float,
    solver_timeout: float,
    seed: int,
) -> list[_Outcome]:
    judge = judge_of(draw(seed))
    outcomes = [_try_solver(solver, judge, tol, solver_timeout) for solver in solvers.values()]
    for name in references:
        run = run_reference(name, judge, tol, timeout)
        kinds = {finding.kind for finding in run.findings}
        wrong, failed = kinds & {"not a profile", "not an equilibrium"}, kinds & {"hang", "crash"}
        outcomes.append(_Outcome(run.best_regret, bool(wrong), bool(failed)))
    return outcomes


def _try_solver(solver: Solver, judge: AnyJudge, tol: float, limit: float) -> _Outcome:
    profiles = call_solver(solver, judge.game, limit)
    if profiles and isinstance(profiles[0], SolverFailure):
        return _Outcome(None, False, True)
    regrets, wrong = [], False
    for profile in profiles:
        try:
            regrets.append(float(judge.measure(profile, simplex_slack(tol)).regret))
        except (TypeError, ValueError):
            wrong = True
    wrong = wrong or max(regrets, default=0) > max(tol, APPROXIMATE_REGRET)
    return _Outcome(min(regrets, default=None), wrong, False)


def _score(name: str, outcomes: Sequence[_Outcome], tol: float) -> Score:
    regrets = [each.best_regret for each in outcomes if each.best_regret is not None]
    quantiles = np.quantile(regrets, [0.5, 0.95, 1]).tolist() if regrets else [None] * 3
    return Score(
        name,
        sum(regret <= tol for regret in regrets),
        sum(each.wrong for each in outcomes),
        sum(each.failed for each in outcomes),
        *quantiles,
    )
