"""GRM's lead on a network."""

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics.kernels import run_kernel, work_per_step
from grm_plugin.runtime.clock import Clock

from .conditions import NetworkConditions

# On payoffs in typical differences. A high rate settles pure strategies soonest, but circles widely
# round mixed ones, so each of these takes over from the last.
_RATES = (2.0, 1.0, 0.5, 0.25)
_FEWEST_STEPS = 20


def grm_work(conditions: NetworkConditions, steps: int) -> int:
    return steps * work_per_step(conditions.matrices, conditions.shape)


def affordable_steps(conditions: NetworkConditions, work: int) -> int:
    return max(work // grm_work(conditions, 1), _FEWEST_STEPS)


def best_point(
    conditions: NetworkConditions, start: Floats, steps: int, clock: Clock, moving: Floats | float
) -> Floats:
    """Return the best point of alternating GRM. `moving` is 0 for a player who is held still."""
    best, lowest = start, np.inf
    for stage, rate in enumerate(_RATES):
        if own_steps := (steps + stage) // len(_RATES):
            matrices, shape = conditions.matrices, conditions.shape
            run = run_kernel(matrices, shape, start, rate * moving, own_steps, True, clock=clock)
            if (regret_sum := run.best_sums.sum()) < lowest:
                best, lowest = run.best, regret_sum
            start = run.profile
            if not clock.running():
                break
    return best
