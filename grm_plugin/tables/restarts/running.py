"""The compiled searches as objects that hold their memory between calls."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.dynamics import layouts
from grm_plugin.dynamics.bimatrix import Effects, fill_effects
from grm_plugin.dynamics.update import state_in
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.search.options import Options
from grm_plugin.search.solution import Solution, method_name

from ..gains import recompute_gains
from ..problem import Problem
from . import attempts, lemke, newton
from .attempts import Stage
from .with_newton import search_tensor
from .with_pivoting import search_bimatrix

# A few milliseconds of work and some passes over the table, in which most games are solved.
_FIRST_TURN, _FIRST_PASSES = 40_000_000, 20
_GRM = Stage.GRM.value
_METHODS = [stage.name.lower().replace("_", "-") for stage in Stage]


class Search(ABC):
    """Attempts of the form start, GRM lead, finish. It keeps the best profile that it has seen."""

    kernel: Kernel[..., int]
    # The game's payoffs on [0, 1], laid out for the kernel.
    payoffs: Any
    _arguments: tuple[Any, ...]

    @abstractmethod
    def __init__(self, problem: Problem, seed: int, payoffs: Any = None) -> None: ...

    def _allocate(self, problem: Problem, seed: int, workspace: int) -> None:
        self.problem = problem
        self._rows = np.zeros((attempts.SEARCH_ROWS, problem.starts[-1]))
        self._matrix = np.zeros((workspace, workspace))
        self._progress = attempts.new_progress(seed, problem.tol)

    def plan(self, start: Floats | None, lead: int | None, count: int | None) -> None:
        attempts.plan(self._progress, start is not None, lead, count)
        if start is not None:
            state_in(self._rows, len(self.problem.table)).profile[:] = start

    def advance(self, clock: Clock, until: float = math.inf) -> bool:
        """Work until `work` reaches `until` or time is up, and tell whether more is planned."""
        progress = self._progress
        while True:
            limit = min(int(progress["work"]) + self.kernel.work_per_call, until)
            status = self.kernel(*self._arguments, self._matrix, self._rows, progress, limit)
            if status == attempts.NEEDS_ROOM:
                grown = len(self._matrix) // lemke.PADDING // 2 + 1
                self._matrix = np.pad(self._matrix, (0, grown * lemke.PADDING))
            elif status != attempts.PAUSED:
                return False
            elif progress["work"] >= until or (self.regret < math.inf and not clock.running()):
                return True

    def set_out(self, prior: Floats) -> None:
        """Plan one finish from `prior`, with no lead. Its path is not given up for being long."""
        self.plan(prior, 0, 1)
        self._progress["persistent"] = True

    def hurry(self) -> None:
        """Plan attempts with no lead, whose paths are given up as soon as they stall."""
        self.plan(None, 0, None)
        self._progress["hasty"] = True

    def solution(self) -> Solution:
        progress, findings = self._progress, attempts.findings_in(self._rows[-4:].copy())
        stage, steps = int(progress["found_stage"]), int(progress["found_steps"])
        method, count = stage_name(stage, steps), int(progress["attempts"])
        return self.problem.solution(findings.found, method, findings.found_lead, steps, count)

    @property
    def findings(self) -> attempts.Findings:
        return attempts.findings_in(self._rows)

    @property
    def lead(self) -> Floats:
        """GRM's best point in the attempt in hand."""
        return state_in(self._rows, len(self.problem.table)).best

    @property
    def has_restarted(self) -> bool:
        return bool(self._progress["attempts"] > 1)

    @property
    def regret(self) -> float:
        """The search's own estimate for what it has found, from above."""
        return float(self._progress["found_regret"])

    @property
    def solved(self) -> bool:
        return self.regret <= float(self._progress["tolerance"])

    @property
    def work(self) -> int:
        return int(self._progress["work"])


class PivotingSearch(Search):
    kernel = search_bimatrix

    def __init__(self, problem: Problem, seed: int, effects: Effects | None = None) -> None:
        table, bounds = problem.table, problem.bounds
        self._allocate(problem, seed, min(min(table.shape[1:]) // 7 + 1, 7) * lemke.PADDING)
        self.payoffs = effects or layouts.make_effects(table, bounds, layouts.unit_scales(bounds))
        self._arguments = self.payoffs, *pivoting_workspace(problem.game.shape)


class NewtonSearch(Search):
    kernel = search_tensor

    def __init__(self, problem: Problem, seed: int, tables: Floats | None = None) -> None:
        table, bounds = problem.table, problem.bounds
        width = int(problem.starts[-1]) + len(table)
        self._allocate(problem, seed, min(width + 1, 64))
        if tables is None:
            tables = layouts.make_tables(table, bounds, layouts.unit_scales(bounds))
        self.payoffs = tables
        self._arguments = tables, problem.starts, *newton_workspace(problem.game.shape)


def pivoting_workspace(shape: tuple[int, ...]) -> tuple[lemke.Edge, Ints, Floats]:
    width = sum(shape) + 2 * lemke.PADDING
    indices = np.zeros((lemke.INDEX_ROWS, width), np.int64)
    return np.zeros(1, lemke.EDGE)[0], indices, np.zeros((lemke.NUMBER_ROWS, width))


def newton_workspace(shape: tuple[int, ...]) -> tuple[Floats, Ints, Floats]:
    width = sum(shape) + len(shape)
    numbers = np.zeros((len(newton.Iterates._fields), width))
    return layouts.make_chain(shape), np.zeros(width, np.int64), numbers


def stage_name(stage: int, steps: int) -> str:
    return method_name(_METHODS[stage], steps) if stage > _GRM else _METHODS[stage]


def start_search(problem: Problem, options: Options, work: int | None = None) -> Search:
    """Give the search that suits the game its first `work`, compiled if the game repays that."""
    expect_search(problem.game.shape)
    search = (PivotingSearch if len(problem.table) == 2 else NewtonSearch)(problem, options.seed)
    search.plan(options.start, options.lead, None)
    search.advance(options.clock, work or _FIRST_TURN + _FIRST_PASSES * problem.table.size)
    return search


def expect_search(shape: tuple[int, ...], games: int = 1, *callers: Kernel[..., int]) -> None:
    """Compile the search, or a kernel that calls it, if these games repay that."""
    cells, kernels = len(shape) * math.prod(shape), list[Kernel[..., Any]](callers)
    if len(shape) == 2:
        # Its first turn takes a second at most, beside the passes over the table.
        seconds = min(3e-5 * cells, 1.0) + 1.5e-6 * cells
        kernels += search_bimatrix, fill_effects
    else:
        seconds = 5e-4 * cells
        kernels += search_tensor, newton.linearize
    kernels[0].expect(games * seconds, *kernels[1:], recompute_gains, jobs=games)


def expect_starts(problem: Problem, starts: int) -> None:
    """Compile both searches for this many single attempts, if that repays it."""
    if len(problem.table) == 2:
        search_bimatrix.expect(starts * 2e-5 * problem.table.size, fill_effects, recompute_gains)
    search_tensor.expect(starts * 1.5e-4 * problem.table.size, recompute_gains)
