"""A child process for calls that may hang or crash.

It is a fresh interpreter rather than a `multiprocessing` child, so it never imports the caller's
main module and works from notebooks and from scripts with no main guard.
"""

import atexit
import contextlib
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

_BOOT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from grm_adapters.processes.worker import serve; serve()"
)
_IMPORT_SECONDS = 120
_idle: list["_Worker"] = []


class WorkerCrashError(RuntimeError):
    """The worker process died during a call."""


def stream(
    function: Callable[..., Any],
    *args: Any,
    seconds: float,
    preload: Sequence[str] = (),
    poll: Callable[[], None] = lambda: None,
) -> Iterator[Any]:
    """Yield what `function(*args)` yields in a worker (or its one result), and raise its errors.

    After `seconds`, the worker is killed and TimeoutError is raised. Starting the worker and
    importing the `preload` modules are not on that clock. `poll` may raise to end the wait.
    """
    worker = _take_worker()
    try:
        yield from worker.call(_import_all, (preload,), _IMPORT_SECONDS, poll)
        yield from worker.call(function, args, seconds, poll)
    finally:
        if worker.busy:
            worker.kill()
        else:
            _idle.append(worker)


def _import_all(modules: Sequence[str]) -> Iterator[None]:
    for module in modules:
        importlib.import_module(module)
    return iter(())


def _take_worker() -> "_Worker":
    with contextlib.suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.kill()
        return worker
    return _Worker()


@atexit.register
def _stop_idle_workers() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    # A forked child must not share its parent's pipes.
    os.register_at_fork(after_in_child=_idle.clear)


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.busy = False
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()
        self._send(sys.path)

    def _send(self, message: object) -> None:
        assert self.process.stdin is not None
        # A dead worker is reported by the listener.
        with contextlib.suppress(OSError):
            _write(self.process.stdin, message)

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(("crash", None))

    def call(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        seconds: float,
        poll: Callable[[], None],
    ) -> Iterator[Any]:
        self.busy = True
        self._send(pickle.dumps((function, args, seconds)))
        deadline = time.monotonic() + seconds
        while (remaining := deadline - time.monotonic()) > 0:
            poll()
            try:
                kind, value = self._replies.get(timeout=min(remaining, 0.25))
            except queue.Empty:
                continue
            if kind == "item":
                yield value
                continue
            if kind == "crash":
                self.kill()
                raise WorkerCrashError(f"its process died with status {self.process.returncode}")
            self.busy = False
            if kind == "error":
                raise value
            return
        raise TimeoutError(f"no end within {seconds:g} s")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            if self.process.stdin:
                self.process.stdin.close()


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _set_alarm(seconds: float) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(int(min(seconds, 1e8)))


def serve() -> None:
    """Answer calls until the parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    # What a solver prints must not land in the replies.
    os.dup2(2, 1)
    while True:
        request = pickle.load(sys.stdin.buffer)
        try:
            function, args, seconds = pickle.loads(request)
            # Ends a hung call even if the parent was killed first.
            _set_alarm(seconds + 5)
            result = function(*args)
            for item in result if isinstance(result, Iterator) else [result]:
                _write(replies, ("item", item))
            _write(replies, ("done", None))
        except Exception as error:
            _write(replies, ("error", error))
        _set_alarm(0)
