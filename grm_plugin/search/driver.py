"""The search driver. A form of game proposes checked answers, and this keeps the best.

A form works on stand-ins for its payoffs, which floats can resolve. Where payoffs are huge, no one
stand-in suits every game, so several take turns, and exact pivoting runs between them.
"""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, islice, takewhile
from typing import Generic, Protocol, TypeVar

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.tables.schedule import INTERIOR, Entry, take_turns

from .conditions import Conditions, GrmConditions
from .finishes import Lead, Setting, Step
from .options import Options
from .shrinking import MILD_RATIO, RATIOS
from .solution import method_name

# A step costs far less than the linear solves that a better start saves.
_LEAD_STEPS = 100


class Checked(Protocol):
    @property
    def regret(self) -> float:
        """Recomputed from the true payoffs."""


Answer = TypeVar("Answer", bound=Checked)
StandIn = TypeVar("StandIn", bound=Conditions)
GrmStandIn = TypeVar("GrmStandIn", bound=GrmConditions)


class Driver(ABC, Generic[Answer]):
    def __init__(self, options: Options, needs_shrinking: bool) -> None:
        self.options, self.needs_shrinking = options, needs_shrinking
        self.ratios: Sequence[float] = RATIOS if needs_shrinking else [MILD_RATIO]

    @abstractmethod
    def first_answers(self) -> Iterator[Answer]:
        """Yield what is quick to find. The first comes before any look at the clock."""

    @abstractmethod
    def search(self, ratio: float, turn: int) -> Iterator[Answer | None]:
        """Yield answers from the stand-in that is shrunk by `ratio`, and None after each turn.

        It begins in this `turn`. If it ends, the stand-in's next turn begins a new one.
        """

    def between_turns(self, turn: int) -> Iterator[Answer]:
        """Yield what a turn of work on the true payoffs finds."""
        return iter(())

    def answers(self) -> Iterator[Answer]:
        """Yield answers for ever."""
        yield from self.first_answers()
        paused: dict[float, Iterator[Answer | None]] = {}
        for turn, ratio in enumerate(cycle(self.ratios)):
            search = paused.pop(ratio, None) or self.search(ratio, turn)
            for found in search:
                if found is None:
                    paused[ratio] = search
                    break
                yield found
            yield from self.between_turns(turn)

    def run(self, tol: float, best: Answer | None = None) -> Answer:
        """Return the first answer within `tol`, or the best when time runs out."""
        clock = self.options.clock
        # A search that goes astray overflows, and the check turns its answer down.
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            for found in self.answers():
                if best is None or found.regret < best.regret:
                    best = found
                if best.regret <= tol:
                    break
                clock.status = f"best regret {best.regret:.1e}"
                clock.check()
        assert best is not None
        return best


class FinishingDriver(Driver[Answer], Generic[Answer, StandIn]):
    """For any form that has `Conditions`: GRM leads, and finishes take turns."""

    # Enough for the interior finishes to arrive in most games, before another stand-in has a go.
    steps_per_turn = 300
    # The sum of the stand-in's regrets at which only rounding is left.
    solved_gap = 1e-13
    # How many leads there have been.
    attempts = 0

    @abstractmethod
    def stand_in(self, ratio: float) -> StandIn:
        """Return the conditions with payoffs of about 1, and outliers shrunk by `ratio`."""

    @abstractmethod
    def checked(self, point: Floats, method: str, lead: Lead) -> Answer: ...

    def refitted(
        self, conditions: StandIn, point: Floats, method: str, lead: Lead
    ) -> Iterator[Answer]:
        """Fit the weights of a stand-in's equilibrium to the true payoffs, if it was shrunk."""
        return iter(())

    @abstractmethod
    def finishes(self, conditions: StandIn) -> Sequence[Entry]: ...

    @abstractmethod
    def lead_for(self, conditions: StandIn, start: Floats, work: int) -> Lead: ...

    @abstractmethod
    def sharpen(self, conditions: StandIn, point: Floats, lead: Lead) -> Iterator[Step]: ...

    def search(self, ratio: float, turn: int) -> Iterator[Answer | None]:
        conditions, (clock, seed, given, _) = self.stand_in(ratio), self.options
        # GRM's first run sets out from the caller's start.
        starts = iter([] if given is None or turn else [given])
        setting = Setting(
            conditions,
            lambda start, work: self.lead_for(conditions, next(starts, start), work),
            partial(self.sharpen, conditions),
            seed + turn,
        )
        for number, (finish, step) in enumerate(take_turns(setting, self.finishes(conditions)), 1):
            clock.check()
            if (point := step.proposal) is not None:
                method = method_name(finish, step.lead.steps)
                yield self.checked(point, method, step.lead)
                if self.needs_shrinking and point @ conditions.slacks(point) < self.solved_gap:
                    yield from self.refitted(conditions, point, method, step.lead)
                    # Its other equilibria may fit better, but the other stand-ins go first.
                    yield None
            if number % self.steps_per_turn == 0:
                yield None


class InteriorDriver(FinishingDriver[Answer, GrmStandIn]):
    """For any form that has `GrmConditions`, which are all that the interior finishes need."""

    # How many steps GRM has taken.
    steps = 0

    def lead(self, conditions: GrmStandIn, start: Floats, steps: int = _LEAD_STEPS) -> Lead:
        steps = steps if self.options.lead is None else self.options.lead
        self.steps += steps
        self.attempts += 1
        in_time = takewhile(lambda _: self.options.clock.running(), conditions.grm_path(start))
        best, _ = min(islice(in_time, steps), key=lambda each: each[1], default=(start, 0.0))
        return Lead(best, steps)

    def finishes(self, conditions: GrmStandIn) -> Sequence[Entry]:
        return INTERIOR

    def lead_for(self, conditions: GrmStandIn, start: Floats, work: int) -> Lead:
        return self.lead(conditions, start)

    def sharpen(self, conditions: GrmStandIn, point: Floats, lead: Lead) -> Iterator[Step]:
        yield Step(0, conditions.sharpened(point), lead)
