"""The payoff form that everything else works on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from grm_adapters.support.limits import check_players, check_shape

from . import labels
from .cells import Readings, arrays_of_cells, tuple_readings
from .frames import align_frames, is_frame
from .matching import holds_labels, in_order
from .notes import Immutable, keep_notes, warn_of_doubts
from .payoffs import (
    Floats,
    Nested,
    Objects,
    as_array,
    fraction_text,
    holds_more_than_floats,
    looks_typed,
    over_one_denominator,
    to_floats,
    to_fractions,
)
from .showing.numbers import Numerals
from .showing.payoff_tables import BEST_RESPONSE, corner, payoff_tables
from .showing.sections import Section, cut_short, listed

_PLAYER_NAMES = [f"player {number + 1}" for number in range(64)]


class Game(Immutable):
    """An immutable finite game in strategic form.

    Parameters
    ----------
    *payoffs
        One array per player, each indexed ``[a1, ..., an]`` by the players' strategies. A lone
        matrix is a zero-sum game; a lone vector is a one-player game. Cells may be floats,
        integers, Fractions, Decimals or text such as ``"1/3"``. DataFrames bring their labels,
        and are matched by them.
    players, strategies
        A label per player, and a list of labels per player.
    title, description
        Free text.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> game = grm.Game([[3, 0], [0, 2]], [[2, 0], [0, 3]], players=["Ann", "Bob"])
    >>> print(game)
    Payoffs of Ann and Bob; * marks a best response.
    <BLANKLINE>
    Ann \\ Bob  1       2
    ---------  ------  ------
    1          3*, 2*  0, 0
    2          0, 0    2*, 3*
    """

    _table: Floats
    _bounds: tuple[tuple[float, float], ...]
    # Per player, the caller's own numbers where floats cannot hold them.
    _sources: tuple[NDArray[Any] | None, ...]
    shape: tuple[int, ...]

    def __init__(
        self,
        *payoffs: Nested,
        players: Iterable[object] | None = None,
        strategies: Iterable[Iterable[object]] | None = None,
        title: str = "",
        description: str = "",
    ) -> None:
        if not payoffs:
            raise ValueError("the game is empty; give one payoff array per player")
        if len(payoffs) == 1 and tuple_readings(payoffs[0]) == Readings(arrays=False, cells=True):
            payoffs = tuple(arrays_of_cells(payoffs[0]))
        check_players(len(payoffs))
        if any(map(holds_labels, payoffs)):
            notes: list[str] = []
            payoffs, players, strategies = align_frames(payoffs, players, strategies, notes)
            keep_notes(self, notes)
            warn_of_doubts(notes)
        state = self.__dict__
        first = as_array(payoffs[0], "player 1")
        zero_sum = len(payoffs) == 1 and first.ndim == 2
        count = 2 if zero_sum else len(payoffs)
        names = _PLAYER_NAMES[:count]
        if players is not None:
            state["players"] = labels.checked(players, count, "players")
            names = [f"{name} ({label!r})" for name, label in zip(names, self.players, strict=True)]
        arrays = [first, *map(as_array, payoffs[1:], names[1:])]
        _check_shapes(arrays, names)

        table = np.empty((count, *first.shape))
        for player, array in enumerate(arrays):
            table[player] = to_floats(array, names[player])
        if zero_sum:
            np.subtract(0.0, table[0], out=table[1])
        bounds = _finite_bounds(table, names)
        sources = [
            array.copy() if holds_more_than_floats(array, *bounds[player]) else None
            for player, array in enumerate(arrays)
        ]
        if zero_sum:
            lone = sources[0]
            sources.append(
                None if lone is None else -to_fractions(lone, looks_typed(lone, *bounds[0]))
            )
        table.flags.writeable = False
        state.update(_table=table, _bounds=bounds, _sources=tuple(sources), shape=first.shape)
        state.update(title=str(title), description=str(description))
        if strategies is not None:
            state["strategies"] = _strategy_labels(strategies, first.shape, names)

    @classmethod
    def from_cells(
        cls,
        cells: Nested,
        *,
        players: Iterable[object] | None = None,
        strategies: Iterable[Iterable[object]] | None = None,
        title: str = "",
        description: str = "",
    ) -> Self:
        """Make a game from a table whose cells hold every player's payoff.

        ``cells[a1]...[an]`` lists the payoffs in the players' order. The rest is as in `Game`.

        Examples
        --------
        >>> import grm_plugin as grm
        >>> dilemma = grm.Game.from_cells([[(3, 3), (0, 5)], [(5, 0), (1, 1)]])
        >>> grm.solve(dilemma).payoffs
        (1.0, 1.0)
        """
        players = None if players is None else labels.checked(players, None, "players")
        axes = {-1: players or ()}
        # A DataFrame is aligned, and its pairs are parted, by the constructor.
        arrays = [cells] if is_frame(cells) else arrays_of_cells(in_order(cells, axes, "a cell"))
        return cls(
            *arrays, players=players, strategies=strategies, title=title, description=description
        )

    @cached_property
    def payoffs(self) -> tuple[Floats, ...]:
        """Read-only floats: ``payoffs[i][a1, ..., an]`` is what player i gets."""
        return tuple(self._table)

    @cached_property
    def exact_payoffs(self) -> tuple[Objects, ...]:
        """The payoffs as read-only arrays of Fractions."""
        exact = tuple(exact_cells(self, player, ...) for player in range(len(self.shape)))
        for array in exact:
            array.flags.writeable = False
        return exact

    @cached_property
    def _whole_payoffs(self) -> tuple[tuple[Objects, int], ...]:
        return tuple(over_one_denominator(own, own.ndim > 1) for own in self.exact_payoffs)

    @cached_property
    def _typed(self) -> tuple[bool, ...]:
        return tuple(looks_typed(self._source(i), *own) for i, own in enumerate(self._bounds))

    def _source(self, player: int) -> NDArray[Any]:
        source = self._sources[player]
        return self.payoffs[player] if source is None else source

    @cached_property
    def players(self) -> tuple[str, ...]:
        """A label per player."""
        return labels.numbered_players(len(self.shape))

    @cached_property
    def strategies(self) -> tuple[tuple[str, ...], ...]:
        """A tuple of labels per player."""
        return tuple(map(labels.numbered, self.shape))

    @property
    def payoff_ranges(self) -> tuple[float, ...]:
        """Each player's highest payoff less their lowest."""
        return tuple(high - low for low, high in self._bounds)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.endswith("payoffs")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _table=np.require(state["_table"], requirements=["C", "A"]))
        self._table.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Game):
            return NotImplemented
        return (
            self._texts() == other._texts()
            and np.array_equal(self._table, other._table)
            and (
                all(source is None for source in self._sources + other._sources)
                or all(map(np.array_equal, self.exact_payoffs, other.exact_payoffs))
            )
        )

    def __hash__(self) -> int:
        return hash((self._texts(), self._bounds))

    def _texts(self) -> tuple[object, ...]:
        return self.title, self.description, self.players, self.strategies

    def __repr__(self) -> str:
        title = f"{self.title!r}, " if self.title else ""
        return f"Game({title}{'x'.join(map(str, self.shape))}, players={self.players})"

    def _sections(self, full: bool) -> list[Section]:
        return [*self._heading(), *table_sections(self, full)]


