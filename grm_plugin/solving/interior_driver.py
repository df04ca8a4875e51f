"""The driver for any form that has `Conditions` and a GRM step: the interior finishes serve it."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Generic, TypeVar

from grm_adapters.forms.payoffs import Floats

from .conditions import Conditions
from .driver import Answer, Driver
from .finishes import Lead, Setting, Step
from .schedule import INTERIOR, take_turns
from .solution import method_name

StandIn = TypeVar("StandIn", bound=Conditions)

# A step costs far less than the linear solves that a better start saves.
_LEAD_STEPS = 100
# Enough for both finishes to arrive in most games, before exact pivoting gets a turn.
_STEPS_PER_TURN = 300
# The sum of regrets, on payoffs on [0, 1], at which only rounding is left.
_SOLVED_GAP = 1e-13


class InteriorDriver(Driver[Answer], Generic[Answer, StandIn]):
    @abstractmethod
    def stand_in(self, ratio: float) -> StandIn:
        """Return the conditions with payoffs on [0, 1], and outliers shrunk by `ratio`."""

    @abstractmethod
    def run_grm(self, conditions: StandIn, start: Floats, steps: int) -> Floats:
        """Return GRM's best point."""

    @abstractmethod
    def sharpen(self, conditions: StandIn, point: Floats) -> Step:
        """Propose a sharper point, where a finish has come close."""

    @abstractmethod
    def checked(self, point: Floats, method: str, lead: Lead) -> Answer: ...

    @abstractmethod
    def refitted(
        self, conditions: StandIn, point: Floats, method: str, lead: Lead
    ) -> Iterator[Answer]:
        """Fit the weights of a stand-in's equilibrium to the true payoffs."""

    def lead(self, conditions: StandIn, start: Floats, steps: int = _LEAD_STEPS) -> Lead:
        steps = steps if self.options.lead is None else self.options.lead
        return Lead(self.run_grm(conditions, start, steps), steps)

    def search(self, ratio: float, turn: int) -> Iterator[Answer | None]:
        conditions = self.stand_in(ratio)
        setting = Setting(
            conditions,
            lambda start, _: self.lead(conditions, start),
            lambda point, lead: iter([self.sharpen(conditions, point)._replace(lead=lead)]),
            self.options.seed + turn,
        )
        for number, (finish, step) in enumerate(take_turns(setting, INTERIOR), 1):
            self.options.clock.check()
            if (point := step.proposal) is not None:
                method = method_name(finish, step.lead.steps)
                yield self.checked(point, method, step.lead)
                if self.needs_shrinking and point @ conditions.slacks(point) < _SOLVED_GAP:
                    yield from self.refitted(conditions, point, method, step.lead)
                    # Its other equilibria may fit better, but the other stand-ins go first.
                    yield None
            if number % _STEPS_PER_TURN == 0:
                yield None
