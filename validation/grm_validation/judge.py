"""Regret in a table, recomputed with none of the solver's arithmetic."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Game
from grm_adapters.game import conditioned
from grm_adapters.payoffs import to_fraction
from grm_adapters.profiles import SIMPLEX_TOLERANCE, as_profile, by_label, unwrap_profile

from .continuum import Continua
from .measurement import Measurement, Number, as_float, relative_gain

# Above this many payoff cells, regret is computed in floats.
RATIONAL_CELLS = 200_000
_MOST_DENOMINATOR_BITS = 2500


class Stakes(NamedTuple):
    """One player's payoffs less their origin, and the two ranges, all in one unit."""

    table: NDArray[Any]
    ordinary: Number
    whole: Number
    unit: Number


def exact_stakes(game: Game, player: int) -> Stakes:
    table, common = _over_one_denominator(game.exact_payoffs[player])
    origin, ordinary, whole = conditioned(game).yardsticks[player].tolist()
    low, span, unit = table.min(), table.max() - table.min(), Fraction(1, common)
    if ordinary == whole:
        return Stakes(table - low, span, span, unit)
    nearest = table.ravel()[np.argmax(game.payoffs[player] == origin)]
    return Stakes(table - nearest, Fraction(ordinary) * common, span, unit)


def float_stakes(game: Game, player: int) -> Stakes:
    table, _, yardsticks, _ = conditioned(game)
    origin, ordinary, whole = yardsticks[player].tolist()
    span = game.payoff_ranges[player]
    unit = 1.0 if whole in (0, span) else span / whole
    return Stakes(table[player] - origin, ordinary, whole, unit)


class Judge:
    """Measures profiles of one game."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.rational = len(game.shape) * math.prod(game.shape) <= RATIONAL_CELLS
        stakes_of = exact_stakes if self.rational else float_stakes
        self._stakes = [stakes_of(game, player) for player in range(len(game.shape))]

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError if `profile` is not a profile of the game."""
        given = by_label(unwrap_profile(profile), self.game)
        given = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else given
        floats = as_profile(given, self.game.shape, "the profile", tolerance)
        weights = [exact_weights(own) for own in given] if self.rational else list(floats)
        mass = (Fraction if self.rational else float)(math.prod(own.sum() for own in weights))
        worst: Number = 0
        deviation, largest = "", 0.0
        for player, (own, stakes) in enumerate(zip(weights, self._stakes, strict=True)):
            values = _against_others(stakes.table, weights, player)
            best = int(np.argmax(values))
            gain = (values[best] * own.sum() - values @ own) / mass
            if not gain > 0:
                continue
            stake = 0 * mass
            if stakes.ordinary < stakes.whole:
                stake = _against_others(np.abs(stakes.table), weights, player) @ own / mass
            relative = relative_gain(gain, stakes.ordinary, stake, stakes.whole)
            largest = max(largest, amount := as_float(gain * stakes.unit))
            if relative > worst:
                worst = relative
                deviation = (
                    f"{self.game.players[player]} gains {amount:.3g} by switching to "
                    f"strategy {self.game.strategies[player][best]}"
                )
        payoffs = tuple(
            float(_against_others(table, list(floats), player) @ floats[player])
            for player, table in enumerate(self.game.payoffs)
        )
        return Measurement(floats, worst, payoffs, deviation, largest)

    def lies_in_continuum(self, found: Measurement) -> bool:
        return self._continua.holds(found.profile)

    @cached_property
    def _continua(self) -> Continua:
        return Continua(self.game, lambda profile: float(self.measure(profile).regret))


def _against_others(table: NDArray[Any], weights: list[Any], player: int) -> Any:
    for other in reversed(range(len(weights))):
        if other != player:
            support = np.flatnonzero(weights[other])
            table = np.tensordot(table.take(support, other), weights[other][support], (other, 0))
    return table


def _over_one_denominator(fractions: NDArray[Any]) -> tuple[NDArray[Any], int]:
    """Scale to integers, which are far faster than Fractions unless they grow very long."""
    common, values = 1, fractions.ravel().tolist()
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_DENOMINATOR_BITS and fractions.ndim > 1:
            return fractions, 1
    scaled = [value.numerator * (common // value.denominator) for value in values]
    return np.array(scaled, dtype=object).reshape(fractions.shape), common


def exact_weights(strategy: Any) -> NDArray[Any]:
    exact = [max(to_fraction(weight), Fraction(0)) for weight in strategy]
    return _over_one_denominator(np.array(exact, dtype=object))[0]
