"""What the two compiled searches share: their progress, their findings and the restart budget."""

import math
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics.update import STATE_ROWS
from grm_plugin.runtime.compiling import record_type
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import argmax, copy, dot


class Phase(IntEnum):
    STARTING = 0
    LEADING = 1
    FINISHING = 2


class Stage(IntEnum):
    START = 0
    GRM = 1
    BEST_RESPONSE = 2
    PIVOTING = 3
    NEWTON = 4


# Why a search returned. Plain numbers, since an enum is slow to hand back to Python.
SOLVED, PAUSED, NEEDS_ROOM, EXHAUSTED = range(4)


class Progress(Protocol):
    """A search's scalars, held in a NumPy record. Outside kernels, index it by name."""

    seed: np.uint64
    tolerance: float
    # What was asked for. A negative number leaves the lead, or the attempts, open.
    given_start: bool
    fixed_lead: int
    last_attempt: int
    persistent: bool
    hasty: bool
    # The attempt in hand.
    attempts: int
    phase: int
    step: int
    lead: int
    alternating: bool
    patience: int
    stalled: int
    lowest: float
    # All work so far, in multiply-adds.
    work: int
    found_regret: float
    found_stage: int
    found_steps: int

    def __getitem__(self, field: str) -> Any: ...
    def __setitem__(self, field: str, value: object) -> None: ...


_PROGRESS = record_type(Progress)
# The searches judge themselves on rescaled payoffs; this leaves room for that rounding.
_MARGIN = 0.9


def new_progress(seed: int, tol: float) -> Progress:
    progress: Progress = np.zeros(1, _PROGRESS)[0]
    progress["seed"], progress["tolerance"] = seed, _MARGIN * tol
    return progress


def plan(progress: Progress, given_start: bool, lead: int | None, count: int | None) -> None:
    """Begin `count` attempts afresh. By default the lead grows, and they never run out."""
    progress["phase"], progress["attempts"] = Phase.STARTING.value, 0
    progress["found_regret"], progress["given_start"] = math.inf, given_start
    progress["fixed_lead"] = -1 if lead is None else lead
    progress["last_attempt"] = -1 if count is None else count


class Findings(NamedTuple):
    """The profile being tried, the best so far, and GRM's best point in the attempt behind it."""

    trial: Floats
    trial_values: Floats
    found: Floats
    found_lead: Floats


SEARCH_ROWS = STATE_ROWS + len(Findings._fields)


@inlined
def findings_in(rows: Floats) -> Findings:
    """Name the rows that follow those of a GRM run."""
    return Findings(rows[-4], rows[-3], rows[-2], rows[-1])


@outlined
def luby(attempt: int) -> int:
    """Return the budget of an attempt: 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman)."""
    while True:
        budget = 1
        while 2 * budget - 1 < attempt:
            budget *= 2
        if 2 * budget - 1 == attempt:
            return budget
        attempt -= budget - 1


@inlined
def best_gain(strategy: Floats, values: Floats) -> float:
    gain: float = values[argmax(values)] - dot(strategy, values)
    return gain


@inlined
def end_of_stretch(progress: Progress, step_work: int, work_limit: int) -> int:
    """Return the step at which GRM next stops. Step 0 only looks at the start."""
    if progress.step == 0:
        return 1
    affordable = (work_limit - progress.work + step_work - 1) // step_work
    return min(progress.lead + 1, progress.step + affordable)


@outlined
def offer(findings: Findings, lead: Floats, progress: Progress, regret: float, stage: int) -> bool:
    """Keep the trial profile if it is the best so far, and tell whether it ends the search."""
    if not regret < progress.found_regret:
        return False
    copy(findings.found, findings.trial)
    copy(findings.found_lead, lead)
    progress.found_regret, progress.found_stage = regret, stage
    progress.found_steps = progress.step - 1
    return regret <= progress.tolerance
