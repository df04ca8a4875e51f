"""From how much of the simplex the iteration heads for each equilibrium."""

from __future__ import annotations

from collections import Counter
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from grm_adapters import Game, GameLike, as_game
from grm_adapters.forms.showing.brief import brief
from grm_adapters.forms.showing.sections import Section, Tabular
from grm_adapters.support.arguments import Seed, seed_number, whole
from grm_adapters.support.parallel import run_all
from grm_plugin.dynamics.diagnosis import diagnose
from grm_plugin.dynamics.iterate import ITERATIONS
from grm_plugin.dynamics.stability import thinned_run
from grm_plugin.dynamics.variants import Order, Rate
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.solve import first_equilibrium
from grm_validation import distance, random_profile

# How far a converging run may still be from the equilibrium that it is credited to.
_ARRIVED = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Basins(Tabular):
    """The share of starts that converge to each equilibrium, that cycle, and that do neither."""

    equilibria: tuple[Solution, ...]
    shares: tuple[float, ...]
    cycling: float
    undetermined: float

    def _sections(self, full: bool) -> list[Section]:
        fates = [*(brief(each.profile) for each in self.equilibria), "cycling", "undetermined"]
        shares = (f"{share:.0%}" for share in (*self.shares, self.cycling, self.undetermined))
        return [[("share of starts", "fate"), *zip(shares, fates, strict=True)]]


def basins(
    game: GameLike,
    starts: int = 100,
    seed: Seed = 0,
    *,
    rate: Rate | None = None,
    iterations: int = ITERATIONS,
    order: Order = "simultaneous",
    executor: Executor | None = None,
    progress: bool = True,
) -> Basins:
    """Run GRM from uniformly random starts, and count where the runs are heading."""
    game, seed = as_game(game), seed_number(seed)
    seeds = range(seed, seed + whole(starts, "starts"))
    fates = run_all(partial(_fate, game, rate, iterations, order), seeds, executor, progress, "run")
    found: list[Solution] = []
    counts: Counter[Solution | str] = Counter()
    for fate in fates:
        if isinstance(fate, Solution):
            fate = next((old for old in found if distance(old.profile, fate.profile) < 1e-6), fate)
            if fate not in counts:
                found.append(fate)
        counts[fate] += 1
    found.sort(key=lambda each: -counts[each])
    shares = tuple(counts[each] / starts for each in found)
    return Basins(tuple(found), shares, counts["cycling"] / starts, counts["undetermined"] / starts)


def _fate(
    game: Game, rate: Rate | None, iterations: int, order: Order, seed: int
) -> Solution | str:
    run = thinned_run(game, rate, iterations, order, random_profile(game, seed))
    verdict = diagnose(run).verdict
    if verdict != "converging":
        return verdict
    options = Options(Clock(10.0), 1e-9, start=np.concatenate(run.last), lead=0)
    limit = first_equilibrium(game, options)
    arrived = limit.converged and distance(limit.profile, run.last, "max") < _ARRIVED
    return limit if arrived else "undetermined"
