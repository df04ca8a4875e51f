"""Small tables are checked, solved and rechecked in one kernel call, a block of them at a time.

The search is that of `restarts`, whose setting up would take longer than such a game does. An
answer is kept only where the payoff scale cannot matter. Other games are left to the long way.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from grm_adapters import Floats, Ints, Profile
from grm_adapters.forms.labels import GivenLabels
from grm_adapters.forms.scale import STRETCH
from grm_plugin.dynamics import layouts
from grm_plugin.dynamics.bimatrix import fill_effects
from grm_plugin.runtime.compiling import Kernel, record_type
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import copy, fill
from grm_plugin.search.solution import Solution

from ..gains import recompute_gains
from . import attempts, lemke
from .running import expect_search, newton_workspace, pivoting_workspace, stage_name
from .with_newton import search_tensor
from .with_pivoting import search_bimatrix

# In larger games the search itself takes most of the time.
_MOST_CELLS, _MOST_STRATEGIES = 2048, 64
# Some dozens of attempts. The long way repeats them, so more would slow the hard games.
_WORK_PER_GAME = 2_000_000
# Larger whole numbers are rounded as floats, and a narrower range loses digits.
_LARGEST_PAYOFF, _NARROWEST_RANGE = 2.0**53, 1e-290

Records = Any


class _Outcome(Protocol):
    """With no attempts, the game is left to the long way."""

    regret: float
    gain: float
    stage: int
    steps: int
    attempts: int


_OUTCOME = record_type(_Outcome)


@functools.lru_cache(256)
def is_small(shape: tuple[int, ...]) -> bool:
    return len(shape) * math.prod(shape) <= _MOST_CELLS and sum(shape) <= _MOST_STRATEGIES


def solve_block(
    tables: Floats, labels: Sequence[GivenLabels], tol: float, seed: int, lead: int | None
) -> list[Solution | None]:
    """Return an answer or None for each of the read-only `tables`, whose floats are exact."""
    count, players, shape = len(tables), tables.shape[1], tables.shape[2:]
    kernel: Kernel[..., int] = _solve_bimatrices if players == 2 else _solve_tensors
    size = sum(shape)
    if not kernel.wanted:
        expect_search(shape, count, kernel)
    workspace: tuple[Any, ...]
    if players == 2:
        room = (2 * min(shape) + 4) // lemke.PADDING * lemke.PADDING + lemke.PADDING
        workspace = pivoting_workspace(shape)
    else:
        room, workspace = size + players + 1, newton_workspace(shape)
    arguments: tuple[Any, ...] = (
        tables.reshape(count, players, -1),
        layouts.first_columns(shape),
        np.empty((players, math.prod(shape))),
        *workspace,
        np.empty((room, room)),
        np.empty((attempts.SEARCH_ROWS, size)),
        planned := _planned(tol, seed, lead),
        np.empty(1, planned.dtype),
        np.empty((players, 2)),
        np.empty(size + 4 * players),
        answers := np.empty((count, 2 * size + players)),
        outcomes := np.zeros(count, _OUTCOME),
    )
    done = 0
    while done < count:
        done = kernel(*arguments, _WORK_PER_GAME, done, kernel.work_per_call)
    *parts, payoffs = [answers[:, place] for place in _places(shape)]
    # The garbage collector stops following tuples that it has seen, and dicts made of those later.
    profiles, leads, paid = (
        list(zip(*columns, strict=True))
        for columns in (parts[:players], parts[players:], payoffs.T.tolist())
    )
    return list(map(_solution, outcomes.tolist(), profiles, paid, leads, labels))


def _solution(
    outcome: tuple[Any, ...],
    profile: Profile,
    payoffs: tuple[float, ...],
    lead: Profile,
    labels: GivenLabels,
) -> Solution | None:
    regret, gain, stage, steps, tries = outcome
    if not tries:
        return None
    # A frozen class's constructor would take as long as the search.
    fields = {
        "profile": profile,
        "payoffs": payoffs,
        "regret": regret,
        "converged": True,
        "method": stage_name(stage, steps),
        "approximation": lead,
        "steps": steps,
        "attempts": tries,
        "gain": gain,
        "_labels": labels,
    }
    object.__setattr__(found := object.__new__(Solution), "__dict__", fields)
    return found


@functools.lru_cache(16)
def _planned(tol: float, seed: int, lead: int | None) -> Records:
    """Return the progress that each game's search begins with."""
    progress = attempts.new_progress(seed, tol)
    attempts.plan(progress, False, lead, None)
    return np.array([progress])


@functools.lru_cache(256)
def _places(shape: tuple[int, ...]) -> list[slice]:
    """An answer holds each player's strategy, then each one's in GRM's best point, then payoffs."""
    starts = layouts.first_columns((*shape, *shape, len(shape))).tolist()
    return list(map(slice, starts, starts[1:]))


