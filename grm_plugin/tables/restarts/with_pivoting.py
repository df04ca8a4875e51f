"""The restarts for two players: a good cell, GRM, pivoting from its best point, and a restart."""

import math

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.bimatrix import Effects, respond, take_steps
from grm_plugin.dynamics.update import State, state_in
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.randomness import uniform
from grm_plugin.runtime.vectors import copy, fill
from grm_plugin.search.plan import luby

from . import attempts, lemke
from .attempts import Findings, Memory, Progress, offer

# Below this correlation of payoffs, equilibria have large supports and one long path beats
# many short ones.
_OPPOSED = -0.25
# Payoffs on [0, 1] that vary less than this have heavy tails, whose correlation says little.
_LEAST_VARIANCE = 0.03**2
# More sampled rows give a better start, but cost more, and leave the restarts fewer to differ by.
_FEWEST_SAMPLED_ROWS, _STRATEGIES_PER_SAMPLED_ROW, _MOST_SAMPLED_ROWS = 4, 8, 24

# An attempt is GRM's steps, their rate, and the pivots that a path may go without nearing its end.
# More steps shorten the path, and more patience wastes fewer paths but leaves fewer restarts.
# From a good cell, a few bold steps find a small support, and a path that stalls is best dropped.
_QUICK_STEPS, _QUICK_RATE, _QUICK_PATIENCE = 16, 1.0, 8
# With opposed payoffs, GRM must find a large support, and every path is long.
_OPPOSED_STEPS, _OPPOSED_RATE, _OPPOSED_PATIENCE_PER_STRATEGY = 100, 0.7, 15
# In a large game, more passes over the cells than this cost more than the pivots that they save.
_OPPOSED_CELLS_READ, _FEWEST_OPPOSED_STEPS = 1_500_000, 10
# From the caller's start, short steps and a patient path stay with the equilibrium nearby.
_GIVEN_STEPS, _GIVEN_RATE, _GIVEN_PATIENCE, _GIVEN_PATIENCE_PER_STRATEGY = 300, 0.3, 100, 2

# In multiply-adds: a step's cost beside its pass over the payoffs, and a pivot's beside its basis.
_STEP_OVERHEAD, _STEP_WORK_PER_STRATEGY, _PIVOT_WORK_PER_STRATEGY = 500, 20, 50


@outlined
def _choose_cell(effects: Effects, progress: Progress, start: Floats) -> float:
    """Start at a cell that both players like, and return the correlation of their payoffs.

    Few strategies have regret at such a cell, so steps are cheap and supports stay small.
    """
    rows, columns = effects
    m, n = rows.shape
    top, top_row, top_column = -1.0, 0, 0
    count = sum_a = sum_b = sum_aa = sum_bb = sum_ab = 0.0
    # Adjacent rows, so that both matrices are read in order.
    wanted = _FEWEST_SAMPLED_ROWS + min(m, n) // _STRATEGIES_PER_SAMPLED_ROW
    height = min(m, wanted, _MOST_SAMPLED_ROWS)
    if progress.attempts * height > 2 * m:
        # The best cells have been tried by now, and would lead along the same paths again.
        height = 1 + int(uniform(progress) * _FEWEST_SAMPLED_ROWS) % height
    first = int(uniform(progress) * (m - height + 1))
    for j in range(n):
        for i in range(first, first + height):
            a, b = columns[j, i], rows[i, j]
            count, sum_a, sum_b = count + 1.0, sum_a + a, sum_b + b
            sum_aa, sum_bb, sum_ab = sum_aa + a * a, sum_bb + b * b, sum_ab + a * b
            if a + b > top:
                top, top_row, top_column = a + b, i, j
    fill(start, 0.0)
    start[top_row] = start[m + top_column] = 1.0
    spread = (count * sum_aa - sum_a * sum_a) * (count * sum_bb - sum_b * sum_b)
    varied = spread > (count * count * _LEAST_VARIANCE) ** 2
    return (count * sum_ab - sum_a * sum_b) / math.sqrt(spread) if varied else 0.0


