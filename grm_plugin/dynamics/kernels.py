"""A run of GRM in the kernel that suits the number of players."""

import math
from collections.abc import Sequence

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.compiling import Kernel

from . import layouts
from .bimatrix import Effects, advance_bimatrix
from .tensor import advance_tensor
from .update import STATE_ROWS, State, state_in

# What `layouts.make_effects` gives for two players, and `layouts.make_tables` for other numbers.
KernelPayoffs = Effects | Floats
_NOTHING, _UNLIMITED = np.empty((0, 0)), Clock(math.inf)


def grm_kernel(shape: Sequence[int]) -> Kernel[..., None]:
    return advance_bimatrix if len(shape) == 2 else advance_tensor


def run_kernel(
    payoffs: KernelPayoffs,
    shape: tuple[int, ...],
    start: Floats,
    rates: Sequence[float] | float,
    steps: int,
    alternating: bool,
    alphas: Floats = _NOTHING,
    record: Floats | None = None,
    stride: int = 1,
    clock: Clock = _UNLIMITED,
) -> State:
    """Take `steps` steps, or as many as the clock allows, and at least one."""
    players, size, cells = len(shape), sum(shape), len(shape) * math.prod(shape)
    memory = np.zeros((STATE_ROWS, size))
    state = state_in(memory, players)
    state.profile[:], state.rates[:] = start, rates
    kernel, record = grm_kernel(shape), _NOTHING if record is None else record
    python_step = 1e-7 * cells + (3e-6 if players == 2 else 2e-5) * size
    kernel.expect(steps * python_step)
    workspace: tuple[object, ...] = (np.zeros(size, np.int64),)
    if players != 2:
        workspace = layouts.first_columns(shape), layouts.make_chain(shape)
    first = 0
    while first < steps and (clock.running() or not first):
        stop = min(first + 1 + 4 * kernel.work_per_call // (cells + 200 * size), steps)
        kernel(payoffs, *workspace, memory, alphas, record, stride, alternating, first, stop)
        first = stop
    return state
