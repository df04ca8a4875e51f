"""Many equilibria of a network or a symmetric game, without its table."""

import contextlib
from concurrent.futures import Executor
from functools import partial

import numpy as np

from grm_adapters import Floats, NetworkGame, SymmetricGame
from grm_adapters.forms.network import is_pairwise
from grm_adapters.support.arguments import seed_number
from grm_adapters.support.parallel import run_all
from grm_plugin.networks.solve import solve_compact
from grm_plugin.networks.symmetric import SymmetricSearch
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.options import Options
from grm_plugin.search.solution import Solution
from grm_validation import random_profile

_STARTS_PER_TASK = 5
# In a symmetric game one start in this many is a whole search. Newton's method alone is far
# quicker, and also finds the equilibria that repel.
_WHOLE_SEARCH_EVERY = 10


def default_compact_starts(game: NetworkGame | SymmetricGame) -> int:
    """Return as many as take some seconds."""
    if isinstance(game, SymmetricGame):
        return min(200, max(20, 20_000_000 // (game.payoffs.size + 20 * sum(game.shape))))
    return min(50, max(10, 5000 // sum(game.shape))) if is_pairwise(game) else 10


def from_compact_starts(
    game: NetworkGame | SymmetricGame,
    starts: int,
    seed: int,
    tol: float,
    clock: Clock,
    executor: Executor | None,
    progress: bool,
) -> list[Solution]:
    firsts = range(0, starts, _STARTS_PER_TASK)
    blocks = [range(first, min(first + _STARTS_PER_TASK, starts)) for first in firsts]
    task = partial(_try_starts, game, tol, seed, clock)
    found = run_all(task, blocks, executor, progress, f"x{_STARTS_PER_TASK} starts")
    return [each for block in found for each in block if each.converged]


def _try_starts(
    game: NetworkGame | SymmetricGame, tol: float, seed: int, clock: Clock, block: range
) -> list[Solution]:
    found = [] if block.start else [solve_compact(game, tol, Options(clock, seed))]
    with contextlib.suppress(OutOfTime):
        for number in block[len(found) :]:
            clock.check()
            random = np.random.default_rng([seed, number])
            if isinstance(game, SymmetricGame) and number % _WHOLE_SEARCH_EVERY:
                search = SymmetricSearch(game, tol, Options(clock))
                found.append(search.newton_from(_shared_start(game, number, random)))
            else:
                start = np.concatenate(random_profile(game, random))
                found.append(solve_compact(game, tol, Options(clock, seed_number(random), start)))
    return found


def _shared_start(game: SymmetricGame, number: int, random: np.random.Generator) -> Floats:
    """The pure strategies come first. A weight may be as small as one player's share."""
    size, before = game.shape[0], number - 1 - number // _WHOLE_SEARCH_EVERY
    if before < size:
        return np.where(np.arange(size) == before, 1.0, 0.0)
    lopsided = float(len(game.shape)) ** -random.random(size)
    weights: Floats = lopsided if random.integers(2) else random.exponential(size=size)
    weights[random.permutation(size)[random.integers(min(2, size), size + 1) :]] = 0.0
    return weights / float(weights.sum())
