"""Small tables are checked, solved and rechecked in one kernel call, a block of them at a time.

The search is that of `Restarts`, whose setting up would take longer than such a game does. An
answer is kept only where the payoff scale cannot matter. Other games are left to the long way.
"""

import functools
import math
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_adapters.forms.labels import GivenLabels
from grm_adapters.forms.scale import STRETCH
from grm_plugin.dynamics import layouts
from grm_plugin.dynamics.bimatrix import fill_effects
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import copy, fill
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution

from ..gains import recompute_gains
from . import attempts
from .attempts import Memory, Progress
from .lemke import PADDING
from .running import expect_restarts
from .with_newton import search_tensor
from .with_pivoting import search_bimatrix

# In larger games the search itself takes most of the time.
_MOST_CELLS, _MOST_STRATEGIES = 2048, 64
# Some dozens of attempts. The long way repeats them, so more would slow the hard games.
_WORK_PER_GAME = 2_000_000
# Larger whole numbers are rounded as floats, and a narrower range loses digits.
_LARGEST_PAYOFF, _NARROWEST_RANGE = 2.0**53, 1e-290
# In plain Python, that work can take this long, with no look at the clock.
_SECONDS_UNCOMPILED = 5.0
_Scratch = tuple[Floats, Floats, Floats]


class _Block(NamedTuple):
    """For g games of n players, with s strategies in all."""

    # (g, n, cells), and (n, cells) for the game in hand as the restarts want it.
    tables: Floats
    laid_out: Floats
    # (n, 2): each player's lowest and highest payoff. (s + 4 n,): for `recompute_gains`.
    bounds: Floats
    values: Floats
    # (g, 2 s + n + 2): the profile, GRM's best point, the payoffs, the regret and the gain.
    answers: Floats
    # (g, 4): the answer's source and steps, and all attempts and work; or zeros.
    outcomes: Ints


@functools.lru_cache(256)
def is_small(shape: tuple[int, ...]) -> bool:
    return len(shape) * math.prod(shape) <= _MOST_CELLS and sum(shape) <= _MOST_STRATEGIES


def solve_block(
    tables: Floats, labels: Sequence[GivenLabels], options: Options
) -> Sequence[Solution | None]:
    """Return an answer or None for each of the read-only `tables`, whose floats are exact."""
    count, players, shape = len(tables), tables.shape[1], tables.shape[2:]
    kernel = _solve_bimatrices if players == 2 else _solve_tensors
    if not kernel.wanted:
        expect_restarts(shape, count, kernel)
        if not kernel.wanted and options.clock.seconds < _SECONDS_UNCOMPILED:
            return [None] * count
    memory, scratch, places = _workspace(shape, threading.get_ident())
    answers, outcomes = np.zeros((count, places[-1].stop)), np.zeros((count, 4), np.int64)
    block, done = _Block(tables.reshape(count, players, -1), *scratch, answers, outcomes), 0
    progress = attempts.planned(options.seed, options.tol, options.lead, count)
    while done < count:
        done = kernel(block, memory, progress, done, kernel.work_per_call)
    *parts, figures = [answers[:, place] for place in places]
    *payoffs, regrets, gains = figures.T.tolist()
    # The garbage collector stops following tuples that it has seen, and dicts made of those later.
    tuples = [list(zip(*own, strict=True)) for own in (parts[:players], parts[players:], payoffs)]
    return list(map(_solution, *tuples, regrets, gains, labels, *outcomes.T.tolist()))


def _solution(*answer: Any) -> Solution | None:
    profile, lead, payoffs, regret, gain, labels, source, steps, tries, work = answer
    if not tries:  # It is left to the long way.
        return None
    # A frozen class's constructor would take as long as the search.
    fields = {
        "profile": profile,
        "payoffs": payoffs,
        "regret": regret,
        "converged": True,
        "method": attempts.source_name(source, steps),
        "approximation": lead,
        "steps": steps,
        "attempts": tries,
        "gain": gain,
        "_labels": labels,
        "_work": work,
    }
    object.__setattr__(found := object.__new__(Solution), "__dict__", fields)
    return found


