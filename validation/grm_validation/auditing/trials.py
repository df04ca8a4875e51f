"""The audited solver, in the caller's process or in one that is replaced after a hang or crash."""

import os
import pickle
import random
import re
import statistics
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, redirect_stderr, redirect_stdout
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Rational, Real
from typing import Any, NamedTuple, cast

import numpy as np

from grm_adapters import Game, Tree, to_gambit
from grm_adapters.convert import as_form
from grm_adapters.forms.joints import without_labels
from grm_adapters.forms.profiles import by_label
from grm_adapters.libraries.answers import (
    MOST_PROFILES,
    list_profiles,
    unwrap_behavior,
    without_gambit,
)
from grm_adapters.support.functions import can_import_afresh, packed, unpacked
from grm_adapters.support.interrupting import call_within
from grm_adapters.support.worker import IMPORT_SECONDS, Allowance, Worker, WorkerCrashError
from grm_validation.game_objects import CONVERTERS
from grm_validation.solver_calls import Calls, cannot_be_sent, restore_generators, shared_generators

from .script_parts import stand_in_game

STAND_IN = "stand-in"
# Once the solver has used up its whole time, it gets this many times its usual time instead, and
# at least these seconds. A hang is reported only from a call that had the whole time.
_PATIENCE, _LEAST_SECONDS = 20, 0.25
_LONGEST_ERROR = 200


class Outcome(NamedTuple):
    # None unless the solver returned.
    profiles: list[Any] | None = None
    # Why what it returned is no list of profiles.
    unreadable: str = ""
    error: str = ""
    timed_out: bool = False
    changed_input: bool | None = None
    drew_lots: bool = False


# With the seconds that the solver took.
_Timed = tuple[Outcome, float]


class Trials(AbstractContextManager["Trials"]):
    """Calls the solver once for each game, and remembers the outcomes."""

    def __init__(self, solver: Callable[..., Any], calls: Calls, apart: bool) -> None:
        self._solver, self._calls, self._apart = solver, calls, apart
        self._takes, self.seconds = calls.takes or "game", calls.seconds
        try:
            self._packed = packed(solver, can_import_afresh) if calls.isolate else None
        except Exception as error:
            raise cannot_be_sent(error) from None
        self._worker: Worker | None = None
        self._durations: list[float] = []
        self._answered: Game | Tree | None = None
        self._has_hung = False
        self.outcomes: dict[Any, Outcome] = {}
        self.processes_lost = 0

    def afresh(self) -> "Trials":
        """Return trials that remember nothing, and whose worker is new."""
        return Trials(self._solver, self._calls, self._apart)

    def __exit__(self, *_: object) -> None:
        self._stop()

    @property
    def in_worker(self) -> bool:
        return self._packed is not None

    @property
    def has_ever_ended(self) -> bool:
        return bool(self._durations)

    def outcome(self, game: Game | Tree, hurried: bool = False) -> Outcome:
        """With `hurried`, a solver that has hung gets little time even if it never answered."""
        if game not in self.outcomes:
            is_short = self._has_hung and (self.has_ever_ended or hurried)
            seconds = self._short_seconds() if is_short else self.seconds
            self.outcomes[game] = self._call(game, self._takes, seconds)
        return self.outcomes[game]

    def does_alike_with_stand_in(self, game: Game | Tree, outcome: Outcome) -> bool:
        """Tell whether a script can do without our `Game`."""
        seconds = self._short_seconds() if outcome.timed_out else self.seconds
        # As text, where NaN equals NaN.
        return repr(self._call(game, STAND_IN, seconds)) == repr(outcome)

    def _short_seconds(self) -> float:
        usual = statistics.median(self._durations or [0])
        return min(self.seconds, max(_PATIENCE * usual, _LEAST_SECONDS))

    def _call(self, game: Game | Tree, takes: str, seconds: float) -> Outcome:
        call = self._there if self.in_worker else self._here
        try:
            outcome, duration = call(game, takes, seconds)
        except (TimeoutError, WorkerCrashError) as error:
            self._stop()
            self.processes_lost += 1
            timed_out = isinstance(error, TimeoutError)
            self._has_hung |= timed_out
            return Outcome(timed_out=True) if timed_out else Outcome(error=str(error))
        self._durations.append(duration)
        if self._answered is None and not outcome.error:
            self._answered = game
        return outcome

    def _here(self, game: Game | Tree, takes: str, seconds: float) -> _Timed:
        """As in a worker, what the solver prints and warns of is dropped."""
        with ExitStack() as undo:
            undo.callback(restore_generators, shared_generators())
            nowhere = undo.enter_context(open(os.devnull, "w", encoding="utf-8"))
            undo.enter_context(redirect_stdout(nowhere))
            undo.enter_context(redirect_stderr(nowhere))
            undo.enter_context(warnings.catch_warnings(action="ignore"))
            call = _prepared(self._solver, deepcopy(game), takes, self._apart, self._calls.joint_of)
            return call_within(call, seconds)

    def _there(self, game: Game | Tree, takes: str, seconds: float) -> _Timed:
        if self._worker is None and self._answered and seconds < self.seconds:
            # A new process may first have to import or compile, which takes the whole time.
            self._call(self._answered, self._takes, self.seconds)
        worker = self._worker or self._start()
        request = game, takes, self._apart, self._calls.joint_of, seconds
        (reply,) = worker.call(_attempt, request, IMPORT_SECONDS)
        # Reading empties the file that holds what the solver prints.
        worker.printed()
        return cast(_Timed, reply)

    def _start(self) -> Worker:
        self._worker = Worker()
        try:
            list(self._worker.call(_load, (self._packed,), IMPORT_SECONDS))
        except Exception as error:
            raise ValueError(
                f"the solver cannot be loaded in a new process ({_described(error)}); check that "
                f"its module can be imported on its own, or pass isolate=False"
            ) from None
        return self._worker

    def _stop(self) -> None:
        if self._worker:
            self._worker.kill()
        self._worker = None


