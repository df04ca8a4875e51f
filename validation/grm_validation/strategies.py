"""Hypothesis strategies for games of every form, profiles and rates.

Wherever `players` or `actions` is asked for, give a number or a (least, most) pair.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game, GameLike, NetworkGame, Profile, SymmetricGame, Tree, bayesian_game
from grm_adapters.convert import as_strategic
from grm_adapters.forms.counts import number_of_counts
from grm_adapters.forms.labels import numbered_players
from grm_adapters.forms.nodes import InformationSet
from grm_adapters.forms.payoffs import to_fraction
from grm_adapters.forms.tree import built_tree
from grm_adapters.forms.tree_builder import TreeBuilder
from grm_adapters.support.arguments import positive, whole

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError("the strategies need Hypothesis: pip install hypothesis") from error

__all__ = [
    "bayesian_games",
    "degenerate_games",
    "forbidden_games",
    "games",
    "network_games",
    "profiles",
    "rates",
    "symmetric_games",
    "trees",
    "zero_sum_games",
]

Count = int | tuple[int, int]

_PAYOFFS = st.integers(-100, 100)


class _Drawn:
    """Prints as the call that builds it, so that a shrunk failure can be pasted into a test."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


class _DrawnGame(_Drawn, Game):
    def __repr__(self) -> str:
        return f"Game({', '.join(str(own.tolist()) for own in self.payoffs)})"


class _DrawnNetwork(_Drawn, NetworkGame):
    def __repr__(self) -> str:
        meetings = {key: [own.tolist() for own in each] for key, each in self.meetings.items()}
        return f"NetworkGame({meetings})"


class _DrawnBayesian(_Drawn, NetworkGame):
    def __init__(self, prior: Any, payoffs: Any) -> None:
        call = {"_call": f"bayesian_game({prior.tolist()}, {payoffs.tolist()})"}
        self.__setstate__(bayesian_game(prior, payoffs).__getstate__() | call)

    def __repr__(self) -> str:
        return str(vars(self).get("_call") or super().__repr__())


class _DrawnSymmetric(_Drawn, SymmetricGame):
    def __repr__(self) -> str:
        rows = dict(zip(map(tuple, self.others.tolist()), self.payoffs.tolist(), strict=True))
        sizes = f"{len(self.shape)}, {self.shape[0]}"
        return f"SymmetricGame({sizes}, lambda others: {rows}[tuple(others)])"


def _counts(count: Count, name: str) -> st.SearchStrategy[int]:
    least, most = count if isinstance(count, tuple) else (count, count)
    return st.integers(whole(least, name), whole(most, f"the most {name}", least))


@st.composite
def _shapes(draw: st.DrawFn, players: Count, actions: Count, name: str = "actions") -> list[int]:
    return [draw(_counts(actions, name)) for _ in range(draw(_counts(players, "players")))]


def _arrays(shape: Sequence[int], cells: st.SearchStrategy[Any]) -> st.SearchStrategy[Any]:
    size = math.prod(shape)
    return st.lists(cells, min_size=size, max_size=size).map(lambda flat: np.reshape(flat, shape))


@st.composite
def _tables(
    draw: st.DrawFn, players: Count, actions: Count, payoffs: st.SearchStrategy[Any]
) -> Any:
    shape = draw(_shapes(players, actions))
    return draw(_arrays((len(shape), *shape), payoffs))


def games(
    players: Count = 2, actions: Count = (1, 4), payoffs: st.SearchStrategy[Any] = _PAYOFFS
) -> st.SearchStrategy[Game]:
    """Games with every cell drawn from `payoffs`. They shrink to few strategies and zeros."""
    return _tables(players, actions, payoffs).map(lambda table: _DrawnGame(*table))


def zero_sum_games(
    players: Count = 2, actions: Count = (1, 4), payoffs: st.SearchStrategy[Any] = _PAYOFFS
) -> st.SearchStrategy[Game]:
    """Games in which the last player pays what the others get."""
    return _tables(players, actions, payoffs).map(
        lambda table: _DrawnGame(*table[:-1], -table[:-1].sum(axis=0))
    )


@st.composite
def degenerate_games(draw: st.DrawFn, players: Count = 2, actions: Count = (2, 4)) -> Game:
    """Games with payoffs from {0, 1, 2} in which some pure profile has two best responses."""
    table = draw(_tables(players, actions, st.integers(0, 2)))
    choosers = [player for player, size in enumerate(table.shape[1:]) if size > 1]
    if choosers:
        player = draw(st.sampled_from(choosers))
        own_first = np.moveaxis(table, player + 1, 1)
        tie = draw(st.sampled_from(["best responses", "duplicate", "constant"]))
        if tie == "constant":
            table[player] = 0
        elif tie == "duplicate":
            column = own_first[player].reshape(own_first.shape[1], -1)[:, 0]
            best = int(np.argmax(column))
            own_first[:, best - 1] = own_first[:, best]
        else:
            own_first[(player, slice(2), *[0] * (len(table) - 1))] = 2
    return _DrawnGame(*table)


