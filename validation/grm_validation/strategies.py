"""Hypothesis strategies for games, trees, profiles and rates.

Wherever `players` or `actions` is asked for, give a number or a (least, most) pair.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game, GameLike, Profile, Tree, as_game
from grm_adapters.forms.payoffs import to_fraction
from grm_adapters.forms.tree import InformationSet
from grm_adapters.forms.tree_builder import TreeBuilder
from grm_adapters.support.arguments import positive, whole

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError("the strategies need Hypothesis: pip install hypothesis") from error

__all__ = [
    "degenerate_games",
    "forbidden_games",
    "games",
    "profiles",
    "rates",
    "trees",
    "zero_sum_games",
]

Count = int | tuple[int, int]

_PAYOFFS = st.integers(-100, 100)


class _DrawnGame(Game):
    """Prints its payoffs, so that a shrunk failure can be pasted into a test."""

    def __repr__(self) -> str:
        return f"Game({', '.join(str(own.tolist()) for own in self.payoffs)})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def _counts(count: Count, name: str) -> st.SearchStrategy[int]:
    least, most = count if isinstance(count, tuple) else (count, count)
    return st.integers(whole(least, name), whole(most, f"the most {name}", least))


@st.composite
def _tables(
    draw: st.DrawFn, players: Count, actions: Count, payoffs: st.SearchStrategy[Any]
) -> Any:
    shape = [draw(_counts(actions, "actions")) for _ in range(draw(_counts(players, "players")))]
    size = len(shape) * math.prod(shape)
    return np.reshape(draw(st.lists(payoffs, min_size=size, max_size=size)), (len(shape), *shape))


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
def trees(
    draw: st.DrawFn, players: Count = 2, depth: int = 4, payoffs: st.SearchStrategy[Any] = _PAYOFFS
) -> Tree:
    """Trees of perfect recall, with chance moves and moves that only some players see."""
    count = draw(_counts(players, "players"))
    builder = TreeBuilder([f"Player {number + 1}" for number in range(count)])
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
    return builder.tree()


@st.composite
def profiles(draw: st.DrawFn, game: GameLike) -> Profile:
    """Profiles of `game`: pure, on the boundary and inside the simplex."""
    profile = []
    for size in as_game(game).shape:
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
