"""The cross-check: candidates against their own regret, and beside the references."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from grm_adapters import BehaviorLike, Game, GameLike, ProfileLike, Solver, as_game
from grm_adapters.convert import GivenGame
from grm_adapters.forms.compact import has_table_at_hand
from grm_adapters.forms.kinds import Candidates
from grm_adapters.support.arguments import positive, seconds

from .candidates import group_candidates
from .complete_lists import CompleteList
from .concepts import JOINT, SUBGAME_PERFECT, Concept
from .game_objects import Takes
from .measurement import Measurement, simplex_slack
from .metrics import SAME_DISTANCE, ProfileSet, distance, distance_in_play
from .references import (
    APPROXIMATE_REGRET,
    ReferenceRun,
    choose_references,
    known_references,
    run_references,
)
from .remarks import Remarks
from .report import Candidate, Nearest, Refined, Report
from .solver_calls import IN_WORKER, Calls, SolverFailure
from .verdicts import AnyJudge, check_concept, judge_for, judge_of

Enumerator = Callable[[Game], Iterable[ProfileLike] | None]
Refiner = Callable[[Any, Any, float], Any]
_NONE_NEAR = "no equilibrium was found next to it"


def cross_check(
    game: GameLike,
    profiles: Candidates,
    *,
    tol: float = 1e-9,
    references: Iterable[str] | None = None,
    timeout: float = 5.0,
    solver_timeout: float | None = 60.0,
    takes: Takes | None = None,
    isolate: bool | None = None,
    concept: Concept = "nash",
    shown_apart: Mapping[str, ProfileLike | BehaviorLike | Solver] | None = None,
    complete_list: Enumerator | None = None,
    refiner: Refiner | None = None,
) -> Report:
    """Judge `profiles`, as `grm_plugin.cross_check` does but with no solver of its own.

    `shown_apart` names profiles or solvers that are reported, yet have no say in ``report.ok``.
    `complete_list` takes the `Game`, and returns every extreme equilibrium or else None. Its list
    is used if each entry passes. `refiner` takes the game, an approximate candidate and the seconds
    that are left, and returns the equilibrium next to it or else None. That must pass too.
    """
    tol, timeout = positive(tol, "tol"), min(positive(timeout, "timeout"), 1e6)
    wanted, given = known_references(references), GivenGame(game)
    check_concept(given, concept)
    is_joint = concept in JOINT
    calls = Calls(seconds(solver_timeout), takes, isolate, len(given.form.players) * is_joint)
    groups, from_worker = group_candidates(profiles, game, given.tree, calls)
    groups = {name: [_bare(given, each) for each in group] for name, group in groups.items()}
    judge = judge_for(given, [each for group in groups.values() for each in group], concept)
    names, left_out = choose_references(judge.game, wanted)
    # References promise a Nash equilibrium, and are held to no more.
    lenient = judge_of(judge.game) if concept == SUBGAME_PERFECT else judge
    runs = run_references(names, lenient, tol, timeout)

    known = ProfileSet(found for each in runs for found in each.equilibria)
    candidates = []
    for name, source in (shown_apart or {}).items():
        profile = source(game) if callable(source) else source
        candidates.append(replace(_judge(name, profile, judge, tol, runs, known)[0], counts=False))
    complete, lacking = None if is_joint else _rechecked(complete_list, judge, tol, left_out), {}
    remarks = Remarks(judge.game, given.tree, tol, timeout)
    neighbours = _Neighbours(None if is_joint else refiner, judge, tol, timeout)
    for name, group in groups.items():
        own = ProfileSet()
        for number, profile in enumerate(group, 1):
            title = f"{name} #{number}" if len(group) > 1 else name
            # A reference does not miss what need be no Nash equilibrium.
            seen = ProfileSet() if is_joint else known
            candidate, found = _judge(title, profile, judge, tol, runs, seen)
            notes = remarks.on(profile, found) if found and not is_joint else ()
            candidates.append(neighbours.added_to(replace(candidate, notes=notes)))
            if found and candidate.ok:
                own.add(found)
        if complete:
            lacking[name] = tuple(each.profile for each in complete.lacked_by(own))
    if remarks.out_of_time:
        left_out["the search for dominated strategies"] = "time ran out; raise timeout"
    for each in runs:
        own = ProfileSet(each.equilibria)
        missed = complete.lacked_by(own) if complete else [m for m in known.members if m not in own]
        each.missed = len(missed)
    listed = tuple(each.profile for each in complete.members) if complete else None
    findings = tuple(candidates), tuple(runs), left_out, listed, lacking
    return Report(judge.game, tol, judge.rational, *findings, (IN_WORKER,) * from_worker, concept)


@dataclass
class _Neighbours:
    refiner: Refiner | None
    judge: AnyJudge
    tol: float
    seconds_left: float

    def added_to(self, candidate: Candidate) -> Candidate:
        if self.refiner is None or candidate.verdict != "approximate" or self.seconds_left <= 0:
            return candidate
        started = time.monotonic()
        given = self.refiner(self.judge.game, candidate.profile, self.seconds_left)
        self.seconds_left -= time.monotonic() - started
        if given is None or (found := self.judge.measure(given)).regret > self.tol:
            return replace(candidate, notes=(*candidate.notes, _NONE_NEAR))
        gone = distance_in_play(candidate.profile, found.profile)
        return replace(candidate, refined=Refined(found.profile, float(found.regret), gone))


def _bare(given: GivenGame, profile: Any) -> Any:
    try:
        return given.without_policy(profile)
    except ValueError as error:
        return SolverFailure(str(error))


def _rechecked(
    enumerator: Enumerator | None, judge: AnyJudge, tol: float, left_out: dict[str, str]
) -> CompleteList | None:
    game = judge.game
    if (
        enumerator is None
        or not has_table_at_hand(game)
        or not (given := enumerator(as_game(game)))
    ):
        return None
    complete = CompleteList(given, judge)
    if any(each.regret > tol for each in complete.members):
        left_out["the complete list"] = "one of its entries is not an equilibrium"
        return None
    return complete if complete.members else None


def _judge(
    name: str,
    profile: Any,
    judge: AnyJudge,
    tol: float,
    runs: list[ReferenceRun],
    known: ProfileSet,
) -> tuple[Candidate, Measurement | None]:
    """Give a verdict. An isolated equilibrium that no reference found is added to `known`."""
    if isinstance(profile, SolverFailure):
        return Candidate(name, "not an equilibrium", str(profile)), None
    try:
        found = judge.measure(profile, simplex_slack(tol))
    except (TypeError, ValueError) as error:
        return Candidate(name, "not an equilibrium", str(error)), None

    nearest = _nearest(found, runs)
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
    candidate = Candidate(name, verdict, detail, found.profile, regret, found.payoffs, nearest)
    return replace(candidate, gain=found.gain, scale_note=found.scale_note), found


def _nearest(found: Measurement, runs: list[ReferenceRun]) -> Nearest | None:
    answers = [(run.name, each) for run in runs for each in run.equilibria]
    if not answers:
        return None
    stacked = [np.array([each.point[i] for _, each in answers]) for i in range(len(found.point))]
    distances = distance(stacked, found.point)
    best = answers[int(np.argmin(distances))][1]
    same = distance(stacked, best.point) <= SAME_DISTANCE
    return Nearest(
        profile=best.profile,
        found_by=tuple(dict.fromkeys(answers[i][0] for i in np.flatnonzero(same))),
        distance=float(distances.min()),
        same_support=all(
            np.array_equal(ours > SAME_DISTANCE, theirs > SAME_DISTANCE)
            for ours, theirs in zip(found.point, best.point, strict=True)
        ),
        payoff_gap=max(abs(a - b) for a, b in zip(found.payoffs, best.payoffs, strict=True)),
    )
