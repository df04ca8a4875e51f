"""The cross-check: candidates against their own regret, and beside the references."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from grm_adapters import Game, as_game
from grm_adapters.arguments import positive, seconds
from grm_adapters.processes.parallel import run_all

from .candidates import SolverFailure, name_candidates
from .judge import Judge, Measurement, simplex_slack
from .metrics import distance
from .references import (
    APPROXIMATE_REGRET,
    SAME_DISTANCE,
    ProfileSet,
    ReferenceRun,
    choose_references,
    run_reference,
)
from .report import Candidate, Nearest, Report


def cross_check(
    game: Any,
    profiles: Any,
    *,
    tol: float = 1e-9,
    references: Iterable[str] | None = None,
    timeout: float = 5.0,
    solver_timeout: float | None = 60.0,
    shown_apart: Mapping[str, Any] | None = None,
) -> Report:
    """Judge `profiles`, as `grm_plugin.cross_check` does but with no solver of its own.

    `shown_apart` names further profiles that are reported, yet have no say in ``report.ok``.
    """
    tol, timeout = positive(tol, "tol"), min(positive(timeout, "timeout"), 1e6)
    judge = Judge(as_game(game))
    names, left_out = choose_references(judge.game, references)
    # A solver gets the caller's own object, so a nashpy solver gets a nashpy game.
    decisive = name_candidates(profiles, game, seconds(solver_timeout))
    run = partial(run_reference, judge=judge, tol=tol, seconds=timeout)
    runs = run_all(run, names, None, False, "reference")

    known = ProfileSet(found for each in runs for found in each.equilibria)
    candidates = []
    for counts, group in ((False, shown_apart or {}), (True, decisive)):
        for name, profile in group.items():
            candidate = _judge(name, profile, judge, tol, runs, known)
            candidates.append(replace(candidate, counts=counts))
    for each in runs:
        own = ProfileSet(each.equilibria)
        each.missed = sum(found not in own for found in known.members)
    return Report(judge.game, tol, judge.rational, tuple(candidates), tuple(runs), left_out)


def _judge(
    name: str, profile: Any, judge: Judge, tol: float, runs: list[ReferenceRun], known: ProfileSet
) -> Candidate:
    """Give a verdict. An isolated equilibrium that no reference found is added to `known`."""
    if isinstance(profile, SolverFailure):
        return Candidate(name, "not an equilibrium", str(profile))
    try:
        found = judge.measure(profile, simplex_slack(tol))
    except (TypeError, ValueError) as error:
        return Candidate(name, "not an equilibrium", str(error))

    nearest = _nearest(judge.game, found, runs)
    detail = found.deviation
    if found.regret > tol:
        verdict = "approximate" if found.regret <= APPROXIMATE_REGRET else "not an equilibrium"
    elif nearest and nearest.distance <= SAME_DISTANCE:
        verdict, detail = "matches a reference", f"found by {', '.join(nearest.found_by)}"
    elif judge.lies_in_continuum(found):
        verdict, detail = "in a continuum", "a valid equilibrium on a segment of equilibria"
    else:
        verdict, detail = "found by no reference", "a valid equilibrium all the same"
        known.add(found)
    regret = float(found.regret)
    return Candidate(
        name, verdict, detail, found.profile, regret, found.payoffs, nearest, gain=found.gain
    )


def _nearest(game: Game, found: Measurement, runs: list[ReferenceRun]) -> Nearest | None:
    answers = [(run.name, each) for run in runs for each in run.equilibria]
    if not answers:
        return None
    stacked = [np.array([each.profile[i] for _, each in answers]) for i in range(len(game.shape))]
    distances = distance(stacked, found.profile)
    best = answers[int(np.argmin(distances))][1]
    same = distance(stacked, best.profile) <= SAME_DISTANCE
    return Nearest(
        profile=best.profile,
        found_by=tuple(dict.fromkeys(answers[i][0] for i in np.flatnonzero(same))),
        distance=float(distances.min()),
        same_support=all(
            np.array_equal(ours > SAME_DISTANCE, theirs > SAME_DISTANCE)
            for ours, theirs in zip(found.profile, best.profile, strict=True)
        ),
        payoff_gap=max(abs(a - b) for a, b in zip(found.payoffs, best.payoffs, strict=True)),
    )
