"""Regret, recomputed with none of the solver's arithmetic."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Game, as_game
from grm_adapters.arguments import positive
from grm_adapters.game import conditioned
from grm_adapters.payoffs import to_fraction
from grm_adapters.profiles import SIMPLEX_TOLERANCE, Profile, as_profile, by_label, unwrap_profile

from .continuum import Continua

Number = Fraction | float

# Above this many payoff cells, regret is computed in floats.
RATIONAL_CELLS = 200_000
_MOST_DENOMINATOR_BITS = 2500


@dataclass(frozen=True, eq=False)
class Measurement:
    """A profile's regret, and the deviation behind it."""

    profile: Profile
    regret: Fraction | float
    payoffs: tuple[float, ...]
    deviation: str
    # The largest gain in the game's own units.
    gain: float = math.nan


def relative_gain(gain: Number, ordinary: Number, stake: Number, whole: Number) -> Number:
    """Return a gain as regret. `stake` is the expected distance of the payoff from its origin."""
    scale = min(whole, ordinary + stake / 2)
    return gain / scale if gain < scale else 1.0


def as_float(value: Number) -> float:
    return float(value) if abs(value) < 1.7976e308 else math.inf if value > 0 else -math.inf


class _Stakes(NamedTuple):
    """One player's payoffs less their origin, and the two ranges, all in one unit."""

    table: NDArray[Any]
    ordinary: Number
    whole: Number
    unit: Number


class Judge:
    """Measures profiles of one game."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.rational = len(game.shape) * math.prod(game.shape) <= RATIONAL_CELLS
        stakes_of = self._exact_stakes if self.rational else self._float_stakes
        self._stakes = [stakes_of(player) for player in range(len(game.shape))]

    def _exact_stakes(self, player: int) -> _Stakes:
        table, common = _over_one_denominator(self.game.exact_payoffs[player])
        origin, ordinary, whole = conditioned(self.game).yardsticks[player].tolist()
        low, span, unit = table.min(), table.max() - table.min(), Fraction(1, common)
        if ordinary == whole:
            return _Stakes(table - low, span, span, unit)
        nearest = table.ravel()[np.argmax(self.game.payoffs[player] == origin)]
        return _Stakes(table - nearest, Fraction(ordinary) * common, span, unit)

    def _float_stakes(self, player: int) -> _Stakes:
        table, _, yardsticks, _ = conditioned(self.game)
        origin, ordinary, whole = yardsticks[player].tolist()
        span = self.game.payoff_ranges[player]
        unit = 1.0 if whole in (0, span) else span / whole
        return _Stakes(table[player] - origin, ordinary, whole, unit)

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


def regret(game: Any, profile: Any) -> float:
    """Return the largest gain that a player has from deviating, over their ordinary payoff range.

    It is computed in rational arithmetic for games of up to 200,000 payoff cells.
    """
    return float(Judge(as_game(game)).measure(profile).regret)


def assert_equilibrium(game: Any, profile: Any, tol: float = 1e-9) -> None:
    """Raise AssertionError, saying who gains by what, unless the regret is at most `tol`."""
    __tracebackhide__ = True
    tol = 0.0 if tol == 0 else positive(tol, "tol")
    judge = Judge(as_game(game))
    try:
        found = judge.measure(profile, simplex_slack(tol))
    except (TypeError, ValueError) as error:
        raise AssertionError(f"not an equilibrium: {error}") from None
    if found.regret > tol:
        raise AssertionError(
            f"not an equilibrium: regret {float(found.regret):.3g} is over {tol:g}; "
            f"{found.deviation}"
        )


def simplex_slack(tol: float) -> float:
    """Return how far from summing to 1 a profile may be when it is judged at `tol`."""
    return min(max(tol, 1e-12), 1e-3)
