"""An equilibrium of a symmetric table in which all play one strategy."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from grm_adapters import Floats, Game, Objects
from grm_adapters.forms.conditioning import ordinary_ranges
from grm_adapters.forms.counts import all_counts, log_multinomials
from grm_plugin.networks.shared_strategy import SharedSearch, SharedStrategy
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.conditions import Mask
from grm_plugin.search.driver import solution_of
from grm_plugin.search.finishes.log_weights import Rows
from grm_plugin.search.plan import Lead, Stage, Step
from grm_plugin.search.rational import Tableau, as_fractions, integer_payoffs
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import PIVOT_WORK_PER_STRATEGY, assess, make_exact
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.solve import SUPPORT_TOLERANCE
from grm_validation.metrics import SAME_DISTANCE, distance

# Exact pivoting grows too slow beyond this many strategies.
_MOST_PIVOTED = 100


class _SymmetricConditions(SharedStrategy):
    def __init__(self, payoffs: Floats) -> None:
        super().__init__([len(payoffs)])
        self._payoffs = payoffs
        self.step_work = 2_000_000 + 10 * payoffs.size + len(payoffs) ** 3 // 3
        self.convex = payoffs.ndim == 2 and bool(np.ptp(payoffs + payoffs.T) < 1e-13)

    def _against(self, x: Floats, axes: int) -> Floats:
        payoffs = self._payoffs
        while payoffs.ndim > axes:
            payoffs = payoffs @ x
        return payoffs

    def values(self, x: Floats) -> Floats:
        return self._against(x, 1)

    def rows(self, support: Mask) -> Rows:
        size, players = int(support.sum()), self._payoffs.ndim
        others = all_counts(players - 1, size)
        # The others' order does not matter, so each row takes them in that of their strategies.
        choices = np.tile(used := np.flatnonzero(support), len(others)).repeat(others.ravel())
        payoffs = self._payoffs[used, *choices.reshape(len(others), -1).T[..., None]]
        return Rows(payoffs.reshape(-1, size), others.astype(float), log_multinomials(others))

    def jacobian(self, x: Floats) -> Floats:
        return (self._payoffs.ndim - 1) * self._against(x, 2) + np.zeros((self.size, self.size))


class _SymmetricSearch(SharedSearch):
    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem.game, problem.scales[0], options._replace(tol=problem.tol))
        self._problem, self._players = problem, len(problem.table)

    def plan(self) -> list[Stage]:
        can_pivot = self._players == 2 and self.game.shape[0] <= _MOST_PIVOTED
        pivoting = Stage("exact-pivoting", _SymmetricSearch._pivot_exactly, wait=self.turn / 2)
        return super().plan() + [pivoting] * can_pivot

    def conditions_for(self, payoffs: Floats) -> SharedStrategy:
        return _SymmetricConditions(payoffs)

    def margins(self) -> Floats:
        own: Floats = self._problem.shortfalls[0]
        return own

    def checked(self, point: Floats, method: str, lead: Lead) -> Solution:
        flat, best = np.tile(point, self._players), np.tile(lead.point, self._players)
        return self._problem.solution(flat, method, best, lead.steps, 1)

    def _pivot_exactly(self) -> Iterator[Step]:
        for strategy in _pivot(self._problem.game, self.clock):
            found = None if strategy is None else strategy.astype(float)
            yield Step(PIVOT_WORK_PER_STRATEGY * self.game.shape[0], found)


def choose(game: Game, exact: bool, options: Options) -> tuple[Solution, str]:
    _require_symmetry(game)
    problem = Problem(game, SUPPORT_TOLERANCE if exact else options.tol)
    found = solution_of(_SymmetricSearch(problem, options))
    return _made_exact(game, found, options.tol, options.clock) if exact else found, ""


def _require_symmetry(game: Game) -> None:
    remedy = "select='symmetric' needs a game that looks the same to every player"
    if len(set(game.shape)) > 1:
        raise ValueError(f"{remedy}, and these have {game.shape} strategies; leave select out")
    first, players = game.payoffs[0], len(game.shape)
    ordinary, way_out = ordinary_ranges(game)[0], "leave select out"
    if players == 2 and np.array_equal(first, -game.payoffs[1]):
        way_out = (
            "one matrix is taken as zero-sum. If each player reads it from their own side, as with "
            "win rates, pass --symmetric, or use load(path, symmetric=True) or Game(A, A.T)"
        )
    # Swapping two players must swap their payoffs, and leave the first player's alone otherwise.
    swaps = [(p, 0, p) for p in range(1, players)] + [(0, 1, p) for p in range(2, players)]
    for player, one, other in swaps:
        mirrored = game.payoffs[player].swapaxes(one, other)
        if (differs := ~np.isclose(mirrored, first, rtol=1e-14, atol=1e-11 * ordinary)).any():
            cell = tuple(np.argwhere(differs)[0])
            played = ", ".join(own[j] for own, j in zip(game.strategies, cell, strict=True))
            raise ValueError(
                f"{remedy}: at ({played}), {game.players[0]} gets {first[cell]:.12g}, but when "
                f"players {one + 1} and {other + 1} trade strategies, {game.players[player]} gets "
                f"{mirrored[cell]:.12g}; {way_out}"
            )


def _pivot(game: Game, clock: Clock) -> Iterator[Objects | None]:
    """Lemke-Howson on the one polytope that two equal players share. None stands for a pivot."""
    size = game.shape[0]
    table = integer_payoffs(game, 0, range(size), range(size))[0]
    tableau, entering = Tableau(table - table.min() + 1, [1] * size), 0
    while True:
        clock.check()
        if (leaving := tableau.enter(entering)) % size == 0:
            break
        entering = (leaving + size) % (2 * size)
        yield None
    levels = tableau.levels()
    yield as_fractions(levels.get(j, 0) for j in range(size))


def _made_exact(game: Game, found: Solution, tol: float, clock: Clock) -> Solution:
    made = make_exact(game, found, tol, clock)
    if np.array_equal(made.profile[0], made.profile[1]):
        return made
    with contextlib.suppress(OutOfTime):
        strategy = next(each for each in _pivot(game, clock) if each is not None)
        holds, payoffs, _ = assess(game, profile := (strategy, strategy.copy()), clock)
        if not holds:
            raise ValueError(
                "the game is symmetric only up to rounding, so no exact answer is; give the second "
                "player the transpose of the first's payoffs, or leave exact out"
            )
        moved = found.converged and distance(found, profile) > SAME_DISTANCE
        return replace(made, profile=profile, payoffs=payoffs, method="exact-pivoting", moved=moved)
    return make_exact(game, found, tol, Clock(0))
