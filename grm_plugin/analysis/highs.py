"""Running HiGHS (Huangfu and Hall, 2018) so that a time limit and Ctrl-C can stop it."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from grm_plugin.runtime.clock import Clock

# The least that HiGHS takes. Its programs here have ordinary entries of about 1.
TOLERANCE = 1e-10
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    # It takes long on dense rows, and the callers have left out what they can.
    "presolve": "off",
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
}
_POLL_SECONDS = 0.05
# With fewer entries a run takes milliseconds, and a thread of its own would double them.
_FEW_ENTRIES, _SHORT_SECONDS = 50_000, 1.0


def new_highs(**options: float) -> Any:
    from highspy import Highs

    highs: Any = Highs()
    for name, value in (_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    return highs


def run_highs(highs: Any, clock: Clock) -> None:
    """Ctrl-C in a callback would crash HiGHS, so it runs in a thread that signals do not reach."""
    highs.cbSimplexInterrupt.clear()
    if highs.getNumNz() < _FEW_ENTRIES:
        highs.setOptionValue("time_limit", highs.getRunTime() + _SHORT_SECONDS)
        highs.run()
        if highs.getModelStatus().name != "kTimeLimit":
            return
    highs.setOptionValue("time_limit", np.inf)
    stop = threading.Event()
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    with ThreadPoolExecutor(1) as pool:
        try:
            run = pool.submit(highs.run)
            while wait([run], _POLL_SECONDS).not_done and clock.running():
                pass
        finally:
            stop.set()