def table_sections(
    game: Game, full: bool, rounds: Mapping[tuple[int, int], int] = {}
) -> list[Section]:
    """Show the payoffs with best responses marked, and what the `rounds` removed struck out."""
    shown, numerals, everyone = corner(game.shape, full), Numerals(full), range(len(game.shape))
    cells = tuple(map(slice, shown))
    payoffs = [game._source(player)[cells] for player in everyone]
    best = [best_responses(game, player, cells) for player in everyone]
    tables = payoff_tables(game.players, game.strategies, payoffs, best, numerals, rounds)
    size, part = ("x".join(map(str, each)) for each in (game.shape, shown))
    key = f"Payoffs of {listed(game.players)}; {BEST_RESPONSE} marks a best response."
    cut = [cut_short(f"the first {part} of {size} strategies")] if part != size else []
    return [key, *tables, *numerals.notes(), *cut]


def exact_cells(game: Game, player: int, index: Any) -> Objects:
    """Return ``game.exact_payoffs[player][index]`` without converting the other cells."""
    return to_fractions(game._source(player)[index], game._typed[player])


def best_responses(game: Game, player: int, cells: tuple[slice, ...]) -> NDArray[np.bool_]:
    """Mark those `cells` in which no other strategy would pay the player more."""
    lines = (*cells[:player], slice(None), *cells[player + 1 :])
    exact = has_exact_floats(game, player)
    options = game.payoffs[player][lines] if exact else exact_cells(game, player, lines)
    best: NDArray[np.bool_] = options == options.max(axis=player, keepdims=True)
    return best[(slice(None),) * player + (cells[player],)]


def has_exact_floats(game: Game, player: int) -> bool:
    """Tell whether a player's payoffs that differ are sure to differ as floats."""
    return game._sources[player] is None


def floats_are_decimals(game: Game, player: int) -> bool:
    """Tell whether a player's floats count as the decimals that they print as."""
    return game._typed[player]


def float_cells(game: Game, player: int) -> NDArray[np.bool_]:
    """Mark a player's payoffs that were given as floats and are not whole, so may be rounded."""
    source, payoffs = game._source(player), game.payoffs[player]
    marks: NDArray[np.bool_] = payoffs != np.floor(payoffs)
    if source.dtype.kind != "f":
        given = [isinstance(each, float) for each in source.ravel().tolist()]
        marks &= np.reshape(given, source.shape)
    return marks


