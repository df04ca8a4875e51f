"""The restarts for any number of players: a random start, GRM, Newton's method, and a restart."""

import math

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.tensor import take_steps, vertex_payoffs
from grm_plugin.dynamics.update import State, state_in
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.randomness import uniform
from grm_plugin.runtime.vectors import copy, fill, normalize
from grm_plugin.search.plan import luby

from . import attempts, newton
from .attempts import Findings, Memory, Progress, offer

# Eliminating a larger system would outlast a time limit; a longer lead thins the active set.
_MOST_ACTIVE = 1000
# A step in turn costs double, which pays only in games of few players.
_MOST_ALTERNATING_PLAYERS = 5

# More steps of GRM thin out the strategies in use, so that Newton's method fails less often, but
# leave fewer restarts. Many strategies a player take longer to thin out, and shorter steps.
_FEWEST_ALTERNATING_STEPS, _STEPS_PER_STRATEGY = 30, 3
_ALTERNATING_RATE_TIMES_STRATEGIES, _HIGHEST_RATE = 80.0, 10.0
# Players who move at once overshoot together. With so many, a restart does more than a long lead.
_FEWEST_STEPS, _RATE = 12, 3.0
# From the caller's start, still shorter steps stay with the equilibrium nearby.
_GIVEN_STEPS, _GIVEN_RATE = 300, 1.0
# This keeps every strategy in a random start.
_LEAST_WEIGHT = 1e-9

# Newton's method is given up after this many steps that have not cut its merit to this share.
# It converges fast or not at all, so more patience mostly delays the restart.
_PATIENCE, _ENOUGH_PROGRESS = 5, 0.7
# The merit is a sum of squares, so below this only rounding is left.
_ROUNDING_MERIT = 1e-29

# In multiply-adds: a step's cost beside its pass over the payoffs. Then a Jacobian's, in steps.
_STEP_OVERHEAD, _STEP_WORK_PER_STRATEGY, _STEPS_PER_JACOBIAN = 500, 100, 6


@inlined
def _plan_attempt(starts: Ints, state: State, progress: Progress) -> None:
    progress.attempts += 1
    # From a given start, the paper's own order leads to the equilibrium that the caller expects.
    if progress.given_start and progress.attempts == 1:
        lead, rate, progress.alternating = _GIVEN_STEPS, _GIVEN_RATE, False
    else:
        players = len(starts) - 1
        strategies = len(state.profile) // players
        progress.alternating = players <= _MOST_ALTERNATING_PLAYERS
        lead, rate = max(_FEWEST_STEPS, _STEPS_PER_STRATEGY * strategies), _RATE
        if progress.alternating:
            lead = max(_FEWEST_ALTERNATING_STEPS, lead)
            rate = min(_ALTERNATING_RATE_TIMES_STRATEGIES / strategies, _HIGHEST_RATE)
        for player in range(players):
            strategy = state.profile[starts[player] : starts[player + 1]]
            for j in range(len(strategy)):
                # Squared, the draws favour a few strategies, as most equilibria do.
                draw = math.log(1.0 - uniform(progress))
                strategy[j] = draw * draw + _LEAST_WEIGHT
            normalize(strategy)
    budget = luby(progress.attempts)
    progress.lead = lead * budget if progress.fixed_lead < 0 else progress.fixed_lead
    progress.step = 0
    fill(state.rates, rate)


@outlined
def _trial_regret(tables: Floats, starts: Ints, chain: Floats, findings: Findings) -> float:
    trial, values, total = findings.trial, findings.trial_values, 0.0
    vertex_payoffs(tables, starts, trial, values, chain)
    for player in range(len(tables)):
        a, b = starts[player], starts[player + 1]
        total += attempts.best_gain(trial[a:b], values[a:b])
    return total


@Kernel
def search_tensor(tables: Floats, memory: Memory, progress: Progress, work_limit: int) -> int:
    """Go on from where the last call stopped, and return why. `tables` is (n, cells)."""
    starts, rows, indices, numbers, system, chain = memory
    state, findings = state_in(rows, len(tables)), attempts.findings_in(rows)
    iterates, active, size = newton.iterates_in(numbers), indices[0], rows.shape[1]
    step_work = tables.size + _STEP_WORK_PER_STRATEGY * size + _STEP_OVERHEAD
    while progress.work < work_limit:
        if progress.phase == attempts.STARTING:
            if progress.attempts == progress.last_attempt:
                return attempts.EXHAUSTED
            _plan_attempt(starts, state, progress)
            progress.phase = attempts.LEADING
            continue
        if progress.phase == attempts.LEADING:
            in_turn = progress.alternating
            cost = 2 * step_work if in_turn else step_work
            first, stop = progress.step, attempts.end_of_stretch(progress, cost, work_limit)
            take_steps(tables, starts, chain, state, None, None, size, in_turn, first, stop)
            progress.step = stop
            progress.work += (stop - first) * cost
            if first > 0 and stop <= progress.lead:
                continue
            source = attempts.GRM if first else attempts.START
            copy(findings.trial, state.best)
        else:
            count = newton.count_active(starts, iterates.point, iterates.values, active)
            merit = np.nan
            if count <= _MOST_ACTIVE:
                if count + len(tables) >= len(system):
                    return attempts.NEEDS_ROOM
                merit = newton.newton_step(tables, starts, chain, iterates, active[:count], system)
                progress.work += _STEPS_PER_JACOBIAN * step_work + count * count * count
            progress.stalled += 1
            if merit < _ENOUGH_PROGRESS * progress.lowest:
                progress.stalled, progress.lowest = 0, merit
            if merit > _ROUNDING_MERIT and progress.stalled < _PATIENCE:
                continue
            progress.phase, source = attempts.STARTING, attempts.NEWTON
            copy(findings.trial, iterates.point)

        regret = _trial_regret(tables, starts, chain, findings)
        if offer(findings, state.best, progress, regret, source):
            return attempts.SOLVED
        if progress.phase == attempts.LEADING and progress.step > progress.lead:
            newton.begin_newton(tables, starts, chain, state.best, iterates)
            progress.phase, progress.stalled, progress.lowest = attempts.FINISHING, 0, np.inf
    return attempts.PAUSED
