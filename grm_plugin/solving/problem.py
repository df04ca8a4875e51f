"""A game and a tolerance, and the check that every answer passes through."""

import numpy as np

import grm_validation
from grm_adapters import Game
from grm_adapters.game import conditioned, stacked
from grm_adapters.payoffs import Floats
from grm_adapters.profiles import split
from grm_plugin.dynamics import layouts

from .regret import recompute_regret
from .solution import Solution


class Problem:
    """Profiles are flat here: the players' strategies end to end."""

    def __init__(self, game: Game, tol: float) -> None:
        self.game, self.tol = game, tol
        self.table, self.bounds, self.yardsticks, self.has_outliers = conditioned(game)
        self.starts = layouts.first_columns(game.shape)

    def regret(self, flat: Floats) -> float:
        return self._measure(self.table, flat)[0]

    def solution(
        self, flat: Floats, method: str, lead: Floats, steps: int, attempts: int
    ) -> Solution:
        """Recompute the regret of a profile, from the game's own payoffs."""
        game, players = self.game, len(self.table)
        profile = split(flat, game.shape)
        regret, figures = self._measure(self.table, flat)
        payoffs, gains = figures[:players], figures[players:]
        if self.table is not (original := stacked(game)):
            payoffs = self._measure(original, flat)[1][:players]
            gains = [gain * ratio for gain, ratio in zip(gains, self._units(), strict=True)]
        if self.has_outliers and regret <= self.tol and self._outliers_can_cancel():
            # A sum of floats may then hold nothing but rounding, so ask for exact arithmetic too.
            regret = max(regret, grm_validation.regret(game, profile))
        return Solution(
            profile,
            tuple(payoffs),
            regret,
            regret <= self.tol,
            method,
            split(lead, game.shape),
            steps,
            attempts,
            max(0.0, *gains),
        )

    def adopt(self, other: Solution, flat: Floats | None = None, stage: str = "") -> Solution:
        """Check the answer to a related game in this one, or a profile that was made from it."""
        flat = np.concatenate(other.profile) if flat is None else flat
        lead = np.concatenate(other.approximation)
        return self.solution(flat, other.method + stage, lead, other.steps, other.attempts)

    def _units(self) -> list[float]:
        """Return what a unit of `table` is worth to each player."""
        spans = zip(self.game.payoff_ranges, self.yardsticks[:, 2].tolist(), strict=True)
        return [1.0 if own == used or not used else min(own, 1e308) / used for own, used in spans]

    def _outliers_can_cancel(self) -> bool:
        origin, ordinary, _ = self.yardsticks.T
        reach = np.minimum(origin - self.bounds[:, 0], self.bounds[:, 1] - origin)
        return bool((reach / 1000 > ordinary).any())

    def _measure(self, table: Floats, flat: Floats) -> tuple[float, list[float]]:
        players = len(table)
        values, cursors = np.empty(len(flat) + 2 * players), np.empty(players, dtype=np.int64)
        regret = recompute_regret(
            table.reshape(players, -1), self.yardsticks, self.starts, flat, values, cursors
        )
        return float(regret), values[len(flat) :].tolist()
