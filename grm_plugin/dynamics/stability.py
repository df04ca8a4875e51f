"""Which equilibria attract the iteration."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from grm_adapters import Game, GameLike, Profile, ProfileLike, as_game
from grm_adapters.convert import profile_of
from grm_adapters.support.arguments import Seed, positive, seed_number, whole
from grm_adapters.support.parallel import run_all
from grm_validation import distance, random_profile, regret

from .diagnosis import recorded
from .iterate import ITERATIONS, Run, iterate
from .variants import Order, Rate

_RECORDED_POINTS = 10_000
_EQUILIBRIUM_REGRET = 1e-6


@dataclass(frozen=True)
class Stability:
    """``"attractor"``, ``"repellor"`` or ``"undetermined"``, and the count of perturbed runs."""

    verdict: str
    returned: int
    escaped: int
    trials: int


def thinned_run(
    game: Game, rate: Rate | None, iterations: int, order: Order, start: Profile
) -> Run:
    stride = max(whole(iterations, "iterations") // _RECORDED_POINTS, 1)
    return iterate(game, start, rate, iterations, record=True, stride=stride, order=order)


def stability(
    game: GameLike,
    equilibrium: ProfileLike,
    *,
    rate: Rate | None = None,
    iterations: int = 3 * ITERATIONS,
    radius: float = 0.03,
    trials: int = 16,
    seed: Seed = 0,
    order: Order = "simultaneous",
    executor: Executor | None = None,
    progress: bool = True,
) -> Stability:
    """Classify an equilibrium by runs that start `radius` away from it.

    A run has returned if its last quarter stays within half the radius, and has escaped if that
    quarter reaches twice the radius. The verdict needs all runs to agree, and holds for this
    rate and radius. A saddle counts as a repellor, since almost every run leaves it.
    """
    game = as_game(game)
    centre = profile_of(game, equilibrium, "the equilibrium")
    if (found := regret(game, centre)) > _EQUILIBRIUM_REGRET:
        raise ValueError(
            f"the profile has regret {found:.2g}, so it is not an equilibrium; take one from "
            f"grm.solve or grm.equilibria"
        )
    radius, seed = positive(radius, "radius"), seed_number(seed)
    task = partial(
        _perturbed_reach, partial(thinned_run, game, rate, iterations, order), game, centre, radius
    )
    seeds = range(seed, seed + whole(trials, "trials"))
    reaches = np.array(run_all(task, seeds, executor, progress, "run"))
    returned, escaped = int(np.sum(reaches < 0.5)), int(np.sum(reaches > 2))
    if returned == trials:
        return Stability("attractor", returned, escaped, trials)
    return Stability("repellor" if escaped == trials else "undetermined", returned, escaped, trials)


def _perturbed_reach(
    run_from: Callable[[Profile], Run], game: Game, centre: Profile, radius: float, seed: int
) -> float:
    """Return how far the end of a run gets from the centre, as a multiple of its start."""
    aim = random_profile(game, seed)
    gap = float(distance(aim, centre))
    if gap == 0:
        return 0.0
    share = min(radius / gap, 1.0)
    start = tuple(own + share * (far - own) for own, far in zip(centre, aim, strict=True))
    away = distance(recorded(run_from(start))[0], centre)
    return float(away[3 * len(away) // 4 :].max() / (share * gap))
