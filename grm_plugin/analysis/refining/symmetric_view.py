"""A `SymmetricGame`, with one mixture for each kind of player. A kind is those who play alike."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from grm_adapters import Floats, Ints, Profile, SymmetricGame
from grm_adapters.forms.counts import all_counts, log_multinomials, successors
from grm_plugin.dynamics.vertex_payoffs import multinomial
from grm_plugin.networks.checking import checked_solution
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Lead
from grm_validation.symmetric_judge import SymmetricJudge

from .view import View

# Each pair of kinds costs a pass over the payoffs. Where there would be more, near ones are merged.
_MOST_KINDS = 12
# Players whose weights differ by less than the first play alike. The others merge them in turn.
_ALIKE = (1e-9, 0.1, 0.3, 1.0)


class SymmetricView(View):
    def __init__(self, game: SymmetricGame, profile: Profile, options: Options) -> None:
        groupings = (_kinds(np.array(profile, float), most) for most in _ALIKE)
        self._kinds = next(each for each in groupings if each.min() >= 0)
        self._numbers, self._width = np.bincount(self._kinds), game.shape[0]
        super().__init__(game, [self._width] * len(self._numbers), options)

    @cached_property
    def _judge(self) -> SymmetricJudge:
        return SymmetricJudge(self.game)

    def _ordinary_ranges(self) -> Floats:
        return np.full(len(self.sizes), self._judge.scale.ordinary.range)

    def values(self, x: Floats) -> Floats:
        margins = self._judge.margins
        return np.concatenate([self._chances(x, kind) @ margins for kind in range(len(self.sizes))])

    def jacobian(self, x: Floats) -> Floats:
        kinds, margins = len(self.sizes), self._judge.margins
        rates = np.zeros((kinds, self._width, kinds, self._width))
        for own, other in np.ndindex(kinds, kinds):
            if number := self._numbers[other] - (own == other):
                chances, after = self._chances(x, own, other), self._successors
                rates[own, :, other] = number * np.array([chances @ margins[j] for j in after.T]).T
        return rates.reshape(self.size, self.size)

    @property
    def _successors(self) -> Ints:
        return _successors(len(self._kinds) - 2, self._width)

    def _chances(self, x: Floats, *without: int) -> Floats:
        """Return the chance of each row of counts, among all but one player of each named kind."""
        numbers = self._numbers - np.bincount(without, minlength=len(self._numbers))
        mixtures, largest = x.reshape(-1, self._width), int(numbers.argmax())
        chances = multinomial(*_counts(int(numbers[largest]), self._width), mixtures[largest])
        numbers[largest] = 0
        for mixture in mixtures.repeat(numbers, axis=0):
            self.options.clock.check()
            after = self._successors[: len(chances)]
            chances = np.bincount(after.ravel(), np.outer(chances, mixture).ravel()).astype(float)
        return chances

    def flat(self, profile: Any) -> Floats:
        weights = np.array(profile, float)
        return np.ravel([weights[self._kinds == kind].mean(0) for kind in range(len(self.sizes))])

    def whole(self, x: Floats) -> Floats:
        """Who plays what has no say, so the players are sorted."""
        mixtures = x.reshape(-1, self._width)
        order = np.lexsort(mixtures.round(7).T)
        return mixtures[order].repeat(self._numbers[order], axis=0).ravel()

    def shift_in_play(self, given: Any, answer: Any) -> float:
        """Player by player, since a kind may have merged some who played otherwise."""
        return float(np.abs(np.array(given) - np.array(answer, float)).sum(axis=1).max() / 2)

    def labels(self, place: int) -> tuple[str, str]:
        players = np.flatnonzero(self._kinds == self.owner[place])
        who = self.game.players[players[0]] + " (and each who plays alike)" * (len(players) > 1)
        return who, self.game.strategies[0][place % self._width]

    def as_given(self, profile: Any) -> Any:
        flat = np.concatenate(profile)
        return checked_solution(self._judge, flat, self.options.tol, "start", Lead(flat), 1)

    def checked(self, x: Floats, method: str, lead: Lead) -> Any:
        x, start = (each.reshape(-1, self._width)[self._kinds].ravel() for each in (x, lead.point))
        return checked_solution(self._judge, x, self.options.tol, method, Lead(start), 1)


def _kinds(weights: Floats, most: float) -> Ints:
    """Number players alike whose weights differ by at most so much. -1 is for those left over."""
    kinds = np.full(len(weights), -1)
    for kind in range(_MOST_KINDS):
        left = kinds < 0
        kinds[left & (np.abs(weights - weights[left.argmax()]).max(axis=1) <= most)] = kind
    return kinds


@lru_cache(8)
def _counts(players: int, strategies: int) -> tuple[Floats, Floats]:
    counts = all_counts(players, strategies)
    return counts.astype(float), log_multinomials(counts)


_successors = lru_cache(1)(successors)
