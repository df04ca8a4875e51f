"""One call of a caller's solver, which ends in time whatever the solver does."""

import ctypes
import io
import math
import os
import pickle
import random
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any

import numpy as np

from grm_adapters import Solver, Tree
from grm_adapters.libraries.answers import list_profiles
from grm_adapters.libraries.gambit.games import Picklable
from grm_adapters.support.arguments import PACKAGES, is_from
from grm_adapters.support.functions import is_library, is_self_contained, packed, underlying
from grm_adapters.support.parallel import stop_if_cancelled
from grm_adapters.support.worker import IMPORT_SECONDS, Allowance, WorkerCrashError, stream

_STARTED = "started"


class SolverFailure(Exception):
    """Stands in for the profile that a solver did not deliver."""


def call_solver(solver: Solver, game: Any, seconds: float, tree: Tree | None = None) -> list[Any]:
    """Use a worker, which can be killed, wherever the caller cannot tell the difference."""
    try:
        if seconds < math.inf and not _is_ours(solver) and is_self_contained(solver):
            with suppress(_NeedsCallersProcess):
                return _in_worker(solver, game, seconds, tree)
        return _in_thread(solver, game, seconds, tree)
    except TimeoutError:
        return [SolverFailure(f"no answer within {seconds:g} s")]
    except WorkerCrashError as error:
        return [SolverFailure(f"the solver crashed: {error}")]


def seed_shared_generators() -> Callable[[], bool]:
    """Seed Python's and NumPy's own, and return a function that tells if either was drawn from."""

    def states() -> bytes:
        return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002

    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    seeded = states()
    return lambda: states() != seeded


def _is_ours(solver: Solver) -> bool:
    """Our own solvers can be stopped in a thread, and have their kernels in this process."""
    return str(getattr(underlying(solver), "__module__", "")).partition(".")[0] in PACKAGES


class _NeedsCallersProcess(Exception):
    """The outcome in a worker may be owed to the move."""


def _in_worker(solver: Solver, game: Any, seconds: float, tree: Tree | None) -> list[Any]:
    replies = []
    try:
        sent = Picklable(game) if is_from(game, "pygambit", "Game") else game
        call = packed((solver, sent, tree), is_library), seconds, os.getcwd(), dict(os.environ)
        for reply in stream(_answer, *call, seconds=IMPORT_SECONDS, poll=stop_if_cancelled):
            replies.append(reply)
    except Exception as error:
        if isinstance(error, TimeoutError | WorkerCrashError) and replies == [_STARTED]:
            raise
        stop_if_cancelled()
        # Even the solver's own error: it may miss what the caller has attached to a library.
        raise _NeedsCallersProcess from error
    profiles, out, err, warned = replies[-1]
    print(out, end="")
    print(err, end="", file=sys.stderr)
    try:
        for each in warned:
            warnings.warn_explicit(*each)
    except Warning as error:
        return [_raised(error)]
    return list(profiles)


def _answer(call: bytes, seconds: float, folder: str, variables: dict[str, str]) -> Iterator[Any]:
    """Runs in the worker."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    solver, game, tree = pickle.loads(call)
    drew_lots = seed_shared_generators()
    yield _STARTED
    yield Allowance(seconds)
    with (
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
        warnings.catch_warnings(record=True) as caught,
    ):
        profiles = list_profiles(solver(game), tree)
    if drew_lots():
        raise RuntimeError("the answer depends on the caller's seed")
    yield Allowance(IMPORT_SECONDS)
    warned = [(str(each.message), each.category, each.filename, each.lineno) for each in caught]
    yield profiles, out.getvalue(), err.getvalue(), warned


def _in_thread(solver: Solver, game: Any, seconds: float, tree: Tree | None) -> list[Any]:
    outcome: list[list[Any]] = []

    def work() -> None:
        try:
            outcome.append(list_profiles(solver(game), tree))
        except Exception as error:
            outcome.append([_raised(error)])
        except SystemExit:
            pass

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    deadline = time.monotonic() + seconds
    try:
        while thread.is_alive() and time.monotonic() < deadline:
            stop_if_cancelled()
            thread.join(0.05)
    finally:
        if thread.is_alive() and thread.ident:
            # It ends at its next line of Python. Compiled code cannot be reached.
            stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
            stop(ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit))
    if not outcome:
        raise TimeoutError
    return outcome[0]


def _raised(error: Exception) -> SolverFailure:
    return SolverFailure(f"the solver raised {error!r}")
