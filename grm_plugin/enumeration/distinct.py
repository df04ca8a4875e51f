"""One representative for each equilibrium, and for each connected set of them."""

import functools
from dataclasses import replace

import numpy as np

from grm_adapters import Floats, Profile, StrategicGame, split
from grm_plugin.dynamics.vertex_payoffs import contract
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import Mask
from grm_plugin.search.solution import Solution
from grm_plugin.tables.problem import Problem
from grm_validation.continuum import Continua
from grm_validation.verdicts import judge_of

_SAME = 1e-7
# Where two equilibria are about to merge, regret within tolerance allows this much play.
CLOSE = 1e-3
# In payoff ranges: how far below the best a best response may be.
_TIE = 1e-9


class Geometry:
    """Tells whether two equilibria belong together. Without a table, it sees only segments."""

    def __init__(self, game: StrategicGame, tol: float) -> None:
        self._game, self._judge, self._tol = game, judge_of(game), tol

    def holds(self, point: Floats) -> bool:
        """Tell whether the point is an equilibrium."""
        return bool(self._judge.verdict(point).regret <= self._tol)

    def best_responses(self, profile: Profile) -> Mask:
        game, sums = self._game, self._judge.verdict(np.concatenate(profile)).sums
        by_player = zip(split(sums.values, game.shape), game.payoff_ranges, strict=True)
        return np.concatenate([own >= own.max() - _TIE * span for own, span in by_player])

    def can_curve(self, profile: Profile) -> bool:
        """Tell whether a curved set of equilibria may pass through this one."""
        return False

    def lies_in_continuum(self, profile: Profile) -> bool:
        return False


class TableGeometry(Geometry):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._continua = Continua(problem.game, lambda each: problem.regret(np.concatenate(each)))

    def holds(self, point: Floats) -> bool:
        return self._problem.regret(point) <= self._problem.tol

    def best_responses(self, profile: Profile) -> Mask:
        values = (contract(own, profile, (i,)) for i, own in enumerate(self._continua.unit))
        return np.concatenate([own >= own.max() - _TIE for own in values])

    def can_curve(self, profile: Profile) -> bool:
        return len(profile) > 2 and _is_singular(self._continua.unit, profile)

    def lies_in_continuum(self, profile: Profile) -> bool:
        return self._continua.holds(profile)


def connected_sets(geometry: Geometry, found: list[Solution], clock: Clock) -> list[list[Solution]]:
    """Group the distinct points, smallest support first. Out of time, drop the unexamined rest."""
    points = np.empty((len(found), sum(map(len, found[0].profile)) if found else 0))
    best_responses = np.empty(points.shape, dtype=bool)
    sets = np.arange(len(found))
    kept: list[Solution] = []

    @functools.cache
    def can_curve(index: int) -> bool:
        return geometry.can_curve(kept[index].profile)

    for solution in found:
        if kept and not clock.running():
            break
        new = len(kept)
        point = points[new] = np.concatenate(solution.profile)
        gaps = np.abs(points[:new] - point).max(axis=1)
        if (gaps <= _SAME).any():
            continue
        kept.append(solution)
        best_responses[new] = geometry.best_responses(solution.profile)
        # Points of one convex or smooth set use only each other's best responses.
        used = (points[:new] > _SAME) | (point > _SAME)
        mutual = (best_responses[:new] & best_responses[new] | ~used).all(axis=1)
        for old in np.flatnonzero(mutual | (gaps < CLOSE)).tolist():
            if sets[old] != sets[new] and (
                (mutual[old] and (can_curve(new) or can_curve(old)))
                or _segment_holds(geometry, points[old], point)
            ):
                sets[sets == sets[new]] = sets[old]

    members: dict[int, list[int]] = {}
    for index in np.argsort((points[: len(kept)] > _SAME).sum(axis=1), kind="stable").tolist():
        members.setdefault(int(sets[index]), []).append(index)
    listed = []
    for own in sorted(members.values()):
        extent, first = np.ptp(points[own], axis=0).max(), kept[own[0]].profile
        spreads = extent >= CLOSE or (clock.running() and geometry.lies_in_continuum(first))
        listed.append([replace(kept[index], in_continuum=bool(spreads)) for index in own])
    return listed


def _segment_holds(geometry: Geometry, first: Floats, second: Floats) -> bool:
    shares = (0.5, 0.21, 0.83)
    return all(geometry.holds(first + share * (second - first)) for share in shares)


def _is_singular(unit: list[Floats], profile: Profile) -> bool:
    """Tell whether the indifference equations on the supports leave a direction free."""
    supports = [np.flatnonzero(own > _SAME) for own in profile]
    inner = tuple(own[support] for own, support in zip(profile, supports, strict=True))
    blocks = []
    for player, table in enumerate(unit):
        restricted = table[np.ix_(*supports)]
        row = []
        for other, own in enumerate(inner):
            if other == player:
                row.append(np.zeros((len(own) - 1,) * 2))
            else:
                pair = contract(restricted, inner, (player, other))
                pair = pair if player < other else pair.T
                row.append(np.diff(np.diff(pair, axis=0), axis=1))
        blocks.append(row)
    jacobian = np.block(blocks)
    return bool(jacobian.size and np.linalg.matrix_rank(jacobian, tol=1e-9) < len(jacobian))