def whole_number_cells(game: Game, player: int, index: Any) -> Objects | None:
    """Return those cells as Python integers, which is quick, if they are small whole numbers."""
    cells = game._source(player)[index]
    if cells.dtype.kind != "f" or np.abs(cells).max() >= 2**53 or (cells != np.floor(cells)).any():
        return None
    integers: Objects = cells.astype(np.int64).astype(object)
    return integers


def exact_texts(game: Game, player: int, order: Literal["C", "F"] = "F") -> list[str]:
    """Spell a player's payoffs exactly; by default the first player's strategy changes fastest."""
    source = game._source(player).ravel(order=order)
    if source.dtype.kind != "f" or game._typed[player]:
        return list(map(fraction_text, to_fractions(source, game._typed[player])))
    # Making Fractions of a large table of floats would take ten times as long.
    ratios = map(float.as_integer_ratio, source.tolist())
    return [f"{top}/{bottom}" if bottom > 1 else str(top) for top, bottom in ratios]


def subgame(game: Game, kept: Sequence[Any], **texts: Any) -> Game:
    """Return the game in which each player has only the `kept` strategies, with these labels."""
    part = Game(*(game._source(player)[np.ix_(*kept)] for player in range(len(kept))), **texts)
    # Whether floats stand for decimals is a matter of the whole table.
    part.__dict__["_typed"] = game._typed
    return part


def with_payoffs(game: Game, table: Floats, exact: Sequence[Objects | None]) -> Game:
    """Return the game with other payoffs, as floats and exactly, for the players with an entry."""
    other = Game(*table, players=game.players, strategies=game.strategies, title=game.title)
    pairs = zip(exact, game._sources, strict=True)
    other.__dict__["_sources"] = tuple(old if new is None else new for new, old in pairs)
    return other


def whole_payoffs(game: Game, player: int) -> tuple[Objects, int]:
    """Return a player's exact payoffs over one denominator. The array is shared."""
    return game._whole_payoffs[player]


def stacked(game: Game) -> Floats:
    """Return all payoffs as one read-only array."""
    return game._table


def exact_floats(game: Game) -> Floats | None:
    """As `stacked`, unless the caller's numbers are more than floats hold."""
    return game._table if all(source is None for source in game._sources) else None


def payoff_bounds(game: Game) -> Floats:
    """Return each player's (lowest, highest) payoff."""
    return np.array(game._bounds)


def _check_shapes(arrays: Sequence[NDArray[Any]], names: Sequence[str]) -> None:
    shape = arrays[0].shape
    for array, name in zip(arrays, names, strict=False):
        if array.shape != shape:
            raise ValueError(
                f"the payoffs of {name} have shape {array.shape}, which does not match "
                f"{shape} of {names[0]}; index every player's array the same way"
            )
    if len(shape) != len(names):
        raise ValueError(
            f"the payoffs of {names[0]} have shape {shape}, which does not match {len(names)} "
            f"player(s); give one array per player, each with one axis per player"
            f"{_what_to_type(shape if len(arrays) == 1 else (len(arrays), *shape))}"
        )
    check_shape(shape)


def _what_to_type(shape: tuple[int, ...]) -> str:
    """Name the calls that would take payoffs which have this shape all together."""
    players = len(shape) - 1
    arrays = ". For a list of the players' arrays, write Game(A, B) or Game(*arrays)"
    cells = '. For cells that list their payoffs, use Game.from_cells, or "cells" in JSON'
    return arrays * (shape[0] == players) + cells * (shape[-1] == players)


def _finite_bounds(table: Floats, names: Sequence[str]) -> tuple[tuple[float, float], ...]:
    flat = table.reshape(len(table), -1)
    lows, highs = np.minimum.reduce(flat, 1).tolist(), np.maximum.reduce(flat, 1).tolist()
    bounds = tuple(zip(lows, highs, strict=True))
    for player, (low, high) in enumerate(bounds):
        if not (math.isfinite(low) and math.isfinite(high)):
            index = np.argwhere(~np.isfinite(table[player]))[0].tolist()
            fault = "NaN" if np.isnan(table[player][tuple(index)]) else "infinite"
            raise ValueError(
                f"the payoff of {names[player]} at {index} is {fault}; use a finite number"
            )
    return bounds


def _strategy_labels(
    strategies: Any, shape: tuple[int, ...], names: Sequence[str]
) -> tuple[tuple[str, ...], ...]:
    lists = list(strategies) if isinstance(strategies, Iterable) else []
    if len(lists) != len(shape):
        raise ValueError(f"strategies must hold {len(shape)} lists of labels, one per player")
    return tuple(
        labels.checked(own, size, f"the strategy list of {name}")
        for own, size, name in zip(lists, shape, names, strict=True)
    )
