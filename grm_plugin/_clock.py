"""A time limit that also shows progress and passes on Ctrl-C."""

import time
from typing import Any

from grm_validation.parallel import progress_bar, stop_if_cancelled


class Clock:
    def __init__(self, seconds: float, progress: bool = False) -> None:
        self.seconds = seconds
        self._start = time.monotonic()
        self._progress = progress
        self._bar: Any = None

    def running(self, regret: float | None = None) -> bool:
        """Tell whether time is left."""
        stop_if_cancelled()
        if self._progress:
            if self._bar is None:
                self._bar = progress_bar(True, bar_format="solving, {elapsed}{postfix}")
            if regret is not None:
                self._bar.set_postfix_str(f"best regret {regret:.1e}", refresh=False)
            self._bar.update()
        return time.monotonic() - self._start < self.seconds

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
