"""One call of a caller's solver, which ends in time whatever the solver does.

A worker can be killed, but knows nothing of what the caller has patched or set up. So by default
the solver first has a trial there, and the answer that is judged comes from a second call here.
"""

import math
import os
import pickle
import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Solver, Tree
from grm_adapters.libraries.answers import list_profiles, without_gambit
from grm_adapters.libraries.gambit.games import picklable
from grm_adapters.support import functions
from grm_adapters.support.arguments import one_of
from grm_adapters.support.interrupting import call_within
from grm_adapters.support.parallel import stop_if_cancelled
from grm_adapters.support.worker import IMPORT_SECONDS, Allowance, WorkerCrashError, stream

from .game_objects import CONVERTERS, Takes, arguments_for

IN_WORKER = "The solver ran in a worker process; isolate=False or --no-isolate runs it in yours."
NOTHING_FOUND = "no profile was given or found"


class SolverFailure(Exception):
    """Stands in for the profile that a solver did not deliver."""


class Trial(NamedTuple):
    """What a worker has shown."""

    # The solver's profiles or its failure, where no second call is to follow.
    answer: list[Any] | None = None
    # The solver could not be sent, so it may yet hang where nothing can interrupt it.
    was_impossible: bool = False


@dataclass(frozen=True)
class Calls:
    """How solvers are called: first in a `trial`, and then for their `answer`."""

    seconds: float
    takes: Takes | None = None
    isolate: bool | None = None
    # The number of players, if an answer may be a joint distribution.
    joint_of: int = 0

    def __post_init__(self) -> None:
        one_of(self.takes, "takes", [*CONVERTERS, None])
        one_of(self.isolate, "isolate", [True, False, None])

    def trial(self, solver: Solver, game: Any, tree: Tree | None = None) -> Trial:
        """Call the solver in a worker, if that is asked for or could be of use."""
        is_of_use = self.seconds < math.inf and not functions.is_ours(solver)
        if not (is_of_use if self.isolate is None else self.isolate):
            return Trial()
        arguments = arguments_for(solver, self.takes, game, tree)
        # A copy of the caller's modules has their present settings, but cannot always be made.
        for is_imported in functions.is_library, functions.can_import_afresh:
            try:
                call = solver, list(map(picklable, arguments)), tree
                return self._in_worker(functions.packed(call, is_imported))
            except Exception as error:
                stop_if_cancelled()
                obstacle = error
        if self.isolate:
            raise cannot_be_sent(obstacle)
        return Trial(was_impossible=True)

    def answer(
        self, trial: Trial, solver: Solver, game: Any, tree: Tree | None = None
    ) -> list[Any]:
        """Return the solver's profiles, or its failure."""
        if trial.answer is not None:
            return trial.answer
        call = partial(_profiles, self, solver, arguments_for(solver, self.takes, game, tree), tree)
        try:
            return call_within(call, self.seconds, own_thread=trial.was_impossible)
        except TimeoutError:
            return [self._too_slow()]

    def _in_worker(self, call: bytes) -> Trial:
        request = call, self, _surroundings()
        replies = stream(_try, *request, seconds=IMPORT_SECONDS, poll=stop_if_cancelled)
        # Whatever goes wrong before the solver has been loaded is not its fault.
        next(replies)
        try:
            (answer,) = replies
        except TimeoutError:
            return Trial([self._too_slow()])
        except WorkerCrashError as error:
            return Trial([SolverFailure(f"the solver crashed: {error}")])
        return Trial(answer)

    def _too_slow(self) -> SolverFailure:
        return SolverFailure(f"no answer within {self.seconds:g} s")


def failure_in(answer: list[Any]) -> SolverFailure | None:
    return answer[0] if answer and isinstance(answer[0], SolverFailure) else None


def cannot_be_sent(error: Exception) -> TypeError:
    return TypeError(
        f"the solver cannot be sent to another process ({error}); let it create that object "
        f"itself, define it at the top of a module, or pass isolate=False"
    )


def shared_generators() -> tuple[Any, Any]:
    """Return the states of Python's and NumPy's own random numbers."""
    return random.getstate(), np.random.get_state()  # noqa: NPY002


def restore_generators(states: tuple[Any, Any]) -> None:
    random.setstate(states[0])
    np.random.set_state(states[1])  # noqa: NPY002


def _profiles(calls: Calls, solver: Solver, arguments: list[Any], tree: Tree | None) -> list[Any]:
    try:
        return list_profiles(solver(*arguments), tree, calls.joint_of)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        failure = SolverFailure(f"the solver raised {error!r}")
        failure.__cause__ = error
        return [failure]


def _surroundings() -> tuple[Any, ...]:
    return os.getcwd(), dict(os.environ), sys.path, shared_generators()


def _try(call: bytes, calls: Calls, surroundings: tuple[Any, ...]) -> Iterator[Any]:
    """Runs in the worker."""
    folder, variables, sys.path[:], generators = surroundings
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    loaded = functions.unpacked(call)
    restore_generators(generators)
    yield None
    yield Allowance(calls.seconds)
    failure = failure_in(answer := _profiles(calls, *loaded))
    yield Allowance(IMPORT_SECONDS)
    if failure and isinstance(failure.__cause__, pickle.PicklingError):
        # The solver's own pool of processes takes functions by name, and so no copy of one.
        raise failure.__cause__
    yield list(map(without_gambit, answer)) if calls.isolate else None
