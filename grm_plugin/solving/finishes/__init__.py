"""Ways from GRM's best point to an equilibrium, one method a file.

A finish is a generator function from a `Setting` to `Step`s. It may go on for ever: the schedule
decides whose turn it is, checks what they propose, and stops them. `lemke` and `newton` take
microseconds a step, so they run inside the compiled restarts, which are a finish in this sense.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from grm_adapters.forms.payoffs import Floats

from ..conditions import Conditions


class Setting(NamedTuple):
    conditions: Conditions
    # Lets GRM run from a start for some work, and returns its best point. Profiles are flat.
    lead: Callable[[Floats, int], Floats]
    # Yields the steps of pivoting, or of Newton's method, from a point.
    sharpen: Callable[[Floats], Iterator["Step"]]
    seed: int


class Step(NamedTuple):
    """A short stretch of work. It is counted, not timed, so that a seed has one answer."""

    work: int
    # A profile to be checked.
    proposal: Floats | None = None
    # The finish is closing in, and keeps its turn.
    promising: bool = False


Finish = Callable[[Setting], Iterator[Step]]
