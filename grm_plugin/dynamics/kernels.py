"""A run of GRM in the kernel that suits the game."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.compiling import Kernel

from . import layouts
from .bimatrix import Effects, advance_bimatrix
from .network import Matrices, advance_network, make_chances
from .symmetric import Crowd, advance_symmetric
from .tensor import advance_tensor
from .update import STATE_ROWS, Settings, State, state_in

# What `layouts.make_effects` gives for two players, and `layouts.make_tables` for other numbers.
KernelPayoffs = Effects | Floats
AnyPayoffs = KernelPayoffs | Matrices | Crowd
# What moving a weight costs beside the payoffs, in multiply-adds.
WORK_PER_STRATEGY = 200
_NOTHING, _UNLIMITED = np.empty((0, 0)), Clock(math.inf)


def grm_kernel(shape: Sequence[int]) -> Kernel[..., None]:
    return advance_bimatrix if len(shape) == 2 else advance_tensor


class _Engine(NamedTuple):
    kernel: Kernel[..., None]
    workspace: tuple[object, ...]
    # The multiply-adds of a step, and its seconds in Python.
    work: int
    seconds: float


def _engine(payoffs: AnyPayoffs, shape: tuple[int, ...]) -> _Engine:
    size = sum(shape)
    if isinstance(payoffs, Matrices):
        work = 2 * payoffs.cells.size + 8 * payoffs.factors.size
        return _Engine(advance_network, (make_chances(payoffs),), work, 2e-7 * work + 2e-5 * size)
    if isinstance(payoffs, Crowd):
        workspace = layouts.first_columns(shape), np.empty(len(payoffs.others))
        work = payoffs.tables.size * (20 + shape[0] * (len(payoffs.first_rows) > 2))
        return _Engine(advance_symmetric, workspace, work, 1e-7 * work + 2e-5 * size)
    work = len(shape) * math.prod(shape)
    if len(shape) == 2:
        return _Engine(
            advance_bimatrix, (np.zeros(size, np.int64),), work, 3e-6 * size + 1e-9 * work
        )
    workspace = layouts.first_columns(shape), layouts.make_chain(shape)
    return _Engine(advance_tensor, workspace, work, 1e-7 * work + 2e-5 * size)


def work_per_step(payoffs: AnyPayoffs, shape: tuple[int, ...]) -> int:
    return _engine(payoffs, shape).work + WORK_PER_STRATEGY * sum(shape)


def run_kernel(
    payoffs: AnyPayoffs,
    shape: tuple[int, ...],
    start: Floats,
    rates: Sequence[float] | Floats | float,
    steps: int,
    alternating: bool,
    alphas: Floats = _NOTHING,
    record: Floats | None = None,
    stride: int = 1,
    clock: Clock = _UNLIMITED,
) -> State:
    """Take `steps` steps, or as many as the clock allows, and at least one."""
    size, record = len(start), _NOTHING if record is None else record
    memory = np.zeros((STATE_ROWS, size))
    state = state_in(memory, len(shape))
    state.profile[:], state.rates[:] = start, rates
    kernel, workspace, work, seconds = _engine(payoffs, shape)
    kernel.expect(steps * seconds)
    first, run = 0, Settings(memory, alphas, record, stride, alternating)
    while first < steps and (clock.running() or not first):
        stop = min(first + 1 + 4 * kernel.work_per_call // (work + WORK_PER_STRATEGY * size), steps)
        kernel(payoffs, *workspace, run, first, stop)
        first = stop
    return state
