"""Timing in a child process that can be killed, with an independent check of every answer."""

import ctypes
import math
import multiprocessing
import re
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

import grm_plugin as grm

# Loose enough for the accuracy that Gambit's solvers aim at. `solve` runs at its default, 1e-9.
TOLERANCE = 1e-6
_MEMORY_SAMPLES = 3
_RANDOM = ("uniform", "zero-sum", "covariance")


class Case(NamedTuple):
    family: str
    shape: tuple[int, ...]
    rho: float = 0.0
    tolerance = TOLERANCE

    def game(self, seed):
        game = grm.random_game(self.family, self.shape, seed, rho=self.rho)
        # Long fractions slow Gambit. A model is left alone, since rounding could break its ties.
        return grm.Game(*np.round(game.payoffs, 6)) if self.family in _RANDOM else game

    def warm_up(self, solver):
        shape = (2,) * len(self.shape)
        dominant = np.indices(shape) + 0.1 * np.random.default_rng(0).random(shape)
        solver.call(solver.build(grm.Game(*dominant)))
        if solver.build is grm.as_game:
            # The later finishes have kernels and imports of their own.
            later = ("zero-sum", (250, 250)) if len(shape) == 2 else ("all-pay", (40,) * 3)
            grm.solve(grm.random_game(*later))

    def __str__(self):
        family = f"covariance {self.rho:g}" if self.rho else self.family
        return f"{family} {shape_name(self.shape)}"


def shape_name(shape):
    return f"{len(shape)} players x {shape[0]}" if len(shape) > 3 else "x".join(map(str, shape))


class Solver(NamedTuple):
    """`build` makes the solver's own game object and `read` gets a profile; `call` is timed."""

    name: str
    build: Callable
    call: Callable
    read: Callable = lambda answer: answer


@dataclass
class Record:
    name: str
    limit: float
    # Infinite where the answer was wrong, missing or late.
    seconds: list[float]
    peak_bytes: int

    @property
    def median(self):
        return float(np.quantile(self.seconds, 0.5, method="inverted_cdf"))

    @property
    def worst(self):
        return max(self.seconds)


def measure(solver, case, seeds, limit, memory=False, only_median=False):
    """Time one call on each seeded game. With `only_median`, stop once most are unsolved."""
    case.warm_up(solver)
    seconds, peaks = [], []

    def goes_on():
        is_lost = only_median and seconds.count(math.inf) > len(seeds) // 2
        return len(seconds) < len(seeds) and not is_lost

    while goes_on():
        ours, theirs = multiprocessing.Pipe()
        work = (solver, case, seeds[len(seconds) :], memory, theirs)
        child = multiprocessing.get_context("fork").Process(target=_serve, args=work, daemon=True)
        child.start()
        theirs.close()
        try:
            while goes_on():
                ours.recv()
                if not ours.poll(limit):
                    raise EOFError
                elapsed = ours.recv()
                correct, peak = ours.recv()
                seconds.append(elapsed if correct else math.inf)
                peaks.append(peak)
        except EOFError:
            seconds.append(math.inf)
        finally:
            child.kill()
            child.join()
    return Record(solver.name, limit, seconds, max(peaks, default=0))


def best_of(solvers, case, seeds, limit):
    """Return the record with the lowest median."""
    records = (measure(each, case, seeds, limit, only_median=True) for each in solvers)
    return min(records, key=lambda record: record.median, default=None)


def _serve(solver, case, seeds, memory, pipe):
    warnings.simplefilter("ignore")
    case.warm_up(solver)
    for number, seed in enumerate(seeds):
        game = case.game(seed)
        built = solver.build(game)
        pipe.send("starting")
        start = time.perf_counter()
        answer = _attempt(solver.call, built)
        elapsed = time.perf_counter() - start
        pipe.send(elapsed)
        regret = _attempt(lambda game=game, answer=answer: grm.regret(game, solver.read(answer)))
        # A second call, since returning free memory to the system would slow the timed one.
        peak = peak_growth(solver.call, built) if memory and number < _MEMORY_SAMPLES else 0
        pipe.send((regret is not None and regret <= case.tolerance, peak))


def _attempt(function, *args):
    try:
        return function(*args)
    except Exception:
        return None


def _kilobytes(field):
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1])


def peak_growth(function, *args):
    """Return how far a call raises the resident memory of this process, in bytes (Linux)."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = _kilobytes("VmRSS")
    _attempt(function, *args)
    return 1024 * max(_kilobytes("VmHWM") - before, 0)


def best_time(function, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)
