"""Games of many players as people model them: on networks, with private types, or all alike."""

import math
from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np
from numpy.random import Generator

from grm_adapters import Floats, Ints, NetworkGame, SymmetricGame, bayesian_game
from grm_adapters.support.limits import check_cells, check_players

from .models import Sizes, choices, correlated, shares_of_highest

Meetings = list[tuple[int, ...]]
_Model = Callable[[Sizes, Generator], NetworkGame | SymmetricGame]


def _everyone(sizes: Sizes, random: Generator) -> Meetings:
    check_cells(sum(sizes) ** 2 - sum(size**2 for size in sizes))
    return list(combinations(range(len(sizes)), 2))


def _torus(sizes: Sizes, random: Generator) -> Meetings:
    """The grid is as square as the number of players allows. A prime number makes a ring."""
    rows = max(n for n in range(1, math.isqrt(len(sizes)) + 1) if len(sizes) % n == 0)
    grid = np.arange(len(sizes)).reshape(rows, -1)
    neighbours = [np.roll(grid, -1, axis).ravel().tolist() for axis in (0, 1)]
    return _distinct(pair for own in neighbours for pair in enumerate(own))


def _hubs(sizes: Sizes, random: Generator) -> Meetings:
    """Each newcomer meets two others, and prefers those who meet many (Barabasi and Albert)."""
    ends = [0, 1]
    for player in range(2, len(sizes)):
        for end in random.integers(len(ends), size=2):
            ends += [ends[end], player]
    return _distinct(zip(ends[::2], ends[1::2], strict=True))


def _ring_of_triples(sizes: Sizes, random: Generator) -> Meetings:
    players = len(sizes)
    return _distinct([(first + ahead) % players for ahead in range(3)] for first in range(players))


def _distinct(groups: Iterable[Iterable[int]]) -> Meetings:
    return sorted({tuple(sorted(own)) for own in map(set, groups) if len(own) > 1})


GRAPHS = {"polymatrix": _everyone, "torus": _torus, "hubs": _hubs, "triples": _ring_of_triples}


def random_network(graph: str, sizes: Sizes, random: Generator, rho: float) -> NetworkGame:
    def draw(shape: list[int]) -> Floats:
        return correlated(random.standard_normal((len(shape), *shape)), rho)

    return _network(GRAPHS[graph](sizes, random), sizes, draw)


def _network(meetings: Meetings, sizes: Sizes, draw: Callable[[list[int]], Floats]) -> NetworkGame:
    shapes = [[sizes[member] for member in members] for members in meetings]
    check_cells(sum(len(shape) * math.prod(shape) for shape in shapes))
    return NetworkGame(dict(zip(meetings, map(draw, shapes), strict=True)))


def local_prices(sizes: Sizes, random: Generator) -> NetworkGame:
    """In each street two shops have loyal buyers, and the cheaper one gets the rest."""

    def street(shape: list[int]) -> Floats:
        prices = choices(shape, 0.1)
        payoffs: Floats = prices * (
            random.uniform(0.2, 0.5, (2, 1, 1)) + shares_of_highest(-prices)
        )
        return payoffs

    return _network(_torus(sizes, random), sizes, street)


def first_price(sizes: Sizes, random: Generator, types: Sizes | None = None) -> NetworkGame:
    """Each bidder's value lies on a grid, with odds of their own. `sizes` count the bids."""
    types = _checked_types(types or sizes, sizes)
    prior = math.prod(np.ix_(*(random.dirichlet([20] * own) for own in types)), start=np.ones(1))
    values, bids = choices(types), choices(sizes, highest=0.8)
    payoffs = [
        np.subtract.outer(value, bid) * share
        for value, bid, share in zip(values, bids, shares_of_highest(bids), strict=True)
    ]
    return bayesian_game(prior, payoffs)


def bayesian(sizes: Sizes, random: Generator) -> NetworkGame:
    types = _checked_types(sizes, sizes)
    prior = random.exponential(size=types)
    return bayesian_game(prior / prior.sum(), random.random((len(sizes), *types, *sizes)))


def _checked_types(types: Sizes, sizes: Sizes) -> Sizes:
    check_players(len(sizes))
    check_cells(len(sizes) * math.prod(types) * math.prod(sizes))
    return types


def volunteers(sizes: Sizes, random: Generator) -> SymmetricGame:
    """Whoever takes the first strategy pays a cost, and saves all."""
    cost = random.uniform(0.1, 0.9)
    return _symmetric(sizes, lambda others: np.append(1 - cost, [others[0] > 0] * (sizes[0] - 1)))


def lowest_unique(sizes: Sizes, random: Generator) -> SymmetricGame:
    def wins(others: Ints) -> Floats:
        beaten = np.logical_or.accumulate(others == 1)
        return np.where(beaten | (others > 0), 0.0, 1.0)

    return _symmetric(sizes, wins)


def congestion(sizes: Sizes, random: Generator) -> SymmetricGame:
    """A road's delay grows with the fourth power of its load."""
    empty_time, room = random.uniform(0.5, 1.5, (2, sizes[0]))
    capacity = room * len(sizes) / sizes[0]
    return _symmetric(sizes, lambda others: -empty_time * (1 + ((others + 1) / capacity) ** 4))


def symmetric(sizes: Sizes, random: Generator) -> SymmetricGame:
    return _symmetric(sizes, lambda others: random.random(len(others)))


def _symmetric(sizes: Sizes, payoffs: Callable[[Ints], Floats]) -> SymmetricGame:
    if len(set(sizes)) > 1:
        raise ValueError("in a symmetric game all have the same strategies; give equal numbers")
    return SymmetricGame(len(sizes), sizes[0], payoffs)


COMPACT_MODELS: dict[str, _Model] = {
    model.__name__.replace("_", "-"): model
    for model in (
        local_prices,
        first_price,
        bayesian,
        volunteers,
        lowest_unique,
        congestion,
        symmetric,
    )
}
