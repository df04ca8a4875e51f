"""Algorithm 1 of the paper, and its extension to any number of players."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from grm_adapters import (
    Floats,
    Game,
    GameLike,
    NetworkGame,
    Profile,
    ProfileLike,
    StrategicGame,
    SymmetricGame,
    split,
)
from grm_adapters.convert import as_game, as_strategic, profile_of
from grm_adapters.forms.compact import stored_cells
from grm_adapters.forms.game import payoff_bounds, stacked
from grm_adapters.forms.showing.brief import brief, brief_vector
from grm_adapters.support.arguments import whole
from grm_adapters.support.parallel import stop_if_cancelled
from grm_plugin.runtime.clock import Clock

from . import bimatrix, layouts, update
from .alphas import _Compiled
from .kernels import WORK_PER_STRATEGY, AnyPayoffs, run_kernel, work_per_step
from .network import make_matrices
from .records import allocate_record, split_record
from .step import adjust, regrets_at
from .symmetric import make_crowd
from .variants import Alpha, Alphas, Order, Rate, Rates, default_rates, is_alternating

ITERATIONS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What `iterate` returns. Nothing in it is claimed to be an equilibrium.

    Attributes
    ----------
    best, regret_sums
        The visited profile with the lowest overall regret sum, and each player's sum there.
    last
        The profile after the last step; pass it as `start` to carry on.
    path, regret_path
        None without a record. Otherwise ``path[i][k]`` is player i's strategy after
        ``k * stride`` steps, and ``regret_path[k, i]`` is their regret sum there.
    """

    game: StrategicGame
    best: Profile
    regret_sums: Floats
    last: Profile
    iterations: int
    stride: int
    path: Profile | None
    regret_path: Floats | None

    def __repr__(self) -> str:
        return (
            f"Run(best={brief(self.best)}, regret_sums={brief_vector(self.regret_sums)}, "
            f"iterations={self.iterations}, recorded={self.path is not None})"
        )


