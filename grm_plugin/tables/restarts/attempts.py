"""What the two kinds of restarts share: their memory, their progress and their findings."""

import functools
import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.dynamics import layouts
from grm_plugin.dynamics.update import STATE_ROWS
from grm_plugin.runtime.compiling import record_type
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import argmax, copy, dot
from grm_plugin.search.plan import method_name

from .lemke import PADDING, Edge

# Where a profile comes from, with its name.
START, GRM, PIVOTING, NEWTON = range(4)
_SOURCES = ("start", "grm", "pivoting", "newton")
# Why a kernel returned. Plain numbers, since an enum is slow to hand back to Python.
SOLVED, PAUSED, NEEDS_ROOM, EXHAUSTED = range(4)
STARTING, LEADING, FINISHING = range(3)
# The kernels judge themselves on rescaled payoffs; this leaves room for that rounding.
_MARGIN = 0.9


class Progress(Edge, Protocol):
    """The restarts' scalars, held in a NumPy record. Outside kernels, index it by name."""

    seed: np.uint64
    tolerance: float
    # What was asked for. A negative number leaves the lead, or the attempts, open.
    given_start: bool
    fixed_lead: int
    last_attempt: int
    persistent: bool
    hasty: bool
    # Only the finish's own answers count.
    alone: bool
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
    found_source: int
    found_steps: int

    def __getitem__(self, field: str) -> Any: ...
    def __setitem__(self, field: str, value: object) -> None: ...


_PROGRESS = record_type(Progress)


def planned(seed: int, tol: float, lead: int | None, games: int = 1) -> Any:
    """Return the progress of some games before any attempt. By default the lead grows."""
    # NumPy is far slower to copy a record than Python is to copy bytes.
    return np.frombuffer(bytearray(_first_progress(seed, tol, lead) * games), _PROGRESS)


@functools.lru_cache(16)
def _first_progress(seed: int, tol: float, lead: int | None) -> bytes:
    record = np.zeros(1, _PROGRESS)
    record["seed"], record["tolerance"], record["found_regret"] = seed, _MARGIN * tol, math.inf
    record["fixed_lead"], record["last_attempt"] = -1 if lead is None else lead, -1
    return record.tobytes()


def source_name(source: int, steps: int) -> str:
    return method_name(_SOURCES[source], steps) if source > GRM else _SOURCES[source]


class Findings(NamedTuple):
    """The profile being tried, the best so far, and GRM's best point in the attempt behind it."""

    trial: Floats
    trial_values: Floats
    found: Floats
    found_lead: Floats


class Memory(NamedTuple):
    """A kernel's arrays, for n players with s strategies in all."""

    # (n + 1,): where each player begins in a profile.
    starts: Ints
    # (11, s): GRM's `State`, then the `Findings`.
    rows: Floats
    # (3, over s) and (7, over s): Lemke's `Basis`, or Newton's active strategies and `Iterates`.
    indices: Ints
    numbers: Floats
    # (k, k): the inverse of the basis, or Newton's system. It is enlarged when it runs out.
    matrix: Floats
    # That of `dynamics.tensor`, which pivoting does not need.
    chain: Floats


def new_memory(shape: tuple[int, ...], pivots: bool, room: int) -> Memory:
    width = sum(shape) + (2 * PADDING if pivots else len(shape))
    rows, matrix = (
        np.zeros((STATE_ROWS + len(Findings._fields), sum(shape))),
        np.zeros((room, room)),
    )
    indices, numbers = np.zeros((3, width), np.int64), np.zeros((7, width))
    chain = np.empty(0) if pivots else layouts.make_chain(shape)
    return Memory(layouts.first_columns(shape), rows, indices, numbers, matrix, chain)


@inlined
def findings_in(rows: Floats) -> Findings:
    """Name the rows that follow those of a GRM run."""
    return Findings(rows[-4], rows[-3], rows[-2], rows[-1])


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
def offer(findings: Findings, lead: Floats, progress: Progress, regret: float, source: int) -> bool:
    """Keep the trial profile if it is the best so far, and tell whether it ends the search."""
    if not regret < progress.found_regret or (progress.alone and source < PIVOTING):
        return False
    copy(findings.found, findings.trial)
    copy(findings.found_lead, lead)
    progress.found_regret, progress.found_source = regret, source
    progress.found_steps = progress.step - 1
    return regret <= progress.tolerance
