"""What the judges of networks and of symmetric games share. Their sums are in floats.

A small game whose huge payoffs could mislead those sums is judged as its table.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from grm_adapters import Floats, Ints, split
from grm_adapters.forms.compact import (
    CompactGame,
    expanded,
    first_strategies,
    has_small_table,
    is_judged_as_table,
)
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE, as_profile, by_label
from grm_adapters.libraries.answers import unwrap_profile

from .continuum import Continua
from .judge import Judge
from .measurement import Measurement, deviation_text, scale_text, who

Form = TypeVar("Form", bound=CompactGame)


class Sums(NamedTuple):
    # By strategy: what it earns, less some amount that is the same for all of its player's.
    values: Floats
    # By player: their payoff, and what their scale is not below.
    payoffs: Floats
    least_scales: Floats
    # Returns one player's scale, which takes long to find.
    scale_of: Callable[[int], float]


class Verdict(NamedTuple):
    regret: float
    gains: Floats
    sums: Sums
    # The player who has that regret, and their scale, unless the table gave the regret.
    player: int = 0
    scale: float = np.inf


class CompactJudge(ABC, Generic[Form]):
    def __init__(self, game: Form) -> None:
        self.game: Form = game
        self._starts = first_strategies(game)
        self.table_judge = Judge(expanded(game)) if is_judged_as_table(game) else None
        self.rational = self.table_judge is not None

    @abstractmethod
    def _sums(self, flat: Floats, likeliest: Ints) -> Sums: ...

    def verdict(self, flat: Floats) -> Verdict:
        """Judge a profile whose strategies are known to be valid, and lie end to end."""
        firsts, likeliest = self._starts[:-1], self._largest(flat)
        sums = self._sums(flat, likeliest)
        gains = np.add.reduceat(flat * self._shortfalls(sums.values), firsts)
        if self.table_judge:
            return Verdict(_regret_in(self.table_judge, flat), gains, sums)
        with np.errstate(divide="ignore", over="ignore"):
            scales = np.where(gains > 0, sums.least_scales, 1.0)
            bounds = np.minimum(gains / scales, 1.0)
        regret, worst, used = 0.0, 0, np.inf
        # Mostly the first player's own scale settles it.
        for player in np.argsort(-bounds, kind="stable"):
            if bounds[player] <= regret:
                break
            scale = scales[player]
            if scale < self.game.payoff_ranges[player]:
                scale = sums.scale_of(player)
            if (own := gains[player] / scale if gains[player] < scale else 1.0) > regret:
                regret, worst, used = float(own), int(player), float(scale)
        return Verdict(regret, gains, sums, worst, used)

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError if `profile` is not a profile of the game."""
        if self.table_judge:
            return self.table_judge.measure(profile, tolerance)
        game, given = self.game, by_label(unwrap_profile(profile), self.game)
        floats = as_profile(given, game.shape, "the profile", tolerance)
        regret, gains, sums, player, scale = self.verdict(np.concatenate(floats))
        best = int(self._largest(sums.values)[player])
        deviation = deviation_text(game, player, best, gains[player]) if regret else ""
        note = scale_text(who(game, player), scale, game.payoff_ranges[player])
        payoffs, gain = tuple(sums.payoffs.tolist()), float(gains.max())
        return Measurement(floats, regret, payoffs, deviation, gain, scale_note=note)

    def lies_in_continuum(self, found: Measurement) -> bool:
        """Only a game with a small table is examined."""
        if self.table_judge:
            return self.table_judge.lies_in_continuum(found)
        return has_small_table(self.game) and self._continua.holds(found.profile)

    @cached_property
    def _continua(self) -> Continua:
        return Continua(expanded(self.game), lambda profile: float(self.measure(profile).regret))

    def _shortfalls(self, flat: Floats) -> Floats:
        """Return how far each entry lies below its player's largest."""
        largest: Floats = np.maximum.reduceat(flat, self._starts[:-1])
        return largest.repeat(np.diff(self._starts)) - flat

    def _largest(self, flat: Floats) -> Ints:
        """Return, for each player, which of their entries is the first of the largest."""
        places = np.where(self._shortfalls(flat) == 0, np.arange(len(flat)), len(flat))
        return np.minimum.reduceat(places, self._starts[:-1]) - self._starts[:-1]


def _regret_in(judge: Judge, flat: Floats) -> float:
    try:
        return float(judge.measure(split(flat, judge.game.shape)).regret)
    except ValueError:
        # A search that goes astray overflows.
        return 1.0
