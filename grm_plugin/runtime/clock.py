"""A time limit that also shows progress and passes on Ctrl-C."""

import threading
import time
from typing import Any, Self

from grm_adapters.support.parallel import progress_bar, stop_if_cancelled

TIMEOUT = 60.0
_SILENT_SECONDS = 1.0
# An overrun that nobody minds.
_GRACE_SECONDS = 0.3
_exempt_lock = threading.Lock()
_exempt_seconds = _exempt_until = 0.0


class OutOfTime(Exception):
    """Raised by `Clock.check`, and caught where there is a best answer so far to return."""


def exempt(seconds: float) -> None:
    """Take the seconds just past off every clock: they went into compiling a kernel."""
    global _exempt_seconds, _exempt_until
    with _exempt_lock:
        now = time.monotonic()
        # Threads wait for it side by side, and an instant counts once.
        _exempt_seconds += min(seconds, now - _exempt_until)
        _exempt_until = now


class Clock:
    def __init__(self, seconds: float, progress: bool = False) -> None:
        self.seconds = seconds
        self._start = time.monotonic() - _exempt_seconds
        self.shows_progress = progress
        self._bar: Any = None
        self.status = ""

    @property
    def elapsed(self) -> float:
        return time.monotonic() - _exempt_seconds - self._start

    @property
    def seconds_left(self) -> float:
        return self.seconds - self.elapsed

    def running(self) -> bool:
        """Tell whether time is left, and show `status` on a terminal if the work is long."""
        stop_if_cancelled()
        elapsed = self.elapsed
        if self.shows_progress and elapsed > _SILENT_SECONDS:
            if self._bar is None:
                self._bar = progress_bar(True, delay=0, bar_format="solving{postfix}", miniters=1)
            self._bar.set_postfix_str(f"{elapsed:.0f} s, {self.status}".strip(", "), refresh=False)
            self._bar.update()
        return elapsed < self.seconds

    def check(self) -> None:
        if not self.running():
            raise OutOfTime

    def with_grace(self) -> "Clock":
        """Return a clock that runs a little longer, for quick work that is never left out."""
        return Clock(max(self.seconds_left, 0.0) + _GRACE_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers may be on other machines, which share only the time of day with this one.
        return _until, (time.time() + self.seconds_left,)


def _until(deadline: float) -> Clock:
    return Clock(deadline - time.time())
