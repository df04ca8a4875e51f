"""The last check of an answer, which the judge makes from the game's own payoffs."""

from dataclasses import replace
from typing import Any

import numpy as np

from grm_adapters import Floats, split
from grm_adapters.forms.labels import given_labels
from grm_plugin.search.plan import Lead
from grm_plugin.search.solution import Solution
from grm_validation.compact_judge import CompactJudge


def checked_solution(
    judge: CompactJudge[Any], flat: Floats, tol: float, method: str, lead: Lead, attempts: int
) -> Solution:
    (regret, gains, sums, *_), shape = judge.verdict(flat), judge.game.shape
    return Solution(
        profile=split(flat.copy(), shape),
        payoffs=tuple(sums.payoffs.tolist()),
        regret=regret,
        converged=regret <= tol,
        method=method,
        approximation=split(lead.point.copy(), shape),
        steps=lead.steps,
        attempts=max(attempts, 1),
        gain=float(gains.max()),
        _labels=given_labels(judge.game),
    )


def rechecked(judge: CompactJudge[Any], found: list[Solution], tol: float) -> list[Solution]:
    """Keep those of a table's equilibria that hold in the game whose rounded sums it has."""
    kept = []
    for each in found:
        flat, lead = (
            np.concatenate(each.profile),
            Lead(np.concatenate(each.approximation), each.steps),
        )
        again = checked_solution(judge, flat, tol, each.method, lead, each.attempts)
        kept += [replace(again, in_continuum=each.in_continuum)] * again.converged
    return kept