@inlined
def _plan_attempt(effects: Effects, state: State, cell: Floats, progress: Progress) -> None:
    progress.attempts += 1
    size = len(cell)
    opposed = _choose_cell(effects, progress, cell) < _OPPOSED and not progress.hasty
    given = progress.given_start and progress.attempts == 1
    progress.alternating = opposed and not given
    if given:
        lead, rate = _GIVEN_STEPS, _GIVEN_RATE
        patience = _GIVEN_PATIENCE + _GIVEN_PATIENCE_PER_STRATEGY * size
    elif opposed:
        affordable = _OPPOSED_CELLS_READ // effects[0].size
        lead = min(max(affordable, _FEWEST_OPPOSED_STEPS), _OPPOSED_STEPS)
        rate, patience = _OPPOSED_RATE, _OPPOSED_PATIENCE_PER_STRATEGY * size
    else:
        lead, rate, patience = _QUICK_STEPS, _QUICK_RATE, _QUICK_PATIENCE
    if not given:
        copy(state.profile, cell)
    budget = luby(progress.attempts)
    progress.lead = lead * budget if progress.fixed_lead < 0 else progress.fixed_lead
    progress.patience, progress.step = patience * budget, 0
    fill(state.rates, rate)


@outlined
def _trial_regret(effects: Effects, findings: Findings, nonzero: Ints) -> float:
    m, trial, values = len(effects[0]), findings.trial, findings.trial_values
    respond(effects, trial, values, nonzero)
    # A sum keeps a NaN that a maximum would hide.
    return attempts.best_gain(trial[:m], values[:m]) + attempts.best_gain(trial[m:], values[m:])


@Kernel
def search_bimatrix(effects: Effects, memory: Memory, progress: Progress, work_limit: int) -> int:
    """Go on from where the last call stopped, and return why. `effects` is (m, n) and (n, m)."""
    state, findings = state_in(memory.rows, 2), attempts.findings_in(memory.rows)
    basis, edge = lemke.basis_in(memory.matrix, memory.indices, memory.numbers), progress
    nonzero, size = basis.nonzero, len(state.profile)
    step_work = effects[0].size + _STEP_WORK_PER_STRATEGY * size + _STEP_OVERHEAD
    while progress.work < work_limit:
        if progress.phase == attempts.STARTING:
            if progress.attempts == progress.last_attempt:
                return attempts.EXHAUSTED
            _plan_attempt(effects, state, findings.trial, progress)
            progress.phase = attempts.LEADING
            continue
        if progress.phase == attempts.LEADING:
            first, stop = progress.step, attempts.end_of_stretch(progress, step_work, work_limit)
            take_steps(effects, state, nonzero, None, None, size, progress.alternating, first, stop)
            progress.step = stop
            progress.work += (stop - first) * step_work
            if first > 0 and stop <= progress.lead:
                continue
            source = attempts.GRM if first else attempts.START
            copy(findings.trial, state.best)
        else:
            if edge.order == len(basis.inverse):
                return attempts.NEEDS_ROOM
            progress.work += (3 * edge.order + size) * edge.order + _PIVOT_WORK_PER_STRATEGY * size
            goes_on = lemke.pivot(effects, basis, edge, size)
            progress.stalled += 1
            # A path is followed for as long as it keeps getting nearer to its end.
            if lemke.prior_weight(basis) < progress.lowest:
                progress.stalled, progress.lowest = 0, lemke.prior_weight(basis)
            if goes_on and (progress.persistent or progress.stalled <= progress.patience):
                continue
            progress.phase, source = attempts.STARTING, attempts.PIVOTING
            lemke.read_profile(effects, basis, edge, findings.trial)

        regret = _trial_regret(effects, findings, nonzero)
        if offer(findings, state.best, progress, regret, source):
            return attempts.SOLVED
        if progress.phase == attempts.LEADING and progress.step > progress.lead:
            lemke.begin_path(effects, state.best, basis, edge, progress)
            progress.phase, progress.stalled, progress.lowest = attempts.FINISHING, 0, 1.0
    return attempts.PAUSED
