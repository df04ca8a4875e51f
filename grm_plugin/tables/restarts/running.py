"""The compiled restarts as an object that holds its memory between calls."""

import math
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics import layouts
from grm_plugin.dynamics.bimatrix import fill_effects
from grm_plugin.dynamics.update import state_in
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.search.plan import Lead, Step

from ..gains import recompute_gains
from ..problem import Problem
from . import attempts, newton
from .lemke import PADDING
from .with_newton import search_tensor
from .with_pivoting import search_bimatrix


class Restarts:
    """Attempts of a start, GRM's lead and a finish: Newton's method, unless two players pivot."""

    def __init__(
        self, problem: Problem, seed: int, pivots: bool = True, payoffs: Any = None
    ) -> None:
        shape, pivots = problem.game.shape, pivots and len(problem.table) == 2
        self.problem = problem
        self.kernel: Kernel[..., int] = search_bimatrix if pivots else search_tensor
        if payoffs is None:
            lay_out = layouts.make_effects if pivots else layouts.make_tables
            payoffs = lay_out(problem.table, problem.bounds, layouts.unit_scales(problem.bounds))
        self.payoffs = payoffs
        self._memory = attempts.new_memory(shape, pivots, min(min(shape) // 7 + 1, 7) * PADDING)
        self.progress = attempts.planned(seed, problem.tol, None)[0]
        self.state = state_in(self._memory.rows, len(shape))
        self.findings, self.status = attempts.findings_in(self._memory.rows), attempts.PAUSED

    def plan(self, start: Floats | None, lead: int | None, count: int = -1, **modes: bool) -> None:
        """Begin `count` attempts afresh, or no end of them. `modes` are fields of `Progress`."""
        progress = self.progress
        progress["phase"], progress["attempts"] = attempts.STARTING, 0
        progress["found_regret"], progress["given_start"] = math.inf, start is not None
        progress["fixed_lead"], progress["last_attempt"] = -1 if lead is None else lead, count
        for name, value in modes.items():
            progress[name] = value
        if start is not None:
            self.state.profile[:] = start
        self.status = attempts.PAUSED

    def set_out(self, prior: Floats) -> None:
        """Plan one finish from `prior`, with no lead. Its path is not given up for being long."""
        self.plan(prior, 0, 1, persistent=True, alone=True)

    def advance(self, clock: Clock, work: float = math.inf) -> int:
        """Do about this much work, unless time or the plan ends first, and return how much."""
        progress, first = self.progress, int(self.progress["work"])
        while True:
            limit = min(int(progress["work"]) + self.kernel.work_per_call, first + work)
            self.status = self.kernel(self.payoffs, self._memory, progress, limit)
            done = int(progress["work"]) - first
            if self.status == attempts.NEEDS_ROOM:
                more = (len(matrix := self._memory.matrix) // PADDING // 2 + 1) * PADDING
                self._memory = self._memory._replace(matrix=np.pad(matrix, (0, more)))
            elif self.has_ended or done >= work or not clock.running():
                return done

    def best(self, work: int = 0) -> Step:
        """Propose the best profile so far, if there is one."""
        if self.progress["found_regret"] == math.inf:
            return Step(work)
        lead = Lead(self.findings.found_lead.copy(), int(self.progress["found_steps"]))
        method = attempts.source_name(self.progress["found_source"], lead.steps)
        return Step(work, self.findings.found.copy(), lead, method)

    @property
    def has_ended(self) -> bool:
        return self.status != attempts.PAUSED

    @property
    def solved(self) -> bool:
        return self.status == attempts.SOLVED


def expect_restarts(shape: tuple[int, ...], games: int = 1, *callers: Kernel[..., Any]) -> None:
    """Compile the restarts, or a kernel that calls them, if these games repay that."""
    cells, kernels = len(shape) * math.prod(shape), list(callers)
    if len(shape) == 2:
        # The first turn takes a second at most, beside the passes over the table.
        seconds = min(3e-5 * cells, 1.0) + 1.5e-6 * cells
        kernels += search_bimatrix, fill_effects
    else:
        seconds = 5e-4 * cells
        kernels += search_tensor, newton.linearize
    kernels[0].expect(games * seconds, *kernels[1:], recompute_gains, jobs=games)


def expect_starts(shape: tuple[int, ...], starts: int) -> None:
    """Compile both kinds for this many single attempts, if that repays it."""
    cells = starts * len(shape) * math.prod(shape)
    if len(shape) == 2:
        search_bimatrix.expect(2e-5 * cells, fill_effects, recompute_gains)
    search_tensor.expect(1.5e-4 * cells, recompute_gains)
