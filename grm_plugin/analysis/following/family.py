"""The caller's games, by their parameter.

A *position* is a value over `unit`, a power of two near the range. So the range is about 1, as a
probability's is, and a value is had back exactly.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from grm_adapters import Floats, GameLike, Tree
from grm_adapters.convert import as_form, as_strategic, played_tree
from grm_plugin.search.base import Options

from ..refining.answers import Form, views_of

SAME_POSITION = 1e-11
# The range is searched for jumps in so many parts, each when a branch first comes near it.
_PARTS = 16
# In a player's units: a change of this size over this width is a jump.
_LEAST_JUMP, _JUMP_WIDTH = 1e-5, 1e-13
# Off the middle, so that two equal jumps do not look like a straight line.
_CUT = (3 - math.sqrt(5)) / 2
# In the worse part of a smooth stretch, the bend is at most 0.38 of that in the whole.
_SMOOTH = 0.45


class Family:
    def __init__(self, make_game: Callable[[float], GameLike], values: Floats, options: Options):
        self._make_game, self.values, self.options = make_game, values, options
        self.unit: float = 2.0 ** math.ceil(math.log2(np.ptp(values)))
        self.positions = np.unique(values) / self.unit
        self.low, self.high = self.positions[[0, -1]].tolist()
        self.first = self._made(values.item(0))
        self.game = lru_cache(8)(self._game)
        # For each, the last position before it and the first after.
        self.jumps: list[tuple[float, float]] = []
        self._searched: set[int] = set()
        alike = [np.zeros(1)] * len(self.first.players)
        self._probe = views_of(self.first, alike, options)[0]
        self.size = self._probe.size
        self._mixed = self._probe.normalized(1 + np.random.default_rng(0).random(self.size))

    def _made(self, value: float) -> Form:
        try:
            form = as_form(self._make_game(value))
        except Exception as error:
            raise ValueError(
                f"make_game failed at the value {value:.12g} ({type(error).__name__}: {error}); it "
                f"must return a game for every number in the range, also between the given values"
            ) from error
        return played_tree(form) or as_strategic(form)

    def _checked(self, value: float) -> Form:
        if _shape(game := self._made(value)) != _shape(self.first):
            raise ValueError(
                f"make_game changed shape at the value {value:.12g}: it gave {game!r:.100}, and at "
                f"{self.values[0]:.12g} {self.first!r:.100}; let only payoffs and chances vary"
            )
        return game

    def _game(self, position: float) -> Form:
        self.options.clock.check()
        try:
            return self._checked(float(position * self.unit))
        except ValueError as error:
            failure = error
        # A value that the caller gave says more than one of ours.
        for value in self.values.tolist():
            if self.options.clock.running():
                self._checked(value)
        raise failure

    @cached_property
    def ends(self) -> tuple[Form, Form]:
        return self.game(self.low), self.game(self.high)

    def snapped(self, position: float) -> float:
        """Undo rounding, where a given value or a short decimal is as good as the same."""
        given = self.positions.item(np.abs(self.positions - position).argmin())
        short = round(position * self.unit, 6 - round(math.log10(self.unit))) / self.unit
        near = (each for each in (given, short) if abs(each - position) < SAME_POSITION)
        return next(near, position)

    def bounds(self, position: float, reach: float) -> tuple[float, float]:
        """Return how far the range goes from a position, and within `reach` it does not jump."""
        edges = np.linspace(self.low, self.high, _PARTS + 1)
        near = (edges[:-1] <= position + reach) & (edges[1:] >= position - reach)
        for part in sorted(set(np.flatnonzero(near).tolist()) - self._searched):
            self.jumps += self._jumps_between(*edges[part : part + 2].tolist())
            self._searched.add(part)
        low = max([self.low] + [after for _, after in self.jumps if after <= position])
        return low, min([self.high] + [before for before, _ in self.jumps if before >= position])

    def _jumps_between(self, low: float, high: float) -> Iterator[tuple[float, float]]:
        """Close in on where the payoffs stray most from a line, while that does not fade."""
        units = np.maximum(*(self._probe.of(self.game(end)).units for end in (low, high)))

        @lru_cache(16)
        def gaps(position: float) -> Floats:
            values = self._probe.of(self.game(position)).values(self._mixed)
            means = self._probe.totals(values * self._mixed)
            return (values - self._probe.spread(means)) / units

        def bend(a: float, b: float) -> tuple[float, float, float, float]:
            cut = a + _CUT * (b - a)
            cut = snapped if a < (snapped := self.snapped(cut)) < b else cut
            line = gaps(a) + (cut - a) / ((b - a) or 1) * (gaps(b) - gaps(a))
            return float(np.abs(gaps(cut) - line).max(initial=0.0)), a, cut, b

        size, a, cut, b = bend(low, high)
        while size > _LEAST_JUMP * _CUT and b - a > _JUMP_WIDTH and a < cut < b:
            before, (size, a, cut, b) = size, max(bend(a, cut), bend(cut, b))
            if size < _SMOOTH * before and b - a > SAME_POSITION:
                return
        if b - a < SAME_POSITION and np.abs(gaps(b) - gaps(a)).max() > _LEAST_JUMP:
            yield from ((a, b), *self._jumps_between(low, a), *self._jumps_between(b, high))


def _shape(game: Form) -> Any:
    if isinstance(game, Tree):
        return len(game.players), [node[:4] for node in game.nodes]
    return type(game), game.shape
