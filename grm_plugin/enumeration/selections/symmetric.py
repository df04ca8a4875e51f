"""An equilibrium of a symmetric game in which all play one strategy. There always is one (Nash).

GRM keeps a symmetric profile symmetric, so the lead and the finishes follow that one strategy.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count, islice

import numpy as np

from grm_adapters import Game
from grm_adapters.forms.conditioning import ordinary_ranges
from grm_adapters.forms.payoffs import Floats, Objects
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.solving.conditions import Simplices
from grm_plugin.solving.finishes import Setting, Step
from grm_plugin.solving.finishes.exact import assess, make_exact, require_two_players
from grm_plugin.solving.options import Options
from grm_plugin.solving.problem import Problem
from grm_plugin.solving.rational import Tableau, as_fractions, integer_payoffs
from grm_plugin.solving.schedule import INTERIOR, take_turns
from grm_plugin.solving.shrinking import shrunk
from grm_plugin.solving.solution import Solution
from grm_plugin.solving.tables import SUPPORT_TOLERANCE
from grm_validation.metrics import SAME_DISTANCE, distance

_RATE, _MOST_STEPS = 0.5, 100
_TURNS_PER_STAND_IN = 300


class _SymmetricConditions(Simplices):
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

    def jacobian(self, x: Floats) -> Floats:
        return (self._payoffs.ndim - 1) * self._against(x, 2) + np.zeros((self.size, self.size))


def choose(game: Game, tol: float, exact: bool, options: Options) -> tuple[Solution, str]:
    clock = options.clock
    _require_symmetry(game)
    if exact:
        require_two_players(game)
    problem, best = Problem(game, SUPPORT_TOLERANCE if exact else tol), None
    with contextlib.suppress(OutOfTime):
        for found in _answers(problem, options):
            best = found if best is None or found.regret < best.regret else best
            if best.converged:
                break
            clock.status = f"best regret {best.regret:.1e}"
            clock.check()
    assert best is not None
    return _made_exact(game, best, tol, clock) if exact else best, ""


def _require_symmetry(game: Game) -> None:
    remedy = "select='symmetric' needs a game that looks the same to every player"
    if len(set(game.shape)) > 1:
        raise ValueError(f"{remedy}, and these have {game.shape} strategies; leave select out")
    first, players = game.payoffs[0], len(game.shape)
    ordinary = ordinary_ranges(game)[0]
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
                f"{mirrored[cell]:.12g}; leave select out"
            )


def _answers(problem: Problem, options: Options) -> Iterator[Solution]:
    """Yield checked answers for ever."""
    players, size = len(problem.table), problem.game.shape[0]
    scale = problem.scales[0]
    true = _SymmetricConditions(scale.ordinary.rescale(scale.payoffs))
    start = (
        np.full(size, 1 / size)
        if options.start is None
        else options.start.reshape(players, -1).mean(0)
    )
    leader = _Leader(start, options)

    def checked(strategy: Floats, stage: str) -> Solution:
        flat, best = np.tile(strategy, players), np.tile(leader.best, players)
        return problem.solution(flat, "grm+" * bool(leader.steps) + stage, best, leader.steps, 1)

    yield checked(start, "start")
    pivots = _pivot(problem.game, options.clock)
    for turn in count():
        own = problem.table[0]
        if scale.has_outliers:
            own = shrunk(own, scale.ordinary, (1e3, 30.0, 1e5)[turn % 3])
        conditions = _SymmetricConditions((own - own.min()) / (np.ptp(own) or 1))
        lead, sharpen = partial(leader.lead, conditions), partial(_sharpen, conditions)
        steps = take_turns(Setting(conditions, lead, sharpen, options.seed + turn), INTERIOR)
        for stage, step in islice(steps, _TURNS_PER_STAND_IN * (turn + 1)):
            options.clock.check()
            if step.proposal is not None:
                yield checked(step.proposal, stage)
                if scale.has_outliers:
                    with np.errstate(all="ignore"):
                        refitted = true.on_support(step.proposal, step.proposal > 0)
                    if np.isfinite(refitted).all():
                        yield checked(refitted, stage)
        if players == 2 and size <= 100:
            for strategy in filter(lambda each: each is not None, islice(pivots, 20 * size)):
                yield checked(np.array(strategy, dtype=float), "exact-pivoting")


class _Leader:
    """Runs GRM, first from the caller's start if there is one, and keeps its last best point."""

    def __init__(self, start: Floats, options: Options) -> None:
        self.best, self.steps, self._options = start, 0, options
        self._given = [] if options.start is None else [start]

    def lead(self, conditions: _SymmetricConditions, x: Floats, work: int) -> Floats:
        x, wanted, least = self._given.pop() if self._given else x, self._options.lead, np.inf
        self.best, self.steps = x, 0 if not work else _MOST_STEPS if wanted is None else wanted
        for _ in range(self.steps):
            self._options.clock.check()
            values = conditions.values(x)
            regrets = np.maximum(values - x @ values, 0.0)
            if (total := regrets.sum()) < least:
                self.best, least = x, total
            x = (x + _RATE * regrets) / (1 + _RATE * total)
        return self.best


def _sharpen(conditions: _SymmetricConditions, x: Floats) -> Iterator[Step]:
    yield Step(conditions.step_work, conditions.on_support(x, x > 1e-3 * x.max()))


def _pivot(game: Game, clock: Clock) -> Iterator[Objects | None]:
    """Lemke-Howson on the one polytope that two equal players share. None stands for a pivot."""
    size = game.shape[0]
    table = integer_payoffs(game, 0, range(size), range(size))[0]
    tableau, entering = Tableau(table - table.min() + 1, [1] * size), 0
    while True:
        clock.check()
        row = tableau.leaving_row(entering)
        assert row is not None
        if (leaving := tableau.pivot(entering, row)) % size == 0:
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