# In the worker: the solver.
_loaded: list[Callable[..., Any]] = []


def _load(solver: bytes) -> None:
    warnings.simplefilter("ignore")
    _loaded.append(unpacked(solver))


def _attempt(
    game: Game | Tree, takes: str, apart: bool, joint_of: int, seconds: float
) -> Iterator[Any]:
    call = _prepared(_loaded[0], game, takes, apart, joint_of)
    yield Allowance(seconds)
    yield call()


def _prepared(
    solver: Callable[..., Any], game: Game | Tree, takes: str, apart: bool, joint_of: int
) -> Callable[[], _Timed]:
    """Do what is not on the solver's clock, and return the rest."""
    given = _as_taken(game, takes)
    before = _snapshot(given)
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    seeded = pickle.dumps(shared_generators())

    def call() -> _Timed:
        began, outcome = time.perf_counter(), Outcome()
        try:
            answer = solver(*given) if apart else solver(given)
            if isinstance(answer, Iterator):
                # A generator does its work, and raises its errors, only now.
                answer = list(islice(answer, MOST_PROFILES + 1))
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            outcome = Outcome(error=f"it raised {_described(error)}")
        duration = time.perf_counter() - began
        try:
            if not outcome.error:
                outcome = Outcome(_profiles_in(answer, game, joint_of))
        except Exception as error:
            outcome = Outcome([], unreadable=_described(error))
        changed, drew_lots = _snapshot(given) != before, pickle.dumps(shared_generators()) != seeded
        return outcome._replace(changed_input=changed, drew_lots=drew_lots), duration

    return call


def _as_taken(game: Game | Tree, takes: str) -> Any:
    if isinstance(game, Tree):
        return to_gambit(game, as_tree=True) if takes == "gambit" else game
    return stand_in_game(game.payoffs) if takes == STAND_IN else CONVERTERS[takes](game)


def _profiles_in(answer: Any, game: Game | Tree, joint_of: int) -> list[Any]:
    if isinstance(game, Tree):
        found = [unwrap_behavior(without_gambit(each)) for each in list_profiles(answer, game)]
    else:
        bare = without_labels if joint_of else by_label
        found = [bare(each, game) for each in list_profiles(answer, None, joint_of)]
    # A behaviour nests three deep, and a joint distribution once for each player.
    return [_plain(each, max(3, joint_of)) for each in found]


def _snapshot(given: Any) -> object:
    try:
        return deepcopy(as_form(given))
    except Exception:
        # The solver has left it in no state to be read.
        return None


def _plain(value: Any, depth: int) -> Any:
    """Keep only lists, numbers and text, so that nothing of the solver's reaches the judge."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, Iterable) and not isinstance(value, str | dict) and depth:
        return [_plain(each, depth - 1) for each in value]
    return str(value) if isinstance(value, str) else type(value).__name__


def _described(error: BaseException) -> str:
    # An address in memory would differ from run to run.
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", str(error).strip().partition("\n")[0])
    return f"{type(error).__name__}: {text}".removesuffix(": ")[:_LONGEST_ERROR]
