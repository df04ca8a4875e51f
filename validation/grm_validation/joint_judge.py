"""Regret of a joint distribution, from which a mediator draws a cell and tells each their part."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Game, Tree
from grm_adapters.forms.behaviors import as_behavior
from grm_adapters.forms.joints import as_joint
from grm_adapters.forms.payoffs import as_float, by_own_strategy
from grm_adapters.forms.plans import Plans
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE
from grm_adapters.libraries.answers import is_behavior, unwrap_behavior, unwrap_profile

from .concepts import COARSE
from .judge import RATIONAL_CELLS, exact_weights, own_payoffs
from .measurement import Measurement, Number, deviation_text, who

# Above this many products, regret is computed in floats. A 100x100 game has so many.
_RATIONAL_PRODUCTS = 2_000_000


class JointJudge:
    """A player's gain is the most that they add by any rule for disobeying: their swap regret.

    In the coarse concept, the rule cannot depend on what they are told. If `game` is the table of
    a `tree`, a behaviour profile stands for its mixtures of plans.
    """

    def __init__(
        self, game: Game, concept: str, rational: bool | None = None, tree: Tree | None = None
    ) -> None:
        self.game, self.concept, self._coarse, self._tree = game, concept, concept == COARSE, tree
        players, cells = len(game.shape), math.prod(game.shape)
        is_small = (
            players * cells <= RATIONAL_CELLS and sum(game.shape) * cells <= _RATIONAL_PRODUCTS
        )
        self.rational = is_small if rational is None else rational
        self._payoffs = [own_payoffs(game, player, self.rational) for player in range(players)]

    def measure(self, given: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError unless it is a joint distribution or a profile."""
        if (tree := self._tree) and not isinstance(given, np.ndarray) and is_behavior(given, tree):
            tree.require_perfect_recall()
            given = Plans(tree).mixed(as_behavior(tree, unwrap_behavior(given), tolerance), False)
        given = as_joint(unwrap_profile(given), self.game, tolerance)
        joint = (given / given.sum()).astype(float)
        weights = exact_weights(given.ravel()).reshape(given.shape) if self.rational else joint
        mass = (Fraction if self.rational else float)(weights.sum())
        likeliest = np.unravel_index(np.argmax(joint), joint.shape)
        worst: Number = 0
        deviation, note, deviator, largest = "", "", (0, 0.0), 0.0
        for player, paid in enumerate(self._payoffs):
            # Measured from here, floats lose nothing to an offset.
            table = paid.table - paid.table[likeliest]
            chances, gains, best = self._switches(table, weights, player)
            if not (gain := gains.sum() / mass) > 0:
                continue
            spread = (np.abs(table) * weights).sum() / mass
            largest = max(largest, amount := as_float(gain * paid.unit))
            if (relative := paid.regret(gain, spread, likeliest)) > worst:
                told = int(np.argmax(gains))
                if_told = as_float(gains[told] * paid.unit / chances[told])
                deviation = self._words(player, told, best[told], if_told)
                worst, deviator = relative, (player, amount)
                note = paid.scale_note(who(self.game, player), spread, likeliest)
        payoffs = tuple(float((own * joint).sum()) for own in self.game.payoffs)
        point = (joint.ravel(),)
        return Measurement(joint, worst, payoffs, deviation, largest, point, deviator, note)

    def lies_in_continuum(self, found: Measurement) -> bool:
        return False

    def _switches(self, table: NDArray[Any], weights: NDArray[Any], player: int) -> tuple[Any, ...]:
        """For each thing they may be told: its weight, the weighted gain, and the best strategy."""
        table, weights = by_own_strategy(table, player), by_own_strategy(weights, player)
        obeying = (table * weights).sum(axis=1)
        if self._coarse:
            weights, obeying = weights.sum(axis=0, keepdims=True), obeying.sum(keepdims=True)
        chances, gains, best = weights.sum(axis=1), 0 * obeying, np.zeros(len(weights), int)
        for told in np.flatnonzero(chances):
            values = table @ weights[told]
            best[told] = np.argmax(values)
            gains[told] = max(values[best[told]] - obeying[told], 0)
        return chances, gains, best

    def _words(self, player: int, told: int, better: int, gain: float) -> str:
        switch = deviation_text(self.game, player, better, gain)
        if self._coarse:
            return f"before being told anything, {switch}"
        return f"told to play {self.game.strategies[player][told]}, {switch}"
