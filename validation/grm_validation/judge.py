"""Regret in a table. The sums are the judge's own; the payoff scale is shared with the solver."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Game
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.game import whole_payoffs
from grm_adapters.forms.payoffs import as_float, over_one_denominator, to_fraction
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE, as_profile, by_label
from grm_adapters.forms.scale import PayoffScale
from grm_adapters.libraries.answers import unwrap_profile

from .continuum import Continua, expected
from .measurement import Measurement, Number, deviation_text, scale_text, who

# Above this many payoff cells, regret is computed in floats.
RATIONAL_CELLS = 200_000


class OwnPayoffs(NamedTuple):
    """One player's payoffs and their range, in a `unit` that suits the arithmetic."""

    table: NDArray[Any]
    range: Number
    unit: Number
    scale: PayoffScale

    def regret(self, gain: Number, spread: Number, likeliest: Any) -> Number:
        """Return a gain over the scale. `spread` is the expected distance from the anchor."""
        against = self._scale_at(spread, likeliest)
        return gain / against if gain < against else 1.0

    def scale_note(self, player: str, spread: Number, likeliest: Any) -> str:
        return scale_text(player, self._scale_at(spread, likeliest), self.range, self.unit)

    def _scale_at(self, spread: Number, likeliest: Any) -> Number:
        scale, number = self.scale, Fraction if isinstance(self.unit, Fraction) else float
        if scale.range:
            ratio = number(self.range) / number(scale.range)
            anchor = float(scale.payoffs[likeliest])
            if (near := scale.at(anchor, float(spread / ratio))) < scale.range:
                return ratio * number(near)
        return self.range


def own_payoffs(game: Game, player: int, rational: bool) -> OwnPayoffs:
    scale, unit = conditioned(game).scales[player], conditioned(game).units[player]
    if not rational:
        return OwnPayoffs(scale.payoffs, scale.range, as_float(unit), scale)
    table, common = whole_payoffs(game, player)
    return OwnPayoffs(table, table.max() - table.min(), Fraction(1, common), scale)


class Judge:
    """Measures profiles of one game."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.rational = len(game.shape) * math.prod(game.shape) <= RATIONAL_CELLS
        self._payoffs = [
            own_payoffs(game, player, self.rational) for player in range(len(game.shape))
        ]

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError if `profile` is not a profile of the game."""
        given = by_label(unwrap_profile(profile), self.game)
        given = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else given
        floats = as_profile(given, self.game.shape, "the profile", tolerance)
        weights = [exact_weights(own) for own in given] if self.rational else list(floats)
        mass = (Fraction if self.rational else float)(math.prod(own.sum() for own in weights))
        worst: Number = 0
        deviation, note, deviator, largest = "", "", (0, 0.0), 0.0
        likeliest = tuple(int(np.argmax(own)) for own in floats)
        for player, (own, paid) in enumerate(zip(weights, self._payoffs, strict=True)):
            table, others = _on_supports(paid.table, weights, player)
            # Measured from here, floats lose nothing to an offset.
            table = table - paid.table[likeliest]
            values = expected(table, others, player)
            best = int(np.argmax(values))
            gain = (values[best] * own.sum() - values @ own) / mass
            if not gain > 0:
                continue
            used = np.flatnonzero(own)
            distances = expected(np.abs(table.take(used, player)), others, player)
            spread = distances @ own[used] / mass
            relative = paid.regret(gain, spread, likeliest)
            largest = max(largest, amount := as_float(gain * paid.unit))
            if relative > worst:
                worst, deviation = relative, deviation_text(self.game, player, best, amount)
                deviator = player, amount
                note = paid.scale_note(who(self.game, player), spread, likeliest)
        payoffs = tuple(
            float(expected(*_on_supports(table, floats, player), player) @ floats[player])
            for player, table in enumerate(self.game.payoffs)
        )
        return Measurement(
            floats, worst, payoffs, deviation, largest, _deviator=deviator, scale_note=note
        )

    def lies_in_continuum(self, found: Measurement) -> bool:
        return self._continua.holds(found.profile)

    @cached_property
    def _continua(self) -> Continua:
        return Continua(self.game, lambda profile: float(self.measure(profile).regret))


def _on_supports(
    table: NDArray[Any], weights: Sequence[Any], player: int
) -> tuple[NDArray[Any], list[Any]]:
    """Leave out the strategies that the others never play."""
    kept = list(weights)
    for other, own in enumerate(weights):
        if other != player and len(support := np.flatnonzero(own)) < len(own):
            table, kept[other] = table.take(support, other), own[support]
    return table, kept


def exact_weights(strategy: Any) -> NDArray[Any]:
    exact = [max(to_fraction(weight), Fraction(0)) for weight in strategy]
    return over_one_denominator(np.array(exact, dtype=object))[0]
