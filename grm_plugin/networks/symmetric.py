"""One checked equilibrium of a `SymmetricGame`, in which all play alike."""

from functools import cached_property

import numpy as np

from grm_adapters import Floats, SymmetricGame
from grm_adapters.forms.counts import log_multinomials
from grm_plugin.dynamics.vertex_payoffs import multinomial
from grm_plugin.search.base import Options
from grm_plugin.search.conditions import Mask
from grm_plugin.search.finishes.log_weights import Rows
from grm_plugin.search.plan import Lead, Step
from grm_plugin.search.solution import Solution
from grm_validation.symmetric_judge import SymmetricJudge

from .checking import checked_solution
from .shared_strategy import SharedSearch, SharedStrategy

# Stands for a weight of zero, whose effect on the values is a ratio of two vanishing numbers.
_LEAST_WEIGHT = 1e-100
# A start that has not arrived after this many steps is mostly on its way to a smaller support.
_NEWTON_STEPS, _ARRIVED = 15, 1e-8
# Scaling all weights changes nothing, and rounding must not make that look like a way to go.
_FLAT = 1e-12


class _Conditions(SharedStrategy):
    """Weights count by their shares: a sum just off 1 would be raised to the number of players."""

    def __init__(self, payoffs: Floats, others: Floats, log_ways: Floats) -> None:
        super().__init__([payoffs.shape[1]])
        self._payoffs, self._others, self._log_ways = payoffs, others, log_ways
        self.step_work = 2_000_000 + (20 + self.size) * payoffs.size

    def values(self, x: Floats) -> Floats:
        return multinomial(self._others, self._log_ways, x) @ self._payoffs

    def rows(self, support: Mask) -> Rows:
        kept = ~self._others[:, ~support].any(axis=1)
        cells = np.ix_(kept, support)
        return Rows(self._payoffs[cells], self._others[cells], self._log_ways[kept])

    def jacobian(self, x: Floats) -> Floats:
        x = np.maximum(x, _LEAST_WEIGHT)
        chances = multinomial(self._others, self._log_ways, x)
        return (self._payoffs.T * chances) @ (self._others - chances @ self._others) / x


class SymmetricSearch(SharedSearch):
    def __init__(self, game: SymmetricGame, options: Options) -> None:
        self._judge = SymmetricJudge(game)
        super().__init__(game, self._judge.scale, options)

    @cached_property
    def _counts(self) -> tuple[Floats, Floats]:
        others = self._judge.game.others
        return others.astype(float), log_multinomials(others)

    def conditions_for(self, payoffs: Floats) -> SharedStrategy:
        return _Conditions(payoffs - payoffs.max(axis=1, keepdims=True), *self._counts)

    def margins(self) -> Floats:
        return self._judge.margins

    def checked(self, point: Floats, method: str, lead: Lead) -> Solution:
        players = len(self._judge.game.shape)
        flat, lead = np.tile(point, players), Lead(np.tile(lead.point, players), lead.steps)
        return checked_solution(
            self._judge, flat, self.options.tol, method, lead, self.tally.attempts
        )

    def newton_from(self, start: Floats) -> Solution:
        """Seek indifference among the strategies that the start uses, in log weights."""
        conditions, x, used = self.conditions, start.copy(), start > 0
        for _ in range(_NEWTON_STEPS):
            self.clock.check()
            values, rates = conditions.values(x)[used], (conditions.jacobian(x) * x)[used][:, used]
            step = np.linalg.lstsq(rates - rates.mean(axis=0), values.mean() - values, _FLAT)[0]
            x[used] *= np.exp(step / max(1.0, length := np.abs(step).max()))
            x /= x.sum()
            if length < _ARRIVED:
                break
        fitted = next(self.refitted(Step(0, x))).proposal
        assert fitted is not None
        return self.checked(fitted if np.isfinite(fitted).all() else x, "newton", Lead(start))
