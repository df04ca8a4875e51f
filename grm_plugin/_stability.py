"""Which equilibria attract the iteration, and from how much of the simplex."""

from collections import Counter
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from grm_adapters import Game, as_game
from grm_adapters.profiles import Profile, as_profile
from grm_validation import distance, random_profile, regret
from grm_validation.arguments import Seed, positive, seed_number, whole
from grm_validation.parallel import run_all
from grm_validation.tables import Section, Tabular

from ._brief import brief
from ._diagnosis import diagnose, recorded
from ._iterate import ITERATIONS, Run, iterate
from ._solution import Solution
from ._solve import solve_quietly
from ._variants import Rate

_RECORDED_POINTS = 10_000
_EQUILIBRIUM_REGRET = 1e-6
# How far a converging run may still be from the equilibrium that it is credited to.
_ARRIVED = 0.1


@dataclass(frozen=True)
class Stability:
    """``"attractor"``, ``"repellor"`` or ``"undetermined"``, and the count of perturbed runs."""

    verdict: str
    returned: int
    escaped: int
    trials: int


@dataclass(frozen=True, eq=False, repr=False)
class Basins(Tabular):
    """The share of starts that converge to each equilibrium, that cycle, and that do neither."""

    equilibria: tuple[Solution, ...]
    shares: tuple[float, ...]
    cycling: float
    undetermined: float

    def _sections(self) -> list[Section]:
        fates = [*(brief(each.profile) for each in self.equilibria), "cycling", "undetermined"]
        shares = (f"{share:.0%}" for share in (*self.shares, self.cycling, self.undetermined))
        return [[("share of starts", "fate"), *zip(shares, fates, strict=True)]]


def _run(game: Game, rate: Rate | None, iterations: int, start: Profile) -> Run:
    stride = max(whole(iterations, "iterations") // _RECORDED_POINTS, 1)
    return iterate(game, start, rate, iterations, record=True, stride=stride)


def stability(
    game: Any,
    equilibrium: Any,
    *,
    rate: Rate | None = None,
    iterations: int = 3 * ITERATIONS,
    radius: float = 0.03,
    trials: int = 16,
    seed: Seed = 0,
    executor: Executor | None = None,
    progress: bool = True,
) -> Stability:
    """Classify an equilibrium by runs that start `radius` away from it.

    A run has returned if its last quarter stays within half the radius, and has escaped if that
    quarter reaches twice the radius. The verdict needs all runs to agree, and holds for this
    rate and radius. A saddle counts as a repellor, since almost every run leaves it.
    """
    game = as_game(game)
    centre = as_profile(equilibrium, game.shape, "the equilibrium")
    if (found := regret(game, centre)) > _EQUILIBRIUM_REGRET:
        raise ValueError(
            f"the profile has regret {found:.2g}, so it is not an equilibrium; take one from "
            f"grm.solve or grm.equilibria"
        )
    radius, seed = positive(radius, "radius"), seed_number(seed)
    task = partial(_perturbed_reach, game, centre, rate, iterations, radius)
    seeds = range(seed, seed + whole(trials, "trials"))
    reaches = np.array(run_all(task, seeds, executor, progress, "run"))
    returned, escaped = int(np.sum(reaches < 0.5)), int(np.sum(reaches > 2))
    verdict = "attractor" if returned == trials else "repellor" if escaped == trials else None
    return Stability(verdict or "undetermined", returned, escaped, trials)


def _perturbed_reach(
    game: Game, centre: Profile, rate: Rate | None, iterations: int, radius: float, seed: int
) -> float:
    """Return how far the end of a run gets from the centre, as a multiple of its start."""
    aim = random_profile(game, seed)
    gap = float(distance(aim, centre))
    if gap == 0:
        return 0.0
    share = min(radius / gap, 1.0)
    start = tuple(own + share * (far - own) for own, far in zip(centre, aim, strict=True))
    away = distance(recorded(_run(game, rate, iterations, start))[0], centre)
    return float(away[3 * len(away) // 4 :].max() / (share * gap))


def basins(
    game: Any,
    starts: int = 100,
    seed: Seed = 0,
    *,
    rate: Rate | None = None,
    iterations: int = ITERATIONS,
    executor: Executor | None = None,
    progress: bool = True,
) -> Basins:
    """Run GRM from uniformly random starts, and count where the runs are heading."""
    game, seed = as_game(game), seed_number(seed)
    seeds = range(seed, seed + whole(starts, "starts"))
    fates = run_all(partial(_fate, game, rate, iterations), seeds, executor, progress, "run")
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


def _fate(game: Game, rate: Rate | None, iterations: int, seed: int) -> Solution | str:
    run = _run(game, rate, iterations, random_profile(game, seed))
    verdict = diagnose(run).verdict
    if verdict != "converging":
        return verdict
    limit = solve_quietly(game, 1e-9, np.concatenate(run.last), 0, 10.0, lead=0)
    arrived = limit.converged and distance(limit.profile, run.last, "max") < _ARRIVED
    return limit if arrived else "undetermined"