@st.composite
def forbidden_games(draw: st.DrawFn, players: Count = 2, actions: Count = (2, 4)) -> Game:
    """Games in which some strategies, or some cells, are priced at -1e6 to -1e300."""
    table = draw(_tables(players, actions, _PAYOFFS)).astype(float)
    for _ in range(draw(st.integers(1, 3))):
        player = draw(st.integers(0, len(table) - 1))
        cell: list[Any] = [draw(st.integers(0, size - 1)) for size in table.shape[1:]]
        if draw(st.booleans()):
            cell = [each if i == player else slice(None) for i, each in enumerate(cell)]
        table[(player, *cell)] = -(10.0 ** draw(st.integers(6, 300)))
    return _DrawnGame(*table)


@st.composite
def network_games(
    draw: st.DrawFn,
    players: Count = (2, 5),
    actions: Count = (1, 3),
    payoffs: st.SearchStrategy[Any] = _PAYOFFS,
    members: Count = (1, 3),
) -> NetworkGame:
    """Networks with `members` players in each meeting. With 2 they are polymatrix games."""
    shape = draw(_shapes(players, actions))
    everyone, meetings = range(len(shape)), {}
    # Each player calls a meeting, so that nobody is left out.
    for host in [*everyone, *draw(st.lists(st.sampled_from(everyone), max_size=len(shape)))]:
        guests = [each for each in draw(st.permutations(everyone)) if each != host]
        key = (host, *guests[: draw(_counts(members, "members")) - 1])
        meetings[key] = tuple(draw(_arrays((len(key), *(shape[i] for i in key)), payoffs)))
    return _DrawnNetwork(meetings)


@st.composite
def bayesian_games(
    draw: st.DrawFn,
    players: Count = 2,
    actions: Count = (1, 3),
    payoffs: st.SearchStrategy[Any] = _PAYOFFS,
    types: Count = (1, 3),
) -> NetworkGame:
    """Networks of types from `bayesian_game`. Types may be correlated, or never occur."""
    shape = draw(_shapes(players, actions))
    kinds = draw(_shapes(len(shape), types, "types"))
    odds = draw(_arrays(kinds, st.integers(0, 4)))
    odds.flat[0] += not odds.any()
    return _DrawnBayesian(odds / odds.sum(), draw(_arrays((len(shape), *kinds, *shape), payoffs)))


@st.composite
def symmetric_games(
    draw: st.DrawFn,
    players: Count = (2, 5),
    actions: Count = (1, 3),
    payoffs: st.SearchStrategy[Any] = _PAYOFFS,
) -> SymmetricGame:
    """Symmetric games with a payoff from `payoffs` for each strategy and count of the others."""
    count, size = draw(_counts(players, "players")), draw(_counts(actions, "actions"))
    rows = iter(draw(_arrays((number_of_counts(count - 1, size), size), payoffs)))
    return _DrawnSymmetric(count, size, lambda _: next(rows))


@st.composite
def trees(
    draw: st.DrawFn, players: Count = 2, depth: int = 4, payoffs: st.SearchStrategy[Any] = _PAYOFFS
) -> Tree:
    """Trees of perfect recall, with chance moves and moves that only some players see."""
    count = draw(_counts(players, "players"))
    builder = TreeBuilder(numbered_players(count))
    # For each node to come: the levels left, and what each player has seen on the way to it.
    pending: list[tuple[int, list[tuple[Any, ...]]]] = [(whole(depth, "depth", 0), [()] * count)]
    while pending:
        left, seen = pending.pop()
        if not left or not draw(st.integers(0, 5)):
            builder.add_leaf([to_fraction(draw(payoffs)) for _ in range(count)])
            continue
        mover = draw(st.integers(0, count))
        infoset = builder.known(mover, seen[mover]) if mover < count else None
        width = len(infoset.actions) if infoset else draw(st.sampled_from([2, 2, 3]))
        if mover < count:
            builder.add_move(mover, seen[mover], InformationSet("", tuple("abc"[:width])))
        else:
            weights = [draw(st.integers(1, 4)) for _ in range(width)]
            builder.add_chance([Fraction(weight, sum(weights)) for weight in weights])
        sees = [player == mover or draw(st.integers(0, 2)) == 2 for player in range(count)]
        for action in reversed(range(width)):
            told = [
                (*own, (mover, action)) if s else own for own, s in zip(seen, sees, strict=True)
            ]
            pending.append((left - 1, told))
    return built_tree(builder)


@st.composite
def profiles(draw: st.DrawFn, game: GameLike) -> Profile:
    """Profiles of `game`: pure, on the boundary and inside the simplex."""
    profile = []
    for size in as_strategic(game).shape:
        weight = st.one_of(st.just(0.0), st.just(1.0), st.floats(1e-9, 1))
        weights = np.array(draw(st.lists(weight, min_size=size, max_size=size)))
        if not weights.any() or draw(st.integers(0, 4)) == 4:
            weights = np.eye(size)[draw(st.integers(0, size - 1))]
        profile.append(weights / weights.sum())
    return tuple(profile)


def rates(min_value: float = 1e-6, max_value: float = 1e3) -> st.SearchStrategy[float]:
    """Positive rates, spread over the orders of magnitude."""
    low, high = positive(min_value, "min_value"), positive(max_value, "max_value")
    exponents = st.floats(math.log10(low), math.log10(high))
    return exponents.map(lambda exponent: min(max(10**exponent, low), high))
