"""The compiled searches as objects that hold their memory between calls."""

import math
from abc import ABC, abstractmethod

import numpy as np

from grm_adapters.payoffs import Floats

from . import lemke, newton, schedule
from .bimatrix import Effects
from .bimatrix_search import search_bimatrix
from .jit import Ints
from .layouts import make_chain
from .regret import recompute_regret
from .tensor_search import search_tensor
from .update import PROFILE, SUMS_ROWS

_STAGES = {
    schedule.BY_BEST_RESPONSE: "best-response",
    schedule.BY_PIVOTING: "pivoting",
    schedule.BY_NEWTON: "newton",
}


class Search(ABC):
    """Attempts of the form start, GRM lead, finish. It keeps the best profile that it has seen."""

    def __init__(self, starts: Ints, tol: float, seed: int, workspace: int) -> None:
        self.starts = starts
        self._state = np.zeros((schedule.SEARCH_ROWS, starts[-1]))
        self._sums = np.zeros((SUMS_ROWS, len(starts) - 1))
        self._counters = np.zeros(schedule.COUNTERS, dtype=np.int64)
        self._gauges = np.array([tol, math.inf, 0.0])
        self._matrix = np.zeros((workspace, workspace))
        self._counters[schedule.SEED] = seed

    def plan(self, start: Floats | None, lead: int | None, attempts: int | None) -> None:
        """Schedule attempts. By default the lead grows with them, and they never run out."""
        counters = self._counters
        counters[schedule.PHASE], counters[schedule.ATTEMPTS] = schedule.STARTING, 0
        counters[schedule.GIVEN_START] = start is not None
        counters[schedule.FIXED_LEAD] = -1 if lead is None else lead
        counters[schedule.LAST_ATTEMPT] = -1 if attempts is None else attempts
        if start is not None:
            self._state[PROFILE] = start

    def forget(self) -> None:
        self._gauges[schedule.FOUND_REGRET] = math.inf

    def advance(self) -> bool:
        """Work for some milliseconds, and tell whether there is more to do."""
        status = self._call_kernel()
        if status == schedule.NEEDS_ROOM:
            grown = len(self._matrix) // lemke.PADDING // 2 + 1
            self._matrix = np.pad(self._matrix, (0, grown * lemke.PADDING))
        return status in (schedule.PAUSED, schedule.NEEDS_ROOM)

    @abstractmethod
    def _call_kernel(self) -> int: ...

    @abstractmethod
    def sibling(self) -> "Search":
        """Return a fresh search that shares this one's payoffs."""

    @abstractmethod
    def linearize(self, profile: Floats) -> tuple[Floats, Floats]:
        """Return the vertex payoffs, and their derivatives by every probability."""

    @property
    def _tol(self) -> float:
        return float(self._gauges[schedule.TOLERANCE])

    @property
    def found(self) -> Floats:
        """The best profile so far, with the players end to end."""
        found: Floats = self._state[schedule.FOUND]
        return found

    @property
    def found_lead(self) -> Floats:
        """GRM's best point in the attempt that gave `found`."""
        lead: Floats = self._state[schedule.FOUND_LEAD]
        return lead

    @property
    def regret(self) -> float:
        """The search's own estimate for `found`, from above."""
        return float(self._gauges[schedule.FOUND_REGRET])

    @property
    def solved(self) -> bool:
        return self.regret <= self._tol

    @property
    def attempts(self) -> int:
        return int(self._counters[schedule.ATTEMPTS])

    @property
    def steps(self) -> int:
        return int(self._counters[schedule.FOUND_STEPS])

    @property
    def method(self) -> str:
        stage = int(self._counters[schedule.FOUND_STAGE])
        if stage in _STAGES:
            return f"grm+{_STAGES[stage]}" if self.steps else _STAGES[stage]
        return "grm" if stage == schedule.BY_GRM else "start"


class PivotingSearch(Search):
    def __init__(self, effects: Effects, starts: Ints, tol: float, seed: int) -> None:
        smaller = min(effects[0].shape)
        super().__init__(starts, tol, seed, min(smaller // 8 + 2, 7) * lemke.PADDING)
        self._effects = effects
        width = self._state.shape[1] + 2 * lemke.PADDING
        self._indices = np.zeros((lemke.INDEX_ROWS + 1, width), dtype=np.int64)
        self._numbers = np.zeros((lemke.NUMBER_ROWS, width))

    def _call_kernel(self) -> int:
        shared = self._state, self._sums, self._counters, self._gauges, self._matrix
        return search_bimatrix(self._effects, *shared, self._indices, self._numbers)

    def sibling(self) -> Search:
        return PivotingSearch(self._effects, self.starts, self._tol, 0)

    def linearize(self, profile: Floats) -> tuple[Floats, Floats]:
        m, jacobian = self.starts[1], np.zeros((len(profile), len(profile)))
        jacobian[m:, :m], jacobian[:m, m:] = self._effects[0].T, self._effects[1].T
        return jacobian @ profile, jacobian


class NewtonSearch(Search):
    def __init__(self, tables: Floats, starts: Ints, tol: float, seed: int) -> None:
        width = int(starts[-1]) + len(tables)
        super().__init__(starts, tol, seed, min(width + 1, 64))
        self._tables = tables
        self._chain = make_chain(tuple(np.diff(starts).tolist()))
        self._active = np.zeros(width, dtype=np.int64)
        self._numbers = np.zeros((newton.NEWTON_ROWS, width))

    def _call_kernel(self) -> int:
        shared = self._state, self._sums, self._counters, self._gauges, self._matrix
        return search_tensor(
            self._tables, self.starts, self._chain, *shared, self._active, self._numbers
        )

    def sibling(self) -> Search:
        return NewtonSearch(self._tables, self.starts, self._tol, 0)

    def linearize(self, profile: Floats) -> tuple[Floats, Floats]:
        values, jacobian = np.empty(len(profile)), np.zeros((len(profile), len(profile)))
        newton.linearize(self._tables, self.starts, profile, self._chain, values, jacobian)
        return values, jacobian


def regret_and_payoffs(
    table: Floats, bounds: Floats, starts: Ints, profile: Floats
) -> tuple[float, tuple[float, ...]]:
    players = len(table)
    values, cursors = np.empty(len(profile) + players), np.empty(players, dtype=np.int64)
    regret = recompute_regret(table.reshape(players, -1), bounds, starts, profile, values, cursors)
    return regret, tuple(values[-players:].tolist())
