"""A child process for calls that may hang or crash.

It is a fresh interpreter rather than a `multiprocessing` child, so it never imports the caller's
main module and works from notebooks and from scripts with no main guard.
"""

import atexit
import contextlib
import io
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import IO, Any, NamedTuple

from .deferring import import_quickly
from .limits import get_limits, set_limits

_BOOT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from grm_adapters.support.worker import serve; serve()"
)
IMPORT_SECONDS = 120
# Start-up hooks may print before the worker can stop them, so replies begin after this line.
_GREETING = b"grm worker ready\n"
_MOST_HEARD = 2000
_idle: list["Worker"] = []


class WorkerCrashError(RuntimeError):
    """The worker process died during a call."""


class Allowance(NamedTuple):
    """Yielded in a worker: the clock starts again with these seconds."""

    seconds: float


def stream(
    function: Callable[..., Any],
    *args: Any,
    seconds: float,
    preload: Sequence[str] = (),
    poll: Callable[[], None] = lambda: None,
    hear: Callable[[str], None] = lambda _: None,
) -> Iterator[Any]:
    """Yield what `function(*args)` yields in a worker (or its one result), and raise its errors.

    After `seconds`, the worker is killed and TimeoutError is raised. Starting the worker and
    importing the `preload` modules are not on that clock. `poll` may raise to end the wait.
    `hear` is given what the call printed, if anything.
    """
    worker = _take_worker(preload)
    worker.modules.update(preload)
    try:
        yield from worker.call(_import_all, (preload,), IMPORT_SECONDS, poll)
        worker.printed()
        yield from worker.call(function, args, seconds, poll)
    finally:
        if text := worker.printed():
            hear(text)
        if worker.busy:
            worker.kill()
        else:
            _idle.append(worker)


def _import_all(modules: Sequence[str]) -> Iterator[None]:
    for module in modules:
        import_quickly(module)
    return iter(())


def _take_worker(modules: Sequence[str]) -> "Worker":
    """Prefer an idle worker that has imported these modules."""
    for worker in sorted(_idle, key=lambda each: not each.modules.issuperset(modules)):
        # Another thread may have taken it meanwhile.
        with contextlib.suppress(ValueError):
            _idle.remove(worker)
            if worker.process.poll() is None:
                return worker
            worker.kill()
    return Worker()


@atexit.register
def _stop_idle_workers() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    # A forked child must not share its parent's pipes.
    os.register_at_fork(after_in_child=_idle.clear)


class Worker:
    """One child process. It is `busy` after a call that did not end, and must then be killed."""

    def __init__(self) -> None:
        # A file, since a pipe that nobody reads would block the worker.
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            # So that the programs which a call starts can be killed with it.
            start_new_session=True,
        )
        self.busy, self.modules = False, set[str]()
        self._replies: queue.SimpleQueue[tuple[float, str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()
        self._send(sys.path)

    def _send(self, message: object) -> None:
        assert self.process.stdin is not None
        # A dead worker is reported by the listener.
        with contextlib.suppress(OSError):
            _write(self.process.stdin, message)

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(Exception):
            while (line := pipe.readline()) and not line.endswith(_GREETING):
                pass
            while True:
                kind, value = pickle.load(pipe)
                self._replies.put((time.monotonic(), kind, value))
        self._replies.put((time.monotonic(), "crash", None))

    def call(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        seconds: float,
        poll: Callable[[], None] = lambda: None,
    ) -> Iterator[Any]:
        self.busy = True
        self._send(pickle.dumps((function, args, seconds, get_limits())))
        deadline = time.monotonic() + seconds
        while True:
            poll()
            try:
                wait = min(max(deadline - time.monotonic(), 0.0), 0.25)
                arrived, kind, value = self._replies.get(timeout=wait)
            except queue.Empty:
                arrived, kind, value = time.monotonic(), "silence", None
            # A reply counts by when it arrived, however long the caller took over the last one.
            if arrived > deadline:
                raise TimeoutError(f"no end within {seconds:g} s")
            if kind == "item" and isinstance(value, Allowance):
                seconds, deadline = value.seconds, arrived + value.seconds
            elif kind == "item":
                yield value
            elif kind == "crash":
                raise WorkerCrashError(f"its process died with status {self._end_process()}")
            elif kind != "silence":
                self.busy = False
                if kind == "error":
                    raise value
                return

    def printed(self) -> str:
        """Return the end of what was printed since the last look."""
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - _MOST_HEARD, 0))
        text = self._output.read(_MOST_HEARD).decode(errors="replace")
        self._output.truncate(0)
        return " ".join(text.split())

    def _end_process(self) -> int:
        if hasattr(os, "killpg") and self.process.returncode is None:
            with contextlib.suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        return self.process.wait()

    def kill(self) -> None:
        self._end_process()
        self._output.close()
        with contextlib.suppress(OSError):
            if self.process.stdin:
                self.process.stdin.close()


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _set_alarm(seconds: float) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(int(min(seconds, 1e8)))


class _Replies:
    """The worker's side of one call. Any thread may send, until the call is over."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock, self._is_over = pipe, threading.Lock(), False
        self.allowance = Allowance(IMPORT_SECONDS)

    def send(self, kind: str, value: object) -> None:
        with self._lock:
            if self._is_over:
                return
            if isinstance(value, Allowance):
                self.allowance = value
                # Ends a hung call even if the parent was killed first.
                _set_alarm(value.seconds + 5)
            _write(self._pipe, (kind, value))
            if kind != "item":
                self._is_over = True
                _set_alarm(0)


_replies: _Replies | None = None
# When one-off work last ended. While some is under way, that is yet to come.
last_warmed_up = -math.inf


@contextlib.contextmanager
def warming_up() -> Iterator[None]:
    """Keep one-off work such as compiling off a call's clock, which then starts again.

    One thread at a time may do this.
    """
    global last_warmed_up
    last_warmed_up = math.inf
    if replies := _replies:
        allowance = replies.allowance
        replies.send("item", Allowance(IMPORT_SECONDS))
    try:
        yield
    finally:
        last_warmed_up = time.monotonic()
        if replies:
            replies.send("item", allowance)


def serve() -> None:
    """Answer calls until the parent closes the pipe."""
    global _replies
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout.flush()
    pipe = os.fdopen(os.dup(1), "wb")
    pipe.write(_GREETING)
    # What a solver prints must not land in the replies.
    os.dup2(2, 1)
    for printed in sys.stdout, sys.stderr:
        if isinstance(printed, io.TextIOWrapper):
            printed.reconfigure(encoding="utf-8", errors="backslashreplace")
    while True:
        request, _replies = pickle.load(sys.stdin.buffer), _Replies(pipe)
        try:
            function, args, seconds, limits = pickle.loads(request)
            set_limits(**asdict(limits))
            _replies.send("item", Allowance(seconds))
            result = function(*args)
            for item in result if isinstance(result, Iterator) else [result]:
                _replies.send("item", item)
            sys.stdout.flush()
            _replies.send("done", None)
        except Exception as error:
            _replies.send("error", error)
