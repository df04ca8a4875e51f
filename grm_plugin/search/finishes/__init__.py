"""Ways from GRM's best point to an equilibrium, one method a file.

A finish is a generator function from a `Setting` to `Step`s. It may go on for ever: the schedule
decides whose turn it is, checks what they propose, and stops them. `lemke` and `newton` take
microseconds a step, so they run inside the compiled restarts, which are a finish in this sense.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats

from ..conditions import Conditions


class Lead(NamedTuple):
    """GRM's best point, and how many steps it took. After none, the point is just the start."""

    point: Floats
    steps: int = 0


class Step(NamedTuple):
    """A short stretch of work. It is counted, not timed, so that a seed has one answer."""

    work: int
    # A profile to be checked, and the lead that it came from.
    proposal: Floats | None = None
    lead: Lead = Lead(np.empty(0))
    # The finish is likely to arrive, and keeps its turn.
    promising: bool = False


class Setting(NamedTuple):
    conditions: Conditions
    # Lets GRM run from a start for some work. Profiles are flat.
    lead: Callable[[Floats, int], Lead]
    # Yields the steps of pivoting, or of Newton's method, from a point that follows on a lead.
    sharpen: Callable[[Floats, Lead], Iterator[Step]]
    seed: int


Finish = Callable[[Setting], Iterator[Step]]
