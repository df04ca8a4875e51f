"""One representative for each equilibrium, and for each connected set of them."""

import functools
from dataclasses import replace

import numpy as np

from grm_adapters import Floats, Profile
from grm_plugin.dynamics.vertex_payoffs import contract
from grm_plugin.runtime.clock import Clock
from grm_plugin.solving.problem import Problem
from grm_plugin.solving.solution import Solution
from grm_validation.continuum import Continua

_SAME = 1e-7
# Where two equilibria are about to merge, regret within tolerance allows this much play.
_CLOSE = 1e-3


def connected_sets(problem: Problem, found: list[Solution], clock: Clock) -> list[list[Solution]]:
    """Group the distinct points, smallest support first. Out of time, drop the unexamined rest."""
    continua = Continua(problem.game, lambda profile: problem.regret(np.concatenate(profile)))
    unit = continua.unit
    points = np.empty((len(found), sum(problem.game.shape)))
    best_responses = np.empty(points.shape, dtype=bool)
    sets = np.arange(len(found))
    kept: list[Solution] = []

    @functools.cache
    def can_curve(index: int) -> bool:
        return len(unit) > 2 and _is_singular(unit, kept[index].profile)

    for solution in found:
        if kept and not clock.running():
            break
        new = len(kept)
        point = points[new] = np.concatenate(solution.profile)
        gaps = np.abs(points[:new] - point).max(axis=1)
        if (gaps <= _SAME).any():
            continue
        kept.append(solution)
        values = [contract(own, solution.profile, (player,)) for player, own in enumerate(unit)]
        best_responses[new] = np.concatenate([own >= own.max() - 1e-9 for own in values])
        # Points of one convex or smooth set use only each other's best responses.
        used = (points[:new] > _SAME) | (point > _SAME)
        mutual = (best_responses[:new] & best_responses[new] | ~used).all(axis=1)
        for old in np.flatnonzero(mutual | (gaps < _CLOSE)).tolist():
            if sets[old] != sets[new] and (
                (mutual[old] and (can_curve(new) or can_curve(old)))
                or _segment_holds(problem, points[old], point)
            ):
                sets[sets == sets[new]] = sets[old]

    members: dict[int, list[int]] = {}
    for index in np.argsort((points[: len(kept)] > _SAME).sum(axis=1), kind="stable").tolist():
        members.setdefault(int(sets[index]), []).append(index)
    listed = []
    for own in sorted(members.values()):
        extent = np.ptp(points[own], axis=0).max()
        spreads = extent >= _CLOSE or (clock.running() and continua.holds(kept[own[0]].profile))
        listed.append([replace(kept[index], in_continuum=bool(spreads)) for index in own])
    return listed


def _segment_holds(problem: Problem, first: Floats, second: Floats) -> bool:
    shares = (0.5, 0.21, 0.83)
    return all(problem.regret(first + share * (second - first)) <= problem.tol for share in shares)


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
