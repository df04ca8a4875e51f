"""Listed profiles, checked in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats, Game, Objects
from grm_adapters.forms.game import subgame
from grm_adapters.forms.labels import given_labels
from grm_plugin.dynamics.vertex_payoffs import contract
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import scaled_values

from .vertices import Weights

_ZERO = Fraction(0)


class _Strategy(NamedTuple):
    exact: Objects
    floats: Floats
    # With two players: the opponent's best responses to it, and what those earn.
    responses: frozenset[int] = frozenset()
    value: Fraction = _ZERO


class ExactChecks:
    """With ties, a strategy is part of many equilibria, so what it pays is worked out once."""

    def __init__(self, game: Game) -> None:
        self._game, self._labels, self._known = game, given_labels(game), dict[Any, _Strategy]()

    def solution(self, weights: Sequence[Weights], method: str, clock: Clock) -> Solution:
        clock.check()
        strategies = [self._strategy(player, own, clock) for player, own in enumerate(weights)]
        profile = tuple(own.exact.copy() for own in strategies)
        if len(profile) == 2:
            pairs = zip(weights, opposing := strategies[::-1], strict=True)
            holds = all(other.responses.issuperset(own) for own, other in pairs)
            payoffs = tuple(other.value for other in opposing)
        else:
            holds, payoffs = _assess_any(self._game, profile)
        if not holds:
            raise ArithmeticError(
                f"the enumeration listed {profile}, no equilibrium; please report it"
            )
        floats = tuple(own.floats.copy() for own in strategies)
        return Solution(
            profile, payoffs, 0.0, True, method, floats, 0, 1, 0.0, _labels=self._labels
        )

    def cell(self, cell: tuple[int, ...], clock: Clock) -> Solution:
        return self.solution([{j: 1} for j in cell], "pure-enumeration", clock)

    def _strategy(self, player: int, weights: Weights, clock: Clock) -> _Strategy:
        if (key := (player, *weights.items())) not in self._known:
            size, total = self._game.shape[player], sum(weights.values())
            exact, floats = np.full(size, _ZERO, dtype=object), np.zeros(size)
            for j, weight in weights.items():
                exact[j] = floats[j] = Fraction(weight, total)
            strategy = _Strategy(exact, floats)
            if len(self._game.shape) == 2:
                values, mass = scaled_values(self._game, 1 - player, exact, clock)
                best = max(values)
                responses = frozenset(j for j, value in enumerate(values) if value == best)
                strategy = _Strategy(exact, floats, responses, Fraction(best, mass))
            self._known[key] = strategy
        return self._known[key]


def _assess_any(game: Game, profile: tuple[Objects, ...]) -> tuple[bool, tuple[Fraction, ...]]:
    holds, payoffs = True, list[Any]()
    for player, own in enumerate(profile):
        used = [np.flatnonzero((each > 0) | (i == player)) for i, each in enumerate(profile)]
        weights = tuple(each[places] for each, places in zip(profile, used, strict=True))
        values = contract(subgame(game, used).exact_payoffs[player], weights, (player,))
        payoffs.append(values @ own)
        holds = holds and payoffs[-1] == values.max()
    return holds, tuple(payoffs)
