"""Many equilibria of a network or a symmetric game, without its table."""

import contextlib

import numpy as np

from grm_adapters import Floats, StrategicGame, SymmetricGame
from grm_adapters.convert import is_polymatrix
from grm_adapters.support.arguments import seed_number
from grm_plugin.networks.symmetric import SymmetricSearch
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.solve import first_equilibrium
from grm_validation import random_profile

# In a symmetric game one start in this many is a whole search. Newton's method alone is far
# quicker, and also finds the equilibria that repel.
_WHOLE_SEARCH_EVERY = 10


def default_compact_starts(game: StrategicGame) -> int:
    """Return as many as take some seconds."""
    if isinstance(game, SymmetricGame):
        return min(200, max(20, 20_000_000 // (game.payoffs.size + 20 * sum(game.shape))))
    return min(50, max(10, 5000 // sum(game.shape))) if is_polymatrix(game) else 10


def try_compact_starts(
    game: StrategicGame, tol: float, seed: int, clock: Clock, block: range
) -> list[Solution]:
    found = []
    with contextlib.suppress(OutOfTime):
        for number in block:
            clock.check()
            random = np.random.default_rng([seed, number])
            if isinstance(game, SymmetricGame) and number % _WHOLE_SEARCH_EVERY:
                search = SymmetricSearch(game, Options(clock, tol))
                found.append(search.newton_from(_shared_start(game, number, random)))
            else:
                start = np.concatenate(random_profile(game, random))
                options = Options(clock, tol, seed_number(random), start)
                found.append(first_equilibrium(game, options))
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
