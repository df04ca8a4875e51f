"""What the forms share that stand for a table too large to write out."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from grm_adapters.support.limits import check_expansion, get_limits

from .game import Game
from .notes import Immutable
from .payoffs import Ints

# Up to this many payoff cells, a table is made in no time, and the tools for tables are used too.
_SMALL_TABLE = 200_000


class CompactGame(Immutable, ABC):
    """An immutable game of any number of players, stored without its table."""

    shape: tuple[int, ...]
    players: tuple[str, ...]
    strategies: tuple[tuple[str, ...], ...]

    @property
    @abstractmethod
    def payoff_ranges(self) -> tuple[float, ...]: ...

    @abstractmethod
    def _arrays(self) -> list[Any]:
        """Return the stored numbers."""

    @abstractmethod
    def _expanded(self) -> Iterable[Any]:
        """Return each player's payoff in each outcome."""

    @abstractmethod
    def _can_cancel(self) -> bool:
        """Tell whether it has huge payoffs that can cancel, and leave ordinary ones to decide."""

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum([0, *self.shape])

    def _texts(self) -> dict[str, Any]:
        names = "title", "description", "players", "strategies"
        return {name: getattr(self, name) for name in names}

    def __getstate__(self) -> dict[str, Any]:
        return self._texts() | {name: getattr(self, name) for name in ("shape", "notes", "_stored")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for array in self._arrays():
            array.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CompactGame):
            return NotImplemented
        ours, theirs = self._arrays(), other._arrays()
        same_labels = self._texts() == other._texts() and len(ours) == len(theirs)
        return same_labels and all(map(np.array_equal, ours, theirs))

    def __hash__(self) -> int:
        return hash(tuple(self._texts().values()))

    def __repr__(self) -> str:
        title = f"{self.title!r}, " if self.title else ""
        return f"{type(self).__name__}({title}{size_text(self.shape)})"


def expanded(game: CompactGame) -> Game:
    """Return the game's table, if that is within the limits."""
    check_expansion(game.shape)
    return Game(*game._expanded(), **game._texts())


def has_small_table(game: CompactGame, cells: int = _SMALL_TABLE) -> bool:
    players, limits = len(game.shape), get_limits()
    most = min(cells, limits.max_cells)
    return players <= limits.max_players and players * math.prod(game.shape) <= most


def has_table_at_hand(form: object) -> bool:
    """Tell whether it is a table, or a compact game whose table is small."""
    return isinstance(form, Game) or (isinstance(form, CompactGame) and has_small_table(form))


def is_judged_as_table(game: CompactGame) -> bool:
    """Only a table in exact arithmetic shows every way in which huge payoffs combine."""
    return has_small_table(game) and game._can_cancel()


def stored_cells(game: CompactGame) -> int:
    return sum(array.size for array in game._arrays() if array.dtype == float)


def first_strategies(game: CompactGame) -> Ints:
    """Return where each player begins in a flat profile, and then its length."""
    return game._starts


def size_text(shape: tuple[int, ...]) -> str:
    fewest, most = min(shape), max(shape)
    strategies = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    return f"{len(shape):,} players with {strategies} strategies"
