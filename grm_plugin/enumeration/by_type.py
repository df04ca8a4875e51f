"""A Bayesian game as a game of its two players, with answers shown by type.

A *plan* names an action for each of a player's types.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeGuard

import numpy as np

from grm_adapters import Floats, Game, Ints, NetworkGame, Profile, StrategicGame, split
from grm_adapters.forms.labels import given_labels
from grm_adapters.forms.network import type_chances
from grm_adapters.forms.payoffs import over_one_denominator
from grm_adapters.forms.rounding import as_meant
from grm_adapters.support.limits import check_cells, check_expansion
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import TIE, make_exact, solve_supports, weights_in_use
from grm_validation.verdicts import judge_of

from .bimatrix.extreme import grouped, pair_of
from .bimatrix.indifference import Indifference
from .listing import Equilibria

Choose = Callable[[Game, bool, Options], tuple[Solution, str]]
# Floats reach no smaller regret.
_FINEST = 1e-14
# A Fraction takes the time and memory of this many payoff cells.
_CELLS_PER_FRACTION = 50
_IN_FRACTIONS = "in fractions, it takes as much as "


def has_two_owners(game: StrategicGame) -> TypeGuard[NetworkGame]:
    """Without a second type on either side, a game is its own table of plans."""
    return isinstance(game, NetworkGame) and len(type_chances(game)) == 2 < len(game.shape)


class ByType:
    """Each player has a *mix*: the strategies of all their types, end to end."""

    def __init__(self, game: NetworkGame) -> None:
        self._game, first = game, len(type_chances(game)[0])
        self._sizes = game.shape[:first], game.shape[first:]
        self.plan_counts = tuple(map(math.prod, self._sizes))
        self._types = [np.repeat(range(len(own)), own) for own in self._sizes]
        chances, starts = np.concatenate(type_chances(game)), np.cumsum([0, *game.shape])
        self._chances = as_meant(Game(chances)).game.exact_payoffs[0]
        # What each action of a type earns against each of the other's, times the chance of both.
        check_cells(int(starts[first] * starts[-1]) * _CELLS_PER_FRACTION, _IN_FRACTIONS)
        paid = np.zeros((2, starts[first], starts[-1]))
        for (i, j), tables in game.meetings.items():
            cells = slice(starts[i], starts[i + 1]), slice(starts[j], starts[j + 1])
            paid[:, *cells] = chances[[i, j], None, None] * tables
        meant = as_meant(Game(*paid[..., starts[first] :]))
        self._actions, self._rounding_undone, self.doubt = meant

    @functools.cached_property
    def _plans(self) -> list[Ints]:
        """For each player and type: the place in the mix of the action that each plan takes."""
        check_expansion(self.plan_counts)
        actions = (np.indices(own).reshape(len(own), -1) for own in self._sizes)
        firsts = (np.cumsum([0, *own[:-1]])[:, None] for own in self._sizes)
        return list(map(np.add, actions, firsts))

    @functools.cached_property
    def table(self) -> Game:
        """What each pair of plans pays before the types are drawn, in some unit."""
        whole, unit = over_one_denominator(np.array(self._actions.exact_payoffs), unless_long=True)
        rows, columns = self._plans
        if is_small := not (whole % 1).any() and np.abs(whole).sum() < 2**53:
            whole = whole.astype(float)
        else:
            check_cells(2 * math.prod(self.plan_counts) * _CELLS_PER_FRACTION, _IN_FRACTIONS)
        by_plan: Any = sum(whole[:, actions] for actions in rows)
        table: Any = sum(by_plan[:, :, actions] for actions in columns)
        return Game(*(table if is_small else table * Fraction(1, unit)))

    def chosen(self, choose: Choose, exact: bool, options: Options) -> tuple[Solution, str]:
        """Select in the table, where the gain of a rare type looks that much smaller."""
        start = None if options.start is None else np.concatenate(self._in_plans(options.start))
        tol = max(options.tol * float(min(filter(None, self._chances))), min(options.tol, _FINEST))
        found, doubt = choose(self.table, exact, options._replace(start=start, tol=tol))
        return self._by_type(found, options.tol), doubt or self.doubt

    def listed(self, found: Equilibria, clock: Clock) -> Equilibria:
        """Many mixtures of plans play alike, and what is extreme in plans may not be so by type."""
        extreme = {}
        for pair, each in {pair_of(*self._mixes(each.profile)): each for each in found}.items():
            equations = Indifference(self._actions, self._mixes(each.profile), self._types)
            if equations.is_extreme or not found.complete:
                alone = replace(each, index=equations.index, in_continuum=False)
                extreme[pair] = self._by_type(alone, 0.0)
        return grouped(extreme, found.complete, clock)

    def made_exact(self, found: Solution, options: Options) -> Solution:
        """Solve on the same supports, which needs no table; or else pivot in the table."""
        game, flat = self._actions, np.concatenate(found.profile)
        near = split(flat, game.shape)
        used = [weights_in_use(game, own) for own in near]
        values = split(self._values(game.payoffs, near), self._game.shape)
        is_tied = np.concatenate([own >= own.max() - TIE * np.abs(own).max() for own in values])
        tied = map(np.union1d, used, map(np.flatnonzero, split(is_tied, game.shape)))
        for tight in list(tied), used:
            mixes = solve_supports(game, near, tight, options.clock, types=self._types)
            if mixes and (exact := self._if_exact(found, mixes)):
                return exact
        profile, lead = self._in_plans(flat), self._in_plans(np.concatenate(found.approximation))
        lifted = replace(found, profile=profile, approximation=lead)
        return self._by_type(
            make_exact(self.table, lifted, options.tol, options.clock), options.tol
        )

    def _in_plans(self, flat: Floats) -> Profile:
        """Let a player's types draw their actions independently."""
        halves = zip(split(flat, self._actions.shape), self._plans, strict=True)
        return tuple(own[plans].prod(axis=0) for own, plans in halves)

    def _mixes(self, profile: Profile) -> Profile:
        mixes = tuple(np.full(size, 0 * profile[0][0]) for size in self._actions.shape)
        for mix, plans, weights in zip(mixes, self._plans, profile, strict=True):
            used = np.flatnonzero(weights)
            for actions in plans:
                np.add.at(mix, actions[used], weights[used])
        return mixes

    def _by_type(self, found: Solution, tol: float) -> Solution:
        """Check an answer in plans again, by type."""
        mixes, lead = self._mixes(found.profile), np.concatenate(self._mixes(found.approximation))
        flat, shape = np.concatenate(mixes), self._game.shape
        found = replace(found, approximation=split(lead, shape), _labels=given_labels(self._game))
        if flat.dtype == object and (exact := self._if_exact(found, mixes)):
            return exact
        regret, gains, sums, *_ = judge_of(self._game).verdict(flat.astype(float))
        regret, payoffs = max(regret, found.regret), tuple(sums.payoffs.tolist())
        found = replace(found, regret=regret, converged=regret <= tol, gain=float(gains.max()))
        return replace(found, profile=split(flat, shape), payoffs=payoffs)

    def _if_exact(self, found: Solution, mixes: Profile) -> Solution | None:
        profile = split(np.concatenate(mixes), self._game.shape)
        values = split(self._values(self._actions.exact_payoffs, mixes), self._game.shape)
        if (earned := list(map(np.dot, values, profile))) != list(map(max, values)):
            return None
        payoffs = tuple(
            own / (chance or 1) for own, chance in zip(earned, self._chances, strict=True)
        )
        found = replace(found, profile=profile, payoffs=payoffs, regret=0.0, gain=0.0)
        return replace(found, converged=True, rounding_undone=self._rounding_undone)

    @staticmethod
    def _values(payoffs: Profile, mixes: Profile) -> Floats:
        rows, columns = map(np.flatnonzero, mixes)
        return np.append(
            payoffs[0][:, columns] @ mixes[1][columns], mixes[0][rows] @ payoffs[1][rows]
        )
