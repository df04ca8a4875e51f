"""The paper's second fixed-point iteration: agents that chase targets, with no game."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from grm_adapters import Floats, Profile, ProfileLike
from grm_adapters.forms.profiles import as_profile
from grm_adapters.forms.showing.brief import brief, brief_vector
from grm_adapters.libraries.answers import unwrap_profile
from grm_adapters.support.arguments import whole

from .records import allocate_record, split_record
from .variants import Order, Rate, Rates, copied, is_alternating

TargetMap = Callable[[Profile], Any]


@dataclass(frozen=True, eq=False, repr=False)
class TargetRun:
    """What `iterate_targets` returns: a `Run` with gaps in place of regret sums.

    A gap is the Euclidean distance from an agent's state to its target.
    """

    best: Profile
    gaps: Floats
    last: Profile
    iterations: int
    stride: int
    path: Profile | None
    gap_path: Floats | None

    def __repr__(self) -> str:
        return (
            f"TargetRun(best={brief(self.best)}, gaps={brief_vector(self.gaps)}, "
            f"iterations={self.iterations}, recorded={self.path is not None})"
        )


def iterate_targets(
    targets: TargetMap | Sequence[TargetMap],
    start: ProfileLike,
    rate: Rate = 0.1,
    iterations: int = 1000,
    record: bool = False,
    *,
    stride: int = 1,
    order: Order = "simultaneous",
) -> TargetRun:
    """Move all agents toward their targets: s' = (s + r target) / (1 + r).

    `start` holds a point of a simplex per agent. `targets` is a function of all agents' states
    that returns all their targets, or a list with a function per agent that returns its own.
    `order` is as in `iterate`.
    """
    states = as_profile(unwrap_profile(start), None, "the start")
    shape = [len(own) for own in states]
    if not callable(targets) and not (
        isinstance(targets, Sequence) and len(targets) == len(shape) and all(map(callable, targets))
    ):
        raise TypeError(f"targets must be a function, or a list of {len(shape)} with one per agent")
    rates = Rates(rate, len(shape))
    iterations, stride = whole(iterations, "iterations"), whole(stride, "stride")
    rows = allocate_record(iterations, stride, shape) if record else None

    alternating = is_alternating(order)

    def aims_at(states: Profile) -> Profile:
        aims = (
            targets(copied(states)) if callable(targets) else [f(copied(states)) for f in targets]
        )
        return as_profile(unwrap_profile(aims), shape, "the target")

    best, best_gaps = states, [math.inf]
    for step in range(iterations):
        aims = aims_at(states)
        gaps = [math.dist(own, aim) for own, aim in zip(states, aims, strict=True)]
        if sum(gaps) < sum(best_gaps):
            best, best_gaps = states, gaps
        if rows is not None and step % stride == 0:
            rows[step // stride] = np.concatenate([*states, gaps])
        for agent, r in enumerate(rates.at(states)):
            aim = (aims_at(states) if alternating and agent else aims)[agent]
            states = (*states[:agent], (states[agent] + r * aim) / (1 + r), *states[agent + 1 :])
    return TargetRun(
        best, np.array(best_gaps), states, iterations, stride, *split_record(rows, shape)
    )
