"""Seeded families of random games."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from grm_adapters import Game, GameLike, Profile, StrategicGame, SymmetricGame
from grm_adapters.convert import as_strategic
from grm_adapters.support.arguments import Seed, seed_number, whole
from grm_adapters.support.limits import check_cells, check_shape

from .compact_models import COMPACT_MODELS, GRAPHS, random_network
from .models import MODELS, correlated

_RANDOM = ("uniform", "zero-sum", "covariance", "degenerate", "duplicated-rows", "constant-player")
# The families of tables, and then those of networks and symmetric games.
FAMILIES = (*_RANDOM, *MODELS)
COMPACT_FAMILIES = (*GRAPHS, *COMPACT_MODELS)
ALL_FAMILIES = (*FAMILIES, *COMPACT_FAMILIES)
USING_RHO = ("covariance", *GRAPHS)


def random_game(
    family: str, shape: Sequence[int], seed: Seed = 0, *, rho: float = -0.5
) -> StrategicGame:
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

    Those are tables. These are a `NetworkGame` or, from the volunteers on, a `SymmetricGame`:

    ========================  ================================================================
    ``"polymatrix"``          every two players meet, in a covariance game with `rho`
    ``"torus"``               likewise, but only neighbours on a grid that wraps around
    ``"hubs"``                likewise, on a graph in which a few players meet very many
    ``"triples"``             likewise, but neighbours on a ring meet three at a time
    ``"local-prices"``        shops on a torus choose one price for all their streets
    ``"first-price"``         a sealed-bid auction; each bidder has as many values as bids
    ``"bayesian"``            a random prior and payoffs, with as many types as strategies
    ``"volunteers"``          one who pays a cost saves all
    ``"lowest-unique"``       the lowest number that only one player names wins
    ``"congestion"``          drivers choose roads, which slow down as they fill
    ``"symmetric"``           uniform payoffs for every count of the others' choices
    ========================  ================================================================

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.random_game("torus", [3] * 100, seed=1).shape[:4]
    (3, 3, 3, 3)
    """
    if family not in ALL_FAMILIES:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(ALL_FAMILIES)}")
    if not isinstance(shape, Iterable) or not len(shape):
        raise TypeError(f"shape must list each player's number of strategies, got {shape!r}")
    sizes = [whole(size, "a number of strategies") for size in shape]
    random = np.random.default_rng(seed_number(seed))
    if family in FAMILIES:
        return _random_table(family, sizes, random, rho)
    if len(sizes) < 2:
        raise ValueError(f"a {family} game needs two players or more; list a size for each")
    check_cells(sum(sizes))
    if family in GRAPHS:
        return random_network(family, sizes, random, rho)
    return COMPACT_MODELS[family](sizes, random)


def _random_table(family: str, sizes: list[int], random: np.random.Generator, rho: float) -> Game:
    check_shape(sizes)
    players = len(sizes)
    if family in MODELS:
        return Game(*MODELS[family](sizes, random))
    if family == "degenerate":
        return Game(*random.integers(3, size=(players, *sizes)))
    if family == "covariance":
        return Game(*correlated(random.standard_normal((players, *sizes)), rho))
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


def random_profile(game: GameLike, seed: Seed = 0) -> Profile:
    """Draw each player's mixed strategy uniformly from their simplex.

    The players of a `SymmetricGame` share one draw.
    """
    game, random = as_strategic(game), np.random.default_rng(seed_number(seed))
    if isinstance(game, SymmetricGame):
        return tuple(np.tile(random.dirichlet(np.ones(game.shape[0])), (len(game.shape), 1)))
    return tuple(random.dirichlet(np.ones(size)) for size in game.shape)