def iterate(
    game: GameLike,
    start: ProfileLike | None = None,
    rate: Rate | None = None,
    iterations: int = ITERATIONS,
    alpha: Alpha | None = None,
    record: bool = False,
    *,
    stride: int = 1,
    order: Order = "simultaneous",
) -> Run:
    """Run geometrical regret matching (Lan, 2020) on the raw payoffs.

    Parameters
    ----------
    start
        A profile. By default every player mixes uniformly.
    rate
        A positive number or a function of the profile, for all players or one each. By default
        0.02 over the player's payoff range, or 0.3 over it when players alternate.
    alpha
        A function applied to each regret, with alpha(0) = 0: one for all, one per player, or a
        list per player with one per strategy. Those of `grm.alphas` run compiled; any other
        function, as `alpha` or `rate`, runs at the speed of Python.
    record, stride
        Keep the profile and regret sums of every `stride`-th step.
    order
        ``"simultaneous"``, as in the paper, or ``"alternating"``: within a step the players move
        in turn, each against the moves already made.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> run = grm.iterate(grm.example("3X3-1eq1sp"), iterations=10_000)
    >>> [own.round(1).tolist() for own in run.best]
    [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    """
    game = as_strategic(game)
    if start is None:
        start = [np.full(size, 1 / size) for size in game.shape]
    profile = profile_of(game, start, "the start")
    if math.inf in game.payoff_ranges:
        raise ValueError("the payoffs span more than a float holds; scale them down")
    alternating = is_alternating(order)
    rates = Rates(default_rates(game, order) if rate is None else rate, len(game.shape))
    alphas = Alphas(alpha, game.shape)
    iterations, stride = whole(iterations, "iterations"), whole(stride, "stride")
    rows = allocate_record(iterations, stride, game.shape) if record else None

    functions = (function for own in alphas.functions or () for function in own)
    if rates.fixed and all(f is None or isinstance(f, _Compiled) for f in functions):
        _refuse_overflow(game, rates.fixed, alphas)
        flat, codes = np.concatenate(profile), _codes(alphas)
        payoffs = _for_kernel(game, alternating, [flat, np.array(rates.fixed), codes])
        state = run_kernel(
            payoffs, game.shape, flat, rates.fixed, iterations, alternating, codes, rows, stride
        )
        best, profile = (split(flat.copy(), game.shape) for flat in (state.best, state.profile))
        best_sums = state.best_sums.tolist()
    else:
        best, best_sums = profile, [math.inf]
        for step in range(iterations):
            stop_if_cancelled()
            regrets = regrets_at(game, profile)
            sums = [float(own.sum()) for own in regrets]
            if sum(sums) < sum(best_sums):
                best, best_sums = profile, sums
            if rows is not None and step % stride == 0:
                rows[step // stride] = np.concatenate([*profile, sums])
            profile = adjust(game, profile, None if alternating else regrets, rates, alphas)
    paths = split_record(rows, game.shape)
    return Run(game, best, np.array(best_sums), profile, iterations, stride, *paths)


def best_of_run(game: StrategicGame, start: Floats, steps: int, clock: Clock) -> tuple[Floats, int]:
    """Return the flat `best` of `iterate` at its default rate, and the work."""
    rates = default_rates(game, "simultaneous")
    payoffs = _for_kernel(game, False, [start, np.array(rates)])
    best = run_kernel(payoffs, game.shape, start, rates, steps, False, clock=clock).best
    return best, steps * work_per_step(payoffs, game.shape)


def affordable_iterations(game: StrategicGame, order: Order = "simultaneous") -> int:
    """Return the paper's number of steps, or as many as take a few seconds from a shared start."""
    if isinstance(game, Game):
        work = stacked(game).size // (10 if len(game.shape) == 2 else 1)
    else:
        # Like players who take turns no longer play alike, and then each needs a table.
        tables = len(game.shape) if isinstance(game, SymmetricGame) and is_alternating(order) else 1
        work = 5 * tables * stored_cells(game) + WORK_PER_STRATEGY * sum(game.shape)
    return max(100, min(ITERATIONS, 10**10 // max(work, 1)))


def _for_kernel(game: StrategicGame, alternating: bool, settings: list[Floats]) -> AnyPayoffs:
    """Each of the `settings` holds the players' own, end to end."""
    if isinstance(game, NetworkGame):
        return make_matrices(game)
    if isinstance(game, SymmetricGame):
        by_player = (each.reshape(len(game.shape), -1) for each in settings if each.size)
        same = all((each == each[0]).all() for each in by_player)
        return make_crowd(game, alike=len(game.shape) == 1 or (same and not alternating))
    # Taking off each player's lowest payoff changes no regret, and spares it rounding.
    bimatrix.fill_effects.expect(1e-6 * stacked(game := as_game(game)).size)
    lay_out = layouts.make_effects if len(game.shape) == 2 else layouts.make_tables
    return lay_out(stacked(game), payoff_bounds(game), np.ones(len(game.shape)))


def _codes(alphas: Alphas) -> Floats:
    """Return a row per strategy, with its alpha's kind and parameter."""
    codes = [
        (update.ALPHA_KINDS[f.kind], f.parameter) if isinstance(f, _Compiled) else (0, 0)
        for own in alphas.functions or ()
        for f in own
    ]
    return np.array(codes, dtype=float).reshape(-1, 2)


def _refuse_overflow(game: StrategicGame, rates: list[float], alphas: Alphas) -> None:
    for player, (size, span) in enumerate(zip(game.shape, game.payoff_ranges, strict=True)):
        # No regret exceeds the range, and every compiled alpha is increasing.
        if rates[player] * float(alphas.apply(player, np.full(size, span)).max()) * size > 1e300:
            raise ValueError(f"rate times regret overflows for player {player + 1}; lower the rate")
