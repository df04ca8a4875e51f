"""Seeded families of random games."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from grm_adapters import Game, GameLike, Profile, as_game
from grm_adapters.support.arguments import Seed, seed_number, whole
from grm_adapters.support.limits import check_shape

from .models import MODELS

_RANDOM = ("uniform", "zero-sum", "covariance", "degenerate", "duplicated-rows", "constant-player")
FAMILIES = (*_RANDOM, *MODELS)


def random_game(family: str, shape: Sequence[int], seed: Seed = 0, *, rho: float = -0.5) -> Game:
    """Draw a game with `shape[i]` strategies for player i.

    ========================  ================================================================
    ``"uniform"``             independent payoffs from [0, 1)
    ``"zero-sum"``            uniform payoffs, shifted so that every outcome sums to zero
    ``"covariance"``          normal payoffs, with correlation `rho` between any two players
    ``"degenerate"``          payoffs from {0, 1, 2}
    ``"duplicated-rows"``     uniform, with half of each player's strategies copies of others
    ``"constant-player"``     uniform, with one player's payoffs all equal
    ``"forbidden"``           uniform, with strategies or cells priced at -1e6 to -1e300
    ``"penalties"``           nearly opposed, where one cell in a hundred costs a thousand
    ``"heavy-tails"``         nearly opposed, with Cauchy tails
    ``"all-pay"``             an auction on a grid of bids, in which everyone pays
    ``"price-dispersion"``    shops with loyal buyers choose from a grid of prices
    ``"hotelling"``           shops choose places on a line
    ``"attrition"``           a war of attrition on a grid of times
    ``"duel"``                a silent duel on a grid of times
    ``"pre-emption"``         the first to enter a growing market takes it
    ``"guessing"``            the guess nearest to a share of the average wins
    ``"travellers-dilemma"``  all are paid the lowest claim, with a bonus for making it
    ``"security"``            one player guards a target, and the others attack one
    ``"win-rates"``           agents with ratings and cyclic styles play each other
    ========================  ================================================================
    """
    if family not in FAMILIES:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
    if not isinstance(shape, Iterable) or not len(shape):
        raise TypeError(f"shape must list each player's number of strategies, got {shape!r}")
    sizes = [whole(size, "a number of strategies") for size in shape]
    check_shape(sizes)
    players = len(sizes)
    random = np.random.default_rng(seed_number(seed))
    if family in MODELS:
        return Game(*MODELS[family](sizes, random))
    if family == "degenerate":
        return Game(*random.integers(3, size=(players, *sizes)))
    if family == "covariance":
        return Game(*_correlated(random.standard_normal((players, *sizes)), rho))
    payoffs = random.random((players, *sizes))
    if family == "zero-sum":
        payoffs -= 0.5 if players == 2 else payoffs.mean(axis=0)
        payoffs[-1] = -payoffs[:-1].sum(axis=0)
    elif family == "constant-player":
        payoffs[random.integers(players)] = 1.0
    elif family == "duplicated-rows":
        for axis, size in enumerate(sizes, 1):
            payoffs = payoffs.take(random.permutation(size) % ((size + 1) // 2), axis=axis)
    return Game(*payoffs)


def _correlated(noise: Any, rho: float) -> Any:
    players = len(noise)
    lowest = -1 / max(players - 1, 1)
    if not lowest <= rho <= 1:
        raise ValueError(
            f"no covariance game of {players} players has rho={rho}; choose from {lowest:.3g} to 1"
        )
    mean = noise.mean(axis=0)
    return np.sqrt(1 - rho) * (noise - mean) + np.sqrt(max(1 + (players - 1) * rho, 0)) * mean


def random_profile(game: GameLike, seed: Seed = 0) -> Profile:
    """Draw each player's mixed strategy uniformly from their simplex."""
    random = np.random.default_rng(seed_number(seed))
    return tuple(random.dirichlet(np.ones(size)) for size in as_game(game).shape)
