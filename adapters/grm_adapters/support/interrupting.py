"""A time limit on a call in this process. It stops Python code, but not compiled code."""

import contextvars
import ctypes
import math
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from . import worker
from .parallel import stop_if_cancelled

Result = TypeVar("Result")

# Hardly any program handles this signal, so a call may still set alarms of its own.
_SIGNAL = getattr(signal, "SIGURG", None)
# Seconds between looks at the clock, and for an interrupted call to clean up before the next.
_POLL, _CLEANING_UP = 0.05, 1.0


class _TimeIsUp(KeyboardInterrupt):
    """Like Ctrl-C, it gets past `except Exception`."""


def call_within(call: Callable[[], Result], seconds: float, own_thread: bool = False) -> Result:
    """Return what `call` does, or raise TimeoutError.

    It stays on the caller's thread if it can be interrupted there. In its `own_thread`, it does not
    see the caller's thread-local values, but can be left behind in compiled code.
    """
    if seconds == math.inf:
        return call()
    began = time.monotonic()

    def is_late() -> bool:
        return time.monotonic() > max(began, worker.last_warmed_up) + seconds

    is_main = threading.current_thread() is threading.main_thread()
    if own_thread or not is_main or not _SIGNAL or signal.getsignal(_SIGNAL) is None:
        return _in_thread(call, is_late)
    return _until_signal(call, is_late, _SIGNAL)


def _until_signal(call: Callable[[], Result], is_late: Callable[[], bool], number: int) -> Result:
    main, ended = threading.get_ident(), threading.Event()
    running, interrupted = True, False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        if running and is_late():
            interrupted = True
            raise _TimeIsUp

    def watch() -> None:
        while not ended.wait(_CLEANING_UP if interrupted else _POLL):
            if is_late():
                signal.pthread_kill(main, number)
                ended.wait(_POLL)

    before = signal.signal(number, interrupt)
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        result = call()
    except _TimeIsUp:
        if not interrupted:
            raise
    finally:
        running = False
        ended.set()
        watcher.join()
        signal.signal(number, before)
    if interrupted:
        raise TimeoutError
    return result


def _in_thread(call: Callable[[], Result], is_late: Callable[[], bool]) -> Result:
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    # The context holds such settings as the precision of Decimals.
    thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
    thread.start()
    try:
        while not outcome.done():
            stop_if_cancelled()
            if is_late():
                raise TimeoutError
            thread.join(_POLL)
    finally:
        if not outcome.done() and thread.ident:
            stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
            stop(ctypes.c_ulong(thread.ident), ctypes.py_object(_TimeIsUp))
    return outcome.result()