@functools.lru_cache(64)
def _workspace(shape: tuple[int, ...], thread: int) -> tuple[Memory, _Scratch, list[slice]]:
    """Each thread keeps its arrays, and where the parts of an answer lie, for its next game."""
    players, size = len(shape), sum(shape)
    room = (2 * min(shape) + 4 if players == 2 else size + players) // PADDING * PADDING + PADDING
    laid_out, values = np.empty((players, math.prod(shape))), np.empty(size + 4 * players)
    starts = layouts.first_columns((*shape, *shape, players + 2)).tolist()
    memory = attempts.new_memory(shape, players == 2, room)
    return memory, (laid_out, np.empty((players, 2)), values), list(map(slice, starts, starts[1:]))


@Kernel
def _solve_bimatrices(block: _Block, memory: Memory, records: Any, game: int, work: int) -> int:
    """Solve games from this one on, and return the next. `records` is (g,) of `Progress`."""
    m, n = memory.starts[1], memory.starts[2] - memory.starts[1]
    effects = block.laid_out[0].reshape(m, n), block.laid_out[1].reshape(n, m)
    while game < len(records) and work > 0:
        table, progress = block.tables[game], records[game]
        if _begin(block, memory, table):
            fill_effects(table.reshape(2, m, n), block.bounds, block.values, effects)
            search_bimatrix(effects, memory, progress, _WORK_PER_GAME)
            recompute_gains(table, memory.starts, memory.rows[-2], block.values, memory.indices[0])
            _accept(block, memory, progress, game)
        game, work = game + 1, work - progress.work
    return game


@Kernel
def _solve_tensors(block: _Block, memory: Memory, records: Any, game: int, work: int) -> int:
    """Solve games from this one on, and return the next. `records` is (g,) of `Progress`."""
    while game < len(records) and work > 0:
        table, progress = block.tables[game], records[game]
        if _begin(block, memory, table):
            _fill_tables(table, memory.starts, block.bounds, block.values, block.laid_out)
            search_tensor(block.laid_out, memory, progress, _WORK_PER_GAME)
            recompute_gains(table, memory.starts, memory.rows[-2], block.values, memory.indices[0])
            _accept(block, memory, progress, game)
        game, work = game + 1, work - progress.work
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
def _begin(block: _Block, memory: Memory, table: Floats) -> bool:
    """Tell whether floats hold these payoffs safely. Their scales go to the block's values."""
    for player in range(len(table)):
        low = high = table[player, 0]
        for value in table[player]:
            if not abs(value) < _LARGEST_PAYOFF:
                return False
            low, high = min(low, value), max(high, value)
        if 0.0 < high - low < _NARROWEST_RANGE:
            return False
        block.bounds[player, 0], block.bounds[player, 1] = low, high
        block.values[player] = 1 / (high - low) if high > low else 1.0
    for array in (memory.numbers, memory.matrix, memory.rows):
        for row in range(len(array)):
            fill(array[row], 0.0)
    return True


@outlined
def _accept(block: _Block, memory: Memory, progress: Progress, game: int) -> None:
    """Write down what was found, if `recompute_gains` has settled its regret."""
    answer, bounds = block.answers[game], block.bounds
    findings, size, regret = attempts.findings_in(memory.rows), memory.starts[-1], 0.0
    is_pure = True
    for weight in findings.found:
        is_pure &= (weight == 0.0) | (weight == 1.0)
    for player in range(len(bounds)):
        payoff, gain, anchor, spread = block.values[size + 4 * player : size + 4 * player + 4]
        nearest = span = bounds[player, 1] - bounds[player, 0]
        for value in block.tables[game, player]:
            nearest = min(nearest, abs(value - anchor) or span)
        # Where payoffs lie apart the scale is the range, and a pure profile has no rounding.
        if not (nearest + spread >= span / STRETCH or (is_pure and gain <= 0.0)):
            return
        if gain > 0.0:
            regret, answer[-1] = max(regret, gain / span), max(answer[-1], gain)
        answer[2 * size + player] = payoff
    if max(regret, progress.found_regret) <= progress.tolerance:
        copy(answer[:size], findings.found)
        copy(answer[size : 2 * size], findings.found_lead)
        outcome, answer[-2] = block.outcomes[game], regret
        outcome[0], outcome[1] = progress.found_source, progress.found_steps
        outcome[2], outcome[3] = progress.attempts, progress.work
