"""The caller's `rate`, `alpha` and `order`, checked and spread over players and strategies."""

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Any, Literal

import numpy as np

from grm_adapters import Floats, Profile, StrategicGame
from grm_adapters.support.arguments import positive

RateFunction = Callable[[Profile], Any]
Rate = float | RateFunction | Sequence[float | RateFunction] | Floats
AlphaFunction = Callable[[float], float]
Alpha = AlphaFunction | Sequence[AlphaFunction | Sequence[AlphaFunction | None] | None]
Order = Literal["simultaneous", "alternating"]
ORDERS = ("simultaneous", "alternating")

# About what the paper uses: 1e-5 on payoffs that span some 1,500.
_SIMULTANEOUS_RATE = 0.02
# Moving in turn does not spiral outward, so it bears far longer steps.
_ALTERNATING_RATE = 0.3


def is_alternating(order: Order) -> bool:
    if order not in ORDERS:
        raise ValueError(f"order must be 'simultaneous' or 'alternating', got {order!r:.40}")
    return order == "alternating"


def default_rates(game: StrategicGame, order: Order) -> list[float]:
    rate = _ALTERNATING_RATE if is_alternating(order) else _SIMULTANEOUS_RATE
    return [rate / (span or 1.0) for span in game.payoff_ranges]


def spread(value: Any, count: int, name: str, members: str) -> list[Any]:
    """Return one entry per member: `value` itself for all, or its own entries."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value] * count
    entries = list(value)
    if len(entries) != count:
        raise ValueError(
            f"{name} has {len(entries)} entries; give one, or {count} for the {members}"
        )
    return entries


class Rates:
    """A rate per player, each a number or a function of the profile."""

    def __init__(self, rate: Rate, players: int) -> None:
        self._shared = rate if callable(rate) else None
        self._each = [
            own if callable(own) else positive(own, f"the rate of player {player + 1}")
            for player, own in enumerate(spread(rate, players, "rate", "players"))
        ]
        self.fixed: list[float] | None = None if any(map(callable, self._each)) else self._each

    def at(self, profile: Profile) -> list[float]:
        if self.fixed is not None:
            return self.fixed
        if self._shared is not None:
            values = spread(self._shared(copied(profile)), len(profile), "rate", "players")
        else:
            values = [own(copied(profile)) if callable(own) else own for own in self._each]
        return [
            positive(value, f"the rate function's value for player {player + 1}")
            for player, value in enumerate(values)
        ]


def copied(profile: Profile) -> Profile:
    """Copy a profile for a caller's function, which may write to it."""
    return tuple(own.copy() for own in profile)


class Alphas:
    """A function per strategy, where None is the identity."""

    def __init__(self, alpha: Alpha | None, shape: tuple[int, ...]) -> None:
        self.functions: list[list[AlphaFunction | None]] | None = None
        if alpha is None:
            return
        self.functions = [
            spread(own, shape[player], f"the alpha of player {player + 1}", "strategies")
            for player, own in enumerate(spread(alpha, len(shape), "alpha", "players"))
        ]
        for player, functions in enumerate(self.functions):
            for strategy, function in enumerate(functions):
                if function is not None and not callable(function):
                    raise TypeError(f"{self._name(player, strategy)} must be a function or None")
                if (value := self.value(player, strategy, 0.0)) != 0:
                    raise ValueError(
                        f"{self._name(player, strategy)} has alpha(0) = {value:g}; it must be 0, "
                        f"or an equilibrium would not stay put"
                    )

    def apply(self, player: int, regrets: Floats) -> Floats:
        if self.functions is None:
            return regrets
        return np.array(
            [self.value(player, j, x) if x else 0.0 for j, x in enumerate(regrets.tolist())]
        )

    def value(self, player: int, strategy: int, regret: float) -> float:
        function = self.functions[player][strategy] if self.functions else None
        try:
            value: Any = function(regret) if function else regret
        except ArithmeticError as error:
            value = error
        if isinstance(value, np.ndarray | np.bool_) and value.ndim == 0:
            value = value.item()
        if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
            raise ValueError(
                f"{self._name(player, strategy)} gives {value!r:.60} at {regret:g}; it must "
                f"return a finite number that is not negative"
            )
        return float(value)

    def _name(self, player: int, strategy: int) -> str:
        function = self.functions[player][strategy] if self.functions else None
        name = getattr(function, "__name__", None) or repr(function)
        return f"alpha {name} (player {player + 1}, strategy {strategy + 1})"
