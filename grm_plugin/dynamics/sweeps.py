"""The same run at many rates, or at many payoff scales."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from grm_adapters import Floats, Game, GameLike, Profile, ProfileLike, StrategicGame, as_game
from grm_adapters.convert import as_strategic, profile_of
from grm_adapters.forms.showing.brief import brief_vector
from grm_adapters.forms.showing.sections import Section, Tabular
from grm_adapters.support.arguments import positive
from grm_adapters.support.parallel import run_all

from .iterate import ITERATIONS, Run, iterate
from .variants import Order, Rate, default_rates, spread

_FACTORS = np.geomspace(0.01, 100, 17)
_Iterate = Callable[..., Run]
# A run's best profile, and the regret sums there.
_Trial = tuple[Profile, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Tabular):
    """Row k of `settings` and of `regret_sums` belongs to run k; columns are players.

    `best` is the setting with the lowest overall regret sum, and `best_profile` is what it gave.
    """

    game: StrategicGame
    parameter: str
    settings: Floats
    regret_sums: Floats
    best: Floats
    best_profile: Profile

    def _sections(self, full: bool) -> list[Section]:
        rows = zip(
            map(brief_vector, self.settings), map(brief_vector, self.regret_sums), strict=True
        )
        return [
            f"Best {self.parameter}: {brief_vector(self.best)}",
            [(self.parameter, "regret sums"), *rows],
        ]


def sweep_rates(
    game: GameLike,
    rates: Iterable[Rate] | None = None,
    *,
    start: ProfileLike | None = None,
    iterations: int = ITERATIONS,
    order: Order = "simultaneous",
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """Run `iterate` at each rate: a number, or one per player.

    By default the rates run from 0.01 to 100 times `iterate`'s own.
    """
    game = as_strategic(game)
    rates = np.outer(_FACTORS, default_rates(game, order)) if rates is None else rates
    run = partial(iterate, iterations=iterations, order=order)
    return _sweep(game, "rate", rates, start, partial(_at_rate, run), executor, progress)


def sweep_scales(
    game: GameLike,
    scales: Iterable[float | Sequence[float]] | None = None,
    *,
    rate: Rate | None = None,
    start: ProfileLike | None = None,
    iterations: int = ITERATIONS,
    order: Order = "simultaneous",
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """Run `iterate` at one rate on payoffs times each scale (by default 0.01 to 100).

    Regret sums are divided by the scale again, so that they compare.
    """
    game = as_game(game)
    rate = default_rates(game, order) if rate is None else rate
    scales = _FACTORS if scales is None else scales
    run = partial(iterate, rate=rate, iterations=iterations, order=order)
    return _sweep(game, "scale", scales, start, partial(_at_scale, run), executor, progress)


def _sweep(
    game: StrategicGame,
    parameter: str,
    values: Iterable[Any],
    start: ProfileLike | None,
    trial: Callable[..., _Trial],
    executor: Executor | None,
    progress: bool,
) -> Sweep:
    players = len(game.shape)
    settings = [
        [positive(own, f"a {parameter}") for own in spread(value, players, parameter, "players")]
        for value in (values if isinstance(values, Iterable) else [values])
    ]
    if not settings:
        raise ValueError(f"the list of {parameter}s is empty; give at least one")
    start = None if start is None else profile_of(game, start, "the start")
    task = partial(trial, game, start)
    profiles, sums = zip(*run_all(task, settings, executor, progress, "run"), strict=True)
    best = int(np.argmin(np.sum(sums, axis=1)))
    table = np.array(settings)
    return Sweep(game, parameter, table, np.array(sums), table[best], profiles[best])


def _at_rate(
    run: _Iterate, game: StrategicGame, start: Profile | None, rates: list[float]
) -> _Trial:
    found = run(game, start, rates)
    return found.best, found.regret_sums


def _at_scale(run: _Iterate, game: Game, start: Profile | None, scales: list[float]) -> _Trial:
    found = run(Game(*map(np.multiply, scales, game.payoffs)), start)
    return found.best, found.regret_sums / scales