@Kernel
def _solve_bimatrices(
    tables: Floats,
    starts: Ints,
    laid_out: Floats,
    edge: lemke.Edge,
    indices: Ints,
    numbers: Floats,
    inverse: Floats,
    rows: Floats,
    planned: Records,
    progress: Records,
    bounds: Floats,
    values: Floats,
    answers: Floats,
    outcomes: Records,
    work_limit: int,
    game: int,
    work_left: int,
) -> int:
    """Solve games from this one on, and return the next."""
    m, n = starts[1], starts[2] - starts[1]
    own, found = progress[0], attempts.findings_in(rows).found
    effects, scales = (laid_out[0].reshape(m, n), laid_out[1].reshape(n, m)), values[:2]
    while game < len(tables) and work_left > 0:
        table = tables[game]
        if _fill_bounds(table, bounds, scales):
            fill_effects(table.reshape(2, m, n), bounds, scales, effects)
            _clear(numbers, inverse, rows)
            progress[0] = planned[0]
            search_bimatrix(effects, edge, indices, numbers, inverse, rows, own, work_limit)
            work_left -= own.work
            recompute_gains(table, starts, found, values, indices[0])
            _accept(table, bounds, rows, own, values, answers[game], outcomes[game])
        game += 1
    return game


@Kernel
def _solve_tensors(
    tables: Floats,
    starts: Ints,
    laid_out: Floats,
    chain: Floats,
    active: Ints,
    numbers: Floats,
    system: Floats,
    rows: Floats,
    planned: Records,
    progress: Records,
    bounds: Floats,
    values: Floats,
    answers: Floats,
    outcomes: Records,
    work_limit: int,
    game: int,
    work_left: int,
) -> int:
    """Solve games from this one on, and return the next."""
    own, found, scales = progress[0], attempts.findings_in(rows).found, values[: len(bounds)]
    while game < len(tables) and work_left > 0:
        table = tables[game]
        if _fill_bounds(table, bounds, scales):
            _fill_tables(table, starts, bounds, scales, laid_out)
            _clear(numbers, system, rows)
            progress[0] = planned[0]
            search_tensor(laid_out, starts, chain, active, numbers, system, rows, own, work_limit)
            work_left -= own.work
            recompute_gains(table, starts, found, values, active)
            _accept(table, bounds, rows, own, values, answers[game], outcomes[game])
        game += 1
    return game


@inlined
def _fill_tables(table: Floats, starts: Ints, bounds: Floats, scales: Floats, out: Floats) -> None:
    """Do as `layouts.make_tables` does: put each player's own axis first."""
    cells = stride = table.shape[1]
    for player in range(len(table)):
        size = starts[player + 1] - starts[player]
        stride //= size
        for cell in range(cells):
            before, own, after = cell // (stride * size), cell // stride % size, cell % stride
            place = own * (cells // size) + before * stride + after
            out[player, place] = (table[player, cell] - bounds[player, 0]) * scales[player]


@outlined
def _fill_bounds(table: Floats, bounds: Floats, scales: Floats) -> bool:
    """Tell whether floats hold these payoffs, and their differences, safely."""
    for player in range(len(table)):
        low = high = table[player, 0]
        for value in table[player]:
            if not abs(value) < _LARGEST_PAYOFF:
                return False
            low, high = min(low, value), max(high, value)
        if 0.0 < high - low < _NARROWEST_RANGE:
            return False
        bounds[player, 0], bounds[player, 1] = low, high
        scales[player] = 1 / (high - low) if high > low else 1.0
    return True


@inlined
def _clear(numbers: Floats, matrix: Floats, rows: Floats) -> None:
    for memory in (numbers, matrix, rows):
        for row in range(len(memory)):
            fill(memory[row], 0.0)


@outlined
def _accept(
    table: Floats,
    bounds: Floats,
    rows: Floats,
    progress: attempts.Progress,
    values: Floats,
    answer: Floats,
    outcome: _Outcome,
) -> None:
    """Write down what was found, if `recompute_gains` has settled its regret in `values`."""
    if not progress.found_regret <= progress.tolerance:
        return
    findings, size = attempts.findings_in(rows), rows.shape[1]
    found, is_pure = findings.found, True
    for weight in found:
        is_pure &= (weight == 0.0) | (weight == 1.0)
    for player in range(len(bounds)):
        payoff, gain, anchor, spread = values[size + 4 * player : size + 4 * player + 4]
        nearest = span = bounds[player, 1] - bounds[player, 0]
        for value in table[player]:
            nearest = min(nearest, abs(value - anchor) or span)
        # Where payoffs lie apart the scale is the range, and a pure profile has no rounding.
        if not (nearest + spread >= span / STRETCH or (is_pure and gain <= 0.0)):
            return
        if gain > 0.0:
            outcome.regret, outcome.gain = max(outcome.regret, gain / span), max(outcome.gain, gain)
        answer[2 * size + player] = payoff
    if outcome.regret > progress.tolerance:
        return
    copy(answer[:size], found)
    copy(answer[size : 2 * size], findings.found_lead)
    outcome.stage, outcome.steps = progress.found_stage, progress.found_steps
    outcome.attempts = progress.attempts
