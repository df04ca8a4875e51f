"""The central path on a table's true payoffs, however huge, with every sum taken in logarithms.

On the path, a strategy's weight x times its slack s is mu * p. Beside a player's likeliest strategy
k, another's slack and what speaks for it then balance the slack of k and what speaks against it:

    log(s[j] + more[j]) = log(s[k] + less[j])

Nothing here is subtracted, so a weight of 1e-30 is found as sharply as one of a half.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from grm_adapters import Floats, Ints, split
from grm_plugin.search.conditions import least_squares
from grm_plugin.search.finishes.arc_length import Curve
from grm_plugin.search.finishes.log_weights import fit_weights, log_sums, margins_and_terms
from grm_plugin.search.plan import Step

from ..problem import Problem
from ..search import TableSearch

# Of log mu, in ordinary ranges: how far above the widest range the path sets out, and how far apart
# its reports are.
_HEADROOM, _BETWEEN_REPORTS = 4.0, 7.0
# Below the first, mu is under the rounding of ordinary payoffs. Below the second, floats end.
_DEEP, _LAST = -36.0, -700.0
# A weight that falls this fast beside mu is on its way to zero. With ties it falls as a root of mu.
_VANISHING = 0.2
# In linear solves of the plain conditions.
_STEP_COST = 2


class _LogPath(Curve):
    """Its coordinates are the weights' logarithms, then log mu."""

    # It is nearly straight between the sizes of payoff, which may lie far apart.
    longest_step = 10.0

    def __init__(self, problem: Problem, prior: Floats) -> None:
        self._table, self._shape = problem.shortfalls, problem.game.shape
        self._owners = np.repeat(np.arange(len(self._shape)), self._shape)
        units = np.log([own.range or 1.0 for own in problem.ordinary])
        widest = (np.log([own.range or 1.0 for own in problem.scales]) - units).max()
        self._log_prior = np.log(prior) + units[self._owners]
        self.first = np.append(np.log(prior), widest + _HEADROOM)
        self.metric = np.ones(len(self.first))

    def newton(self, point: Floats, tangent: Floats) -> tuple[Floats, Floats, float]:
        errors, jacobian = np.zeros(len(point)), np.tile(tangent, (len(point), 1))
        for player in range(len(self._shape)):
            own = np.flatnonzero(self._owners == player)
            errors[own], jacobian[own] = self._equations(point, player, own)
        last = np.arange(len(point)) == len(point) - 1
        move, ahead = least_squares(jacobian, -errors), least_squares(jacobian, 1.0 * last)
        return move, ahead, np.abs(errors).max()

    def _equations(self, point: Floats, player: int, own: Ints) -> tuple[Floats, Floats]:
        """The likeliest strategy's equation is that the weights sum to 1."""
        logs, others = split(point[:-1], self._shape), np.flatnonzero(self._owners != player)
        margins, terms = margins_and_terms(self._table, logs, player)
        likeliest, rows = logs[player].argmax(), np.arange(len(own))
        slacks = point[-1] + self._log_prior[own] - logs[player]
        errors, jacobian = np.zeros(len(own)), np.zeros((len(own), len(point)))
        for sign, whose in (1, rows), (-1, likeliest):
            sums, slopes = log_sums(np.where(sign * margins > 0, terms, -np.inf))
            side = np.logaddexp(slacks[whose], sums)
            of_slack, of_sums = np.exp([slacks[whose] - side, sums - side])
            errors += sign * side
            jacobian[:, others] += sign * of_sums[:, None] * slopes
            jacobian[rows, own[whose]] -= sign * of_slack
            jacobian[:, -1] += sign * of_slack
        errors[likeliest] = np.logaddexp.reduce(logs[player])
        jacobian[likeliest, own] = np.exp(logs[player] - errors[likeliest])
        return errors, jacobian


def finish(search: TableSearch) -> Iterator[Step]:
    """Follow one path after another, and propose points near their ends."""
    problem, seed, shape = search.problem, search.seed, search.game.shape
    work = _STEP_COST * search.conditions.step_work
    for attempt in count():
        random = np.random.default_rng([seed, attempt])
        curve = _LogPath(problem, np.concatenate([random.dirichlet([2] * n) for n in shape]))
        point, next_report = curve.first, -_BETWEEN_REPORTS
        for landed in curve.trace():
            yield Step(work)
            point = point if landed is None else landed[0]
            if not _LAST < point[-1] < curve.first[-1] + _HEADROOM:
                break
            if landed and point[-1] < next_report:
                next_report = point[-1] - _BETWEEN_REPORTS
                yield Step(work, _without_vanishing(problem.shortfalls, *landed))
                if point[-1] < _DEEP:
                    # Ties can hide the support, but by now what should vanish nearly has.
                    weights = split(np.exp(point[:-1]), shape)
                    yield Step(0, np.concatenate([own / own.sum() for own in weights]))


def _without_vanishing(table: Floats, point: Floats, tangent: Floats) -> Floats | None:
    stays, flat = tangent[:-1] / tangent[-1] < _VANISHING, np.zeros(len(point) - 1)
    supports = list(map(np.flatnonzero, split(stays, table.shape[1:])))
    if not all(map(len, supports)):
        return None
    weights = fit_weights(table[np.ix_(np.arange(len(table)), *supports)], point[:-1][stays])
    if weights is None:
        return None
    flat[stays] = weights
    return flat
