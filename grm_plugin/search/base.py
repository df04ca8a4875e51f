"""What a form of game gives the driver and the finishes."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

from grm_adapters import Floats, StrategicGame
from grm_plugin.dynamics.iterate import affordable_iterations, best_of_run
from grm_plugin.runtime.clock import Clock

from .conditions import Conditions
from .plan import Lead, Stage, Step
from .shrinking import UNSHRUNK

# Anything with a `regret` that was recomputed from the true payoffs.
Answer = TypeVar("Answer")
StandIn = TypeVar("StandIn", bound=Conditions)
# A step costs far less than the linear solves that a better start saves.
_LEAD_STEPS = 100
# Sparse work gains no more from threads than a dense system of this size does.
_SPARSE_UNKNOWNS = 100


class Options(NamedTuple):
    """What the caller asks of a search."""

    clock: Clock
    tol: float
    seed: int = 0
    # The point that the first attempt sets out from, with the players end to end.
    start: Floats | None = None
    # GRM's steps before each finish. By default they suit the game.
    lead: int | None = None
    method: str | None = None


@dataclass
class Tally:
    """What a search has done so far, on all its stand-ins."""

    attempts: int = 0
    steps: int = 0
    best: Any = None
    # What a finish adds to the line of progress.
    remark: str = ""
    # By stage, the latest last: its name, its work, and the best regret when it last ran.
    trace: dict[str, tuple[str, int, float]] = field(default_factory=dict)

    def record(self, stage: str, work: int, regret: float) -> None:
        self.trace[stage] = stage, self.trace.pop(stage, (stage, 0))[1] + int(work), regret


class Search(ABC, Generic[Answer, StandIn]):
    """One game, as the finishes see it. They work on a stand-in, whose payoffs floats can resolve.

    Where some payoffs are huge, no one stand-in suits every game, so several take turns.
    """

    # The first stand-in's, and the linear solves that each has to itself.
    ratio, turn = UNSHRUNK, 300
    # What is cached for one stand-in alone.
    of_stand_in: tuple[str, ...] = ("conditions",)
    # For `iterated`.
    game: StrategicGame

    def __init__(self, options: Options) -> None:
        self.options, self.clock, self.seed = options, options.clock, options.seed
        self.tally, self._starts = Tally(), [] if options.start is None else [options.start]

    @property
    def unknowns(self) -> int:
        """The size of its dense systems, which decides how many threads they get."""
        return min(self.conditions.size, _SPARSE_UNKNOWNS)

    def opening(self) -> Sequence[Stage]:
        """Return the stages that come first, and solve most games."""
        return [START]

    @abstractmethod
    def plan(self) -> Sequence[Stage]:
        """Return the stages for the game's traits, of which the opening may have shown some."""

    @abstractmethod
    def stand_in(self, ratio: float) -> StandIn:
        """Return the conditions with payoffs of about 1, and outliers shrunk by `ratio`."""

    @abstractmethod
    def checked(self, point: Floats, method: str, lead: Lead) -> Answer:
        """Recompute the regret of a point from the true payoffs."""

    def refitted(self, solved: Step) -> Iterator[Step]:
        """Fit the weights of a stand-in's equilibrium to the true payoffs."""
        return iter(())

    @cached_property
    def conditions(self) -> StandIn:
        return self.stand_in(self.ratio)

    def on(self, ratio: float, seed: int) -> Self:
        """Return this search on another stand-in."""
        twin = copy.copy(self)
        for name in self.of_stand_in:
            vars(twin).pop(name, None)
        twin.ratio, twin.seed = ratio, seed
        return twin

    def start(self) -> Floats:
        given = self.options.start
        return self.conditions.normalized(np.ones(self.conditions.size)) if given is None else given

    def last_resort(self) -> Step:
        """Propose something, when time is up before any stage has."""
        return Step(0, self.start(), Lead(self.start()), "start")

    def lead(self, start: Floats, work: int, *settings: Any) -> Lead:
        """Let GRM run for about this work. The first lead sets out from the caller's start."""
        start = self._starts.pop() if self._starts else start
        return self.lead_for(self.affordable_steps(work), start, *settings)

    def lead_for(self, steps: int, start: Floats, *settings: Any) -> Lead:
        steps = steps if self.options.lead is None else self.options.lead
        self.tally.attempts += 1
        self.tally.steps += steps
        return Lead(self.best_point(start, steps, *settings) if steps else start, steps)

    def affordable_steps(self, work: int) -> int:
        return _LEAD_STEPS

    def best_point(self, start: Floats, steps: int, *settings: Any) -> Floats:
        path = takewhile(lambda _: self.clock.running(), self.conditions.grm_path(start))
        return min(islice(path, steps), key=lambda each: each[1], default=(start, 0.0))[0]

    def sharpen(self, point: Floats, lead: Lead) -> Iterator[Step]:
        """Seek the equilibrium that a point has come close to."""
        yield Step(0, self.conditions.sharpened(point), lead)

    def most_iterations(self) -> int:
        return affordable_iterations(self.game)

    def iterated(self, steps: int) -> Step:
        """Propose the best point of the paper's own iteration. Like players share one start."""
        start = self.start()
        best, work = best_of_run(
            self.game, np.resize(start, sum(self.game.shape)), steps, self.clock
        )
        return Step(work, best[: len(start)], Lead(best[: len(start)], steps))


def _start(search: Search[Any, Any]) -> Iterator[Step]:
    yield Step(0, search.start())


START = Stage("start", _start)
