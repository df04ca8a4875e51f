"""A plan is a list of stages, each a finish with its share of the work.

Work is counted in multiply-adds, never timed, so that a seed has one answer.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.inlining import outlined

Method = Literal[
    "grm", "pivoting", "newton", "interior-point", "path-following", "best-response", "windows"
]
# The share of a stage that runs only when `method` asks for it.
ON_REQUEST = 0.0
# GRM's lead, in linear solves' worth of work. A longer one seldom saves as many.
LEAD_SOLVES = 2
# The first stand-in suits most games, so it gets this many times the work of each other one.
_FIRST_STAND_IN = 3


class Lead(NamedTuple):
    """GRM's best point, and how many steps it took. After none, the point is just the start."""

    point: Floats
    steps: int = 0


class Step(NamedTuple):
    """A short stretch of a finish's work."""

    work: int
    # A point to be checked, and the lead that it came from.
    proposal: Floats | None = None
    lead: Lead = Lead(np.empty(0))
    # What the answer is to be called, if not after the stage.
    method: str = ""
    # The finish is likely to arrive, and keeps its turn.
    promising: bool = False


class Stage(NamedTuple):
    """The `name` is that of its answers. If it begins with "grm+", `method` can ask for it."""

    name: str
    # From a `Search` to its steps. It may go on for ever.
    finish: Callable[[Any], Iterator[Step]]
    share: float = 1.0
    # How many linear solves' worth of work a stage of share 1 does before this one begins.
    wait: float = 0.0
    # By how much its stand-in's huge payoffs are shrunk. None is for the game as it is.
    ratio: float | None = None

    def __repr__(self) -> str:
        return f"Stage({self.name!r}, share={self.share:g}, wait={self.wait:g}, ratio={self.ratio})"


def on_stand_ins(stages: Sequence[Stage], ratios: Sequence[float], turn: float) -> list[Stage]:
    """Repeat the stages for each stand-in, which begins a `turn` after the one before."""
    return [
        Stage(name, finish, share / (_FIRST_STAND_IN if number else 1), wait + number * turn, ratio)
        for number, ratio in enumerate(ratios)
        for name, finish, share, wait, _ in stages
    ]


def method_name(finish: str, steps: int) -> str:
    """Name a finish, and GRM before it if that took any steps."""
    return f"grm+{finish}" if steps else finish


def check_method(method: str, stages: Sequence[Stage]) -> None:
    names = (name.removeprefix("grm+") for name, *_ in stages if name.startswith("grm+"))
    if method not in (suited := ["grm", *dict.fromkeys(names)]):
        raise ValueError(
            f"method is {method!r:.40}, which does not suit this game; choose from "
            f"{', '.join(suited)}, or leave method out"
        )


@outlined
def luby(attempt: int) -> int:
    """Return the budget of an attempt: 1, 1, 2, 1, 1, 2, 4, ... (Luby et al., 1993)."""
    while True:
        budget = 1
        while 2 * budget - 1 < attempt:
            budget *= 2
        if 2 * budget - 1 == attempt:
            return budget
        attempt -= budget - 1
