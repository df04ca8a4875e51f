"""The search driver. A form of game proposes checked answers, and this keeps the best.

A form works on stand-ins for its payoffs, which floats can resolve. Where payoffs are huge, no one
stand-in suits every game, so several take turns, and exact pivoting runs between them.
"""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import cycle
from typing import Generic, Protocol, TypeVar

import numpy as np

from grm_plugin.runtime.clock import OutOfTime

from .options import Options
from .shrinking import MILD_RATIO, RATIOS


class Checked(Protocol):
    @property
    def regret(self) -> float:
        """Recomputed from the true payoffs."""


Answer = TypeVar("Answer", bound=Checked)


class Driver(ABC, Generic[Answer]):
    def __init__(self, options: Options, needs_shrinking: bool) -> None:
        self.options, self.needs_shrinking = options, needs_shrinking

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
        for turn, ratio in enumerate(cycle(RATIOS if self.needs_shrinking else [MILD_RATIO])):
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
