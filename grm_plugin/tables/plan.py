"""Which finishes a table gets, and their shares of the work. Waits are in linear solves."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.base import START
from grm_plugin.search.finishes import INTERIOR_POINT, PATH_FOLLOWING, interior_point
from grm_plugin.search.plan import ON_REQUEST, Stage, on_stand_ins

from .finishes import exact_pivoting, log_path, long_path, restarting, shortcuts
from .search import TableSearch

# From this many strategies a player, GRM's point counts as spread.
_LARGE_SUPPORT = 25
# Factoring a larger dense system could not be interrupted within a second.
_MOST_UNKNOWNS = 4000
# In a larger table, a step of the path in logarithms would take a tenth of a second.
_MOST_PATH_CELLS = 1_000_000
# They end, and seldom succeed late.
_SHORTCUTS_SHARE = 0.1
# Restarts solve most games within the first wait, and a descent of the interior point fits between.
_INTERIOR_WAIT, _PATH_WAIT = 15, 25
# Before even the shortcuts, and until the stage has had its first turn.
_AT_ONCE = -1
# On a grid, neighbours' payoffs differ by less than this share of distant strategies'.
_GRID_SHARE = 0.2
# Where restarts have failed, these are the likeliest to arrive.
_LONG_PATH_SHARE, _LOG_PATH_SHARE = 2, 4


class Traits(NamedTuple):
    shape: tuple[int, ...]
    # Of its stand-ins. There are none where floats resolve the payoffs as they are.
    ratios: tuple[float, ...] = ()
    is_constant_sum: bool = False
    # GRM has spread two players over many strategies, so that paths from its point are long.
    is_spread: bool = False
    # What the opening cost, in linear solves.
    opening_work: float = 0.0
    # Strategies that are listed side by side pay alike, as prices or times do.
    is_grid: bool = False


def opening(shape: tuple[int, ...], has_outliers: bool) -> list[Stage]:
    if has_outliers:
        return [START, Stage("dominance", shortcuts.without_dominated)]
    return [Stage(_restarts_name(shape), restarting.first_turn)]


def plan(traits: Traits) -> list[Stage]:
    shape, ratios, turn = traits.shape, traits.ratios, TableSearch.turn
    # They are owed their share of the opening, but a large game is mostly solved before a scan.
    shortcut = partial(Stage, share=_SHORTCUTS_SHARE, wait=1 - traits.opening_work)
    pure = shortcut("pure-enumeration", shortcuts.pure)
    stages = [*_finishes(traits), shortcut("newton", shortcuts.full_support)]
    if not ratios:
        cycle = shortcut("best-response", shortcuts.best_responses)
        return [pure, *stages, cycle, shortcut("dominance", shortcuts.without_dominated)]
    # The slow but sure ways on the true payoffs wait until some stand-ins have had a turn.
    stages = [pure, *on_stand_ins(stages, ratios, turn)]
    if len(shape) == 2 and len(ratios) > 1:
        stages.append(Stage("exact-pivoting", exact_pivoting.finish, wait=2 * turn))
    elif len(shape) > 2 and len(shape) * math.prod(shape) <= _MOST_PATH_CELLS:
        stages.append(Stage("log-path-following", log_path.finish, _LOG_PATH_SHARE, 4 * turn))
    return stages


def _restarts_name(shape: tuple[int, ...]) -> str:
    return "grm+pivoting" if len(shape) == 2 else "grm+newton"


def _finishes(traits: Traits) -> list[Stage]:
    stages = [Stage(_restarts_name(traits.shape), restarting.finish)]
    if _unknowns(traits.shape) <= _MOST_UNKNOWNS:
        # A constant sum makes the interior point sure to arrive.
        interior = _interior_finishes(traits)
        stages = interior + stages if traits.is_constant_sum else stages + interior
    if len(traits.shape) == 2:
        stages.append(Stage("grm+pivoting", long_path.finish, _LONG_PATH_SHARE, _INTERIOR_WAIT + 1))
        stages.append(Stage("grm+newton", restarting.with_newton, ON_REQUEST))
    return stages


def _interior_finishes(traits: Traits) -> list[Stage]:
    """With many players of few strategies, restarts do far better than these."""
    players = len(traits.shape)
    handicap = max(1.0, 2 * players / max(traits.shape)) if players > 3 else 1.0
    interior = INTERIOR_POINT._replace(share=1 / handicap, wait=_INTERIOR_WAIT * handicap**2)
    path = PATH_FOLLOWING._replace(share=1 / handicap, wait=_PATH_WAIT * handicap**2)
    if traits.is_spread:
        persistent = partial(interior_point.finish, pivots_on=True)
        interior = interior._replace(finish=persistent, wait=1 + traits.opening_work)
    if traits.is_constant_sum:
        return [interior._replace(wait=0), path]
    unled = Stage("pivoting", restarting.unled, wait=interior.wait)
    if traits.is_spread and traits.is_grid:
        ends = Stage("pivoting", restarting.from_the_ends, wait=_AT_ONCE)
        return [ends, interior._replace(wait=_AT_ONCE), unled, path]
    return [unled] * traits.is_spread + [interior, path]


def _unknowns(shape: tuple[int, ...]) -> int:
    return min(shape) if len(shape) == 2 else sum(shape)


class PlannedSearch(TableSearch):
    @property
    def unknowns(self) -> int:
        return _unknowns(self.game.shape)

    def opening(self) -> list[Stage]:
        return opening(self.game.shape, bool(self.ratios))

    def plan(self) -> list[Stage]:
        shape, point, conditions = self.game.shape, self.restarts.state.best, self.conditions
        is_spread = len(shape) == 2 and bool(0 < point @ point * _LARGE_SUPPORT < 2)
        work = int(self.restarts.progress["work"]) / conditions.step_work
        is_grid = is_spread and all(map(_is_grid, self.restarts.payoffs))
        return plan(Traits(shape, self.ratios, conditions.convex, is_spread, work, is_grid))


def _is_grid(effects: Floats) -> bool:
    """A few rows tell."""
    rows = np.arange(0, (half := len(effects) // 2), 1 + half // 8)
    near, far = (np.abs(effects[rows + step] - effects[rows]).mean() for step in (1, half))
    return bool(near < _GRID_SHARE * far)
