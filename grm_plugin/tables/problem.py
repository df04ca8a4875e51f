"""A game and a tolerance, and the check that every answer passes through."""

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

import grm_validation
from grm_adapters import Floats, Game, split
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.game import exact_cells, has_exact_floats, stacked
from grm_adapters.forms.labels import given_labels
from grm_adapters.forms.payoffs import as_float
from grm_adapters.forms.scale import STRETCH, Ordinary
from grm_plugin.dynamics import layouts
from grm_plugin.search.solution import Solution

from .gains import recompute_gains

# A regret below this is mostly rounding, and a bound on it serves as well.
_NEGLIGIBLE = 5e-14


class Problem:
    """Profiles are flat here: the players' strategies end to end."""

    def __init__(self, game: Game, tol: float) -> None:
        self.game, self.tol = game, tol
        self.table, self.bounds, self.scales, self._units, self.has_outliers = conditioned(game)
        self.starts = layouts.first_columns(game.shape)

    @cached_property
    def ordinary(self) -> list[Ordinary]:
        return [scale.ordinary for scale in self.scales]

    @cached_property
    def shortfalls(self) -> Floats:
        """The table less each player's best reply, which is taken off before any rounding."""
        tables = [
            own
            if has_exact_floats(self.game, i)
            else exact_cells(self.game, i, ...) / self._units[i]
            for i, own in enumerate(self.table)
        ]
        return np.array([own - own.max(i, keepdims=True) for i, own in enumerate(tables)], float)

    def uniform(self) -> Floats:
        return np.concatenate([np.full(size, 1 / size) for size in self.game.shape])

    def regret(self, flat: Floats) -> float:
        return self._regret(self._measure(self.table, flat))

    def solution(
        self, flat: Floats, method: str, lead: Floats, steps: int, attempts: int
    ) -> Solution:
        """Recompute the regret of a profile, from the game's own payoffs."""
        game, figures = self.game, self._measure(self.table, flat)
        profile, regret = split(flat, game.shape), self._regret(figures)
        payoffs, gains = figures[::4], figures[1::4]
        if self.table is not (original := stacked(game)):
            with np.errstate(all="ignore"):
                payoffs = self._measure(original, flat)[::4]
            gains = [gain * as_float(unit) for gain, unit in zip(gains, self._units, strict=True)]
        at_risk = self.has_outliers and regret <= self.tol and self._outliers_can_cancel()
        if self._is_blurred(figures) and np.isfinite(flat).all():
            regret = grm_validation.regret(game, profile)
        elif at_risk and self._regret(self._with_rounding(figures, flat)) > self.tol:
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
            _labels=given_labels(game),
        )

    def adopt(self, other: Solution, flat: Floats | None = None, stage: str = "") -> Solution:
        """Check the answer to a related game in this one, or a profile that was made from it."""
        flat = np.concatenate(other.profile) if flat is None else flat
        lead = np.concatenate(other.approximation)
        found = self.solution(flat, other.method + stage, lead, other.steps, other.attempts)
        return replace(found, _trace=other._trace)

    def seen_from(self, flat: Floats) -> Self:
        """Return this problem with the payoffs around an answer taken for the ordinary ones."""
        anchors = self._measure(self.table, flat)[2::4]
        view = copy.copy(self)
        view.ordinary = [
            Ordinary(anchor, near) if (near := own.spacing(anchor)) < own.range else own.ordinary
            for own, anchor in zip(self.scales, anchors, strict=True)
        ]
        view.has_outliers = True
        return view

    def _is_blurred(self, figures: list[float]) -> bool:
        """Tell whether play is among huge payoffs whose exact differences floats do not hold."""
        for player, scale in enumerate(self.scales):
            anchor, spread = figures[4 * player + 2 : 4 * player + 4]
            size = abs(anchor) / STRETCH
            if scale.exact_values and size > spread and size > scale.at(anchor, spread):
                return True
        return False

    def _outliers_can_cancel(self) -> bool:
        pairs = zip(self.ordinary, self.bounds, strict=True)
        return any(own.has_outliers_both_ways(*ends) for own, ends in pairs)

    def _with_rounding(self, figures: list[float], flat: Floats) -> list[float]:
        """Raise each player's gain by the most that rounding can have taken off it."""
        sizes, raised = np.abs(self.table), list(figures)
        sizes.flags.writeable = False
        values = split(self._values(sizes, flat), self.game.shape)
        used = [np.count_nonzero(own) for own in split(flat, self.game.shape)]
        for player, own in enumerate(values):
            # Each of two sums is off by a last place for every term and factor in it.
            places = 2 * (math.prod(used) // used[player] + sum(used) + 2)
            largest = float(own.max()) + 2 * abs(figures[4 * player + 2])
            raised[4 * player + 1] += places * math.ulp(1.0) * largest
        return raised

    def _regret(self, figures: list[float]) -> float:
        regret = 0.0
        for player, scale in enumerate(self.scales):
            gain, anchor, spread = figures[4 * player + 1 : 4 * player + 4]
            if scale.range and not gain <= 0.0:
                # No scale is finer than a small spread, which spares most answers a search for it.
                settled = gain / min(self.tol, _NEGLIGIBLE) < spread < scale.range / STRETCH
                against = spread if settled else scale.at(anchor, spread)
                regret = max(regret, gain / against if gain < against else 1.0)
        return regret

    def _measure(self, table: Floats, flat: Floats) -> list[float]:
        figures: list[float] = self._values(table, flat)[len(flat) :].tolist()
        return figures

    def _values(self, table: Floats, flat: Floats) -> Floats:
        players = len(table)
        values, cursors = np.empty(len(flat) + 4 * players), np.empty(players, dtype=np.int64)
        recompute_gains(table.reshape(players, -1), self.starts, flat, values, cursors)
        return values
