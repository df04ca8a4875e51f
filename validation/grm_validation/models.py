"""Games as people model them: on grids of bids, prices, places and times, or with huge payoffs.

Each takes any numbers of strategies, and returns the players' payoffs stacked on the first axis.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from grm_adapters import Floats

Sizes = Sequence[int]


def choices(sizes: Sizes, lowest: float = 0.0, highest: float = 1.0) -> Floats:
    """Return each player's point on an even grid, in each outcome."""
    grids = (np.linspace(lowest, highest, size) for size in sizes)
    return np.array(np.meshgrid(*grids, indexing="ij"))


def _per_player(random: Generator, low: float, high: float, sizes: Sizes) -> Floats:
    return random.uniform(low, high, len(sizes)).reshape(-1, *[1] * len(sizes))


def shares_of_highest(scores: Floats) -> Floats:
    highest = scores == scores.max(axis=0)
    shares: Floats = highest / highest.sum(axis=0)
    return shares


def correlated(noise: Floats, rho: float) -> Floats:
    """Mix the players' independent normal payoffs so that any two have correlation `rho`."""
    players = len(noise)
    lowest = -1 / max(players - 1, 1)
    if not lowest <= rho <= 1:
        raise ValueError(
            f"no covariance game of {players} players has rho={rho}; choose from {lowest:.3g} to 1"
        )
    mean = noise.mean(axis=0)
    own, shared = math.sqrt(1 - rho), math.sqrt(max(1 + (players - 1) * rho, 0))
    mixed: Floats = own * (noise - mean) + shared * mean
    return mixed


def _opposed(draw: Callable[[tuple[int, ...]], Floats], sizes: Sizes) -> Floats:
    """The last player pays what the others get."""
    payoffs = draw((len(sizes) - 1, *sizes))
    return np.concatenate([payoffs, -payoffs.sum(axis=0, keepdims=True)])


def all_pay(sizes: Sizes, random: Generator) -> Floats:
    bids = choices(sizes)
    return _per_player(random, 0.7, 1.0, sizes) * shares_of_highest(bids) - bids


def price_dispersion(sizes: Sizes, random: Generator) -> Floats:
    loyal = _per_player(random, 0.1, 0.3, sizes) * min(1.0, 3 / len(sizes))
    prices = choices(sizes, 0.01)
    payoffs: Floats = prices * (loyal + (1 - loyal.sum()) * shares_of_highest(-prices))
    return payoffs


def hotelling(sizes: Sizes, random: Generator) -> Floats:
    buyers = random.uniform(0.5, 1.5, max(sizes))
    places = np.rint(choices(sizes) * (len(buyers) - 1))
    payoffs = np.zeros(places.shape)
    for home, weight in enumerate(buyers / buyers.sum()):
        payoffs += weight * shares_of_highest(-np.abs(places - home))
    return payoffs


def attrition(sizes: Sizes, random: Generator) -> Floats:
    """The last to leave wins. Waiting costs until the fight ends, and preparing to a little."""
    times = choices(sizes)
    fought = np.minimum(times, np.sort(times, axis=0)[-2:][0])
    prizes = _per_player(random, 0.3, 0.6, sizes) * shares_of_highest(times)
    payoffs: Floats = prizes - fought - times / 10
    return payoffs


def duel(sizes: Sizes, random: Generator) -> Floats:
    """Each fires once, unheard, and aims better by waiting. The first hit wins."""
    times = choices(sizes)
    hits = times ** _per_player(random, 0.7, 1.5, sizes)
    wins = np.array(
        [
            hit * (1 - hits * (times < own)).prod(axis=0)
            for hit, own in zip(hits, times, strict=True)
        ]
    )
    payoffs: Floats = len(sizes) * wins - wins.sum(axis=0)
    return payoffs


def pre_emption(sizes: Sizes, random: Generator) -> Floats:
    """A market grows with time, and the first to enter takes it. Entering together costs."""
    times = choices(sizes)
    shares = shares_of_highest(-times)
    market = (0.1 + times) ** _per_player(random, 0.7, 1.5, sizes)
    payoffs: Floats = market * shares - random.uniform(0.1, 0.3) * ((shares > 0) & (shares < 1))
    return payoffs


def guessing(sizes: Sizes, random: Generator) -> Floats:
    """The guess nearest to a share of the average wins."""
    guesses = choices(sizes)
    target = random.uniform(0.5, 0.9) * guesses.mean(axis=0)
    return shares_of_highest(-np.abs(guesses - target).round(12))


def travellers_dilemma(sizes: Sizes, random: Generator) -> Floats:
    """All are paid the lowest claim. Those who made it get a bonus, and the others a fine."""
    claims, bonus = np.indices(sizes, dtype=float), random.integers(2, 6)
    payoffs: Floats = claims.min(axis=0) + bonus * (len(sizes) * shares_of_highest(-claims) - 1)
    return payoffs


def security(sizes: Sizes, random: Generator) -> Floats:
    guard, *attackers = np.indices(sizes)
    reward, loss, fine, loot = random.uniform(0.2, 1.0, (4, max(sizes)))
    guarding = sum(
        (np.where(own == guard, reward[own], -loss[own]) for own in attackers), 0 * guard
    )
    attacking = [np.where(own == guard, -fine[own], 0.9 + loot[own] / 10) for own in attackers]
    return np.array([guarding, *attacking], dtype=float)


def win_rates(sizes: Sizes, random: Generator) -> Floats:
    """Everyone fields an agent from one pool, and plays each of the others. Rates have 3 digits."""
    ratings = random.normal(0, 0.3, (max(sizes), 1))
    attack, defence = random.standard_normal((2, max(sizes), 3))
    edge = ratings + attack @ defence.T
    rates = (1 / (1 + np.exp(edge.T - edge))).round(3)
    agents = np.indices(sizes)
    return np.array([sum(rates[own, other] for other in agents) - 0.5 for own in agents])


def penalties(sizes: Sizes, random: Generator) -> Floats:
    payoffs = _opposed(random.random, sizes) + 0.2 * random.random((len(sizes), *sizes))
    payoffs[random.random(payoffs.shape) < 0.01] = -1000
    return payoffs


def heavy_tails(sizes: Sizes, random: Generator) -> Floats:
    payoffs = _opposed(random.standard_cauchy, sizes)
    return payoffs + 0.3 * random.standard_cauchy(payoffs.shape)


def forbidden(sizes: Sizes, random: Generator) -> Floats:
    """About a quarter of the strategies are forbidden; for two players, some cells are too."""
    payoffs = random.random((len(sizes), *sizes))
    prices = -(10.0 ** random.choice([6, 9, 12, 30, 300], size=len(sizes)))
    for player, (own, size) in enumerate(zip(payoffs, sizes, strict=True)):
        if len(sizes) == 2:
            own[random.random(own.shape) < 0.05] = random.choice(prices)
        np.moveaxis(own, player, 0)[random.permutation(size)[: (size + 2) // 4]] = prices[player]
    return payoffs


MODELS = {
    model.__name__.replace("_", "-"): model
    for model in (
        forbidden,
        penalties,
        heavy_tails,
        all_pay,
        price_dispersion,
        hotelling,
        attrition,
        duel,
        pre_emption,
        guessing,
        travellers_dilemma,
        security,
        win_rates,
    )
}
