"""Regret, recomputed with none of the solver's arithmetic."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Game, as_game
from grm_adapters.game import conditioned
from grm_adapters.payoffs import to_fraction
from grm_adapters.profiles import SIMPLEX_TOLERANCE, Profile, as_profile, unwrap_profile

from .arguments import positive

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


class Judge:
    """Measures profiles of one game."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.rational = len(game.shape) * math.prod(game.shape) <= RATIONAL_CELLS
        if self.rational:
            tables = [_over_one_denominator(own) for own in game.exact_payoffs]
        else:
            tables = list(conditioned(game)[0])
        self._tables = [own - own.min() for own in tables]
        self._ranges = [own.max() for own in self._tables]

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError if `profile` is not a profile of the game."""
        given = unwrap_profile(profile)
        given = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else given
        floats = as_profile(given, self.game.shape, "the profile", tolerance)
        weights = [_exact_weights(own) for own in given] if self.rational else list(floats)
        mass = math.prod(own.sum() for own in weights)
        worst: Fraction | float = 0
        deviation = ""
        for player, own in enumerate(weights):
            if not self._ranges[player]:
                continue
            values = _against_others(self._tables[player], weights, player)
            best = int(np.argmax(values))
            gain, scale = values[best] * own.sum() - values @ own, mass * self._ranges[player]
            relative = Fraction(gain) / scale if self.rational else float(gain / scale)
            if relative > worst:
                worst = relative
                deviation = (
                    f"{self.game.players[player]} gains "
                    f"{float(relative) * self.game.payoff_ranges[player]:.3g} by switching to "
                    f"strategy {self.game.strategies[player][best]}"
                )
        payoffs = tuple(
            float(_against_others(table, list(floats), player) @ floats[player])
            for player, table in enumerate(self.game.payoffs)
        )
        return Measurement(floats, worst, payoffs, deviation)


def _against_others(table: NDArray[Any], weights: list[Any], player: int) -> Any:
    for other in reversed(range(len(weights))):
        if other != player:
            support = np.flatnonzero(weights[other])
            table = np.tensordot(table.take(support, other), weights[other][support], (other, 0))
    return table


def _over_one_denominator(fractions: NDArray[Any]) -> NDArray[Any]:
    """Scale to integers, which are far faster than Fractions unless they grow very long."""
    common = 1
    for denominator in {value.denominator for value in fractions.flat}:
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_DENOMINATOR_BITS and fractions.ndim > 1:
            return fractions
    scaled = [value.numerator * (common // value.denominator) for value in fractions.flat]
    return np.array(scaled, dtype=object).reshape(fractions.shape)


def _exact_weights(strategy: Any) -> NDArray[Any]:
    exact = [max(to_fraction(weight), Fraction(0)) for weight in strategy]
    return _over_one_denominator(np.array(exact, dtype=object))


def regret(game: Any, profile: Any) -> float:
    """Return the largest gain that a player has from deviating, over that player's payoff range.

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
