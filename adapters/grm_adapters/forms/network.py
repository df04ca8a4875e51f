"""A game that is a sum of small games, each among a few of the players."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np

from . import labels
from .compact import CompactGame, is_judged_as_table, size_text
from .game import Game
from .matching import Labels
from .meetings import Roster, Stack, player_positions, read_meetings
from .payoffs import Floats, Ints, as_a_table_reads
from .scale import STRETCH, PayoffScale, last_places, scale_of
from .showing.numbers import Numerals
from .showing.payoff_tables import corner, payoff_tables
from .showing.sections import MOST_ROWS, Section, counted, cut_short, height, listed

StrategyLabels = Iterable[object] | Iterable[Iterable[object]] | Mapping[Any, Iterable[object]]
# Leaves room to add a player's payoffs up, and to take one such sum from another.
_LARGEST_SUM = 1e307


class Seat(NamedTuple):
    """One player's place in one meeting, and their table. Seats are numbered stack by stack."""

    number: int
    members: tuple[int, ...]
    place: int
    table: Floats


class NetworkGame(CompactGame):
    """An immutable game in which each player earns the sum of what their meetings pay them.

    Parameters
    ----------
    meetings
        From a tuple of players to the game among them: one payoff array per member, indexed in
        the tuple's order, or anything else that `as_game` takes. What has labels is matched by
        them. Payoffs are held as floats.
    players
        The players in order. They may be any hashables, and are labelled by their `str`. By
        default integers are sorted, and others come as first seen. If the keys hold integers and
        `players` holds none, these are the labels of players 0, 1, ...
    strategies
        A list of labels per player, a dict of those by player, or one list for everybody. By
        default they are the meetings' own.
    title, description
        Free text.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> match = [[1, 0], [0, 1]]
    >>> grm.NetworkGame({("Ann", "Bo"): (match, match), ("Bo",): ([0, 0.5],)}).players
    ('Ann', 'Bo')
    """

    # `as_game`, which knows the other libraries and so lies above this file.
    _as_game: ClassVar[Callable[[Any], Game]]
    _type_chances: tuple[tuple[float, ...], ...] = ()

    def __init__(
        self,
        meetings: Mapping[Any, Any],
        players: Iterable[Hashable] | None = None,
        strategies: StrategyLabels | None = None,
        *,
        title: str = "",
        description: str = "",
    ) -> None:
        if isinstance(players, str) or not isinstance(players, Iterable | None):
            raise TypeError(f"players must be a list of players, got {type(players).__name__}")
        listed = None if players is None else list(players)
        positions = player_positions(meetings, listed)
        everyone = listed or list(positions)
        given = _given_strategies(strategies, everyone)
        roster = Roster(labels.distinct(everyone), given, given.copy())
        stacks, sizes = read_meetings(meetings, positions, roster, NetworkGame._as_game)
        named = _strategy_labels(roster.strategies, everyone, sizes)
        state: dict[str, Any] = {"players": roster.players, "strategies": named}
        state |= {"shape": tuple(map(len, named)), "_stored": tuple(map(tuple, stacks))}
        self.__setstate__(state | {"title": str(title), "description": str(description)})
        with np.errstate(over="ignore"):
            largest = self._totals(lambda cells: np.maximum(cells.max(1), -cells.min(1)))
        if largest.max() > _LARGEST_SUM:
            raise ValueError(
                f"the payoffs of player {everyone[largest.argmax()]!r:.40} add up to more than a "
                f"float holds; scale them down"
            )

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_type_chances": self._type_chances}

    @property
    def meetings(self) -> Mapping[tuple[int, ...], tuple[Floats, ...]]:
        """Each meeting's read-only payoff arrays, by its members' positions in `players`."""
        return MappingProxyType(self._meetings)

    @cached_property
    def _meetings(self) -> dict[tuple[int, ...], tuple[Floats, ...]]:
        return {
            tuple(members): tuple(tables)
            for stack in stacks_of(self)
            for members, tables in zip(stack.members.tolist(), stack.tables, strict=True)
        }

    @cached_property
    def _seat_numbers(self) -> tuple[Ints, Ints, Ints]:
        """All of them by player, where each player's begin among those, and each stack's first."""
        owners = [stack.members.ravel() for stack in stacks_of(self)]
        counts = np.bincount(flat := np.concatenate(owners), minlength=len(self.shape))
        firsts = np.cumsum([0, *map(len, owners)])
        return flat.argsort(kind="stable"), np.append(0, counts.cumsum()), firsts

    @cached_property
    def payoff_ranges(self) -> tuple[float, ...]:
        """For each player, the sum of their tables' ranges."""
        return tuple(self._totals(lambda cells: np.ptp(cells, axis=1)).tolist())

    def _totals(self, measure: Callable[[Floats], Floats]) -> Floats:
        totals = np.zeros(len(self.shape))
        for members, tables in stacks_of(self):
            totals += np.bincount(
                members.ravel(), measure(tables.reshape(members.size, -1)), len(totals)
            )
        return totals

    def _arrays(self) -> list[Any]:
        return [array for stack in stacks_of(self) for array in stack]

    @cached_property
    def _pooled_scales(self) -> list[PayoffScale]:
        """Each player's scale, were all the cells of their tables in one."""
        seats = (seats_of(self, player) for player in range(len(self.shape)))
        pooled = ([seat.table.ravel() for seat in own] or [np.zeros(1)] for own in seats)
        return [scale_of(np.concatenate(own)) for own in pooled]

    def _can_cancel(self) -> bool:
        # Even penalties do, where each strategy incurs one in another meeting.
        return any(own.has_outliers for own in self._pooled_scales)

    def _expanded(self) -> list[Any]:
        is_exact, everyone = is_judged_as_table(self), range(len(self.shape))
        return [self._exact_sum(i) if is_exact else self._sum(i, np.asarray) for i in everyone]

    def _sum(self, player: int, read: Callable[[Floats], Any]) -> Any:
        total: Any = 0
        for _, members, _, table in seats_of(self, player):
            padded = read(table).reshape(table.shape + (1,) * (len(self.shape) - len(members)))
            total = total + np.moveaxis(padded, range(len(members)), members)
        return np.broadcast_to(total, self.shape)

    def _exact_sum(self, player: int) -> Any:
        """Use Fractions in the cells where a huge term would round the ordinary ones away."""
        floats, scale = self._sum(player, np.asarray), self._pooled_scales[player]
        if not scale.has_outliers:
            return floats
        sizes = self._sum(player, np.abs)
        is_whole = not (scale.payoffs % 1).any() and last_places(sizes.max()) < 1
        if is_whole:
            return floats
        is_blurred = sizes / STRETCH > scale.ordinary.range
        return np.where(is_blurred, self._sum(player, as_a_table_reads), floats)

    def _sections(self, full: bool) -> list[Section]:
        tables: list[Section] = []
        numerals, count, whole = Numerals(full), 0, True
        for members, payoffs in self.meetings.items():
            if not full and height(tables) >= MOST_ROWS:
                break
            shown, players = corner(payoffs[0].shape, full), [self.players[i] for i in members]
            strategies = [self.strategies[i] for i in members]
            cells = [own[tuple(map(slice, shown))] for own in payoffs]
            tables.append(f"Payoffs of {listed(players)}:")
            tables += payoff_tables(players, strategies, cells, None, numerals)
            count, whole = count + 1, whole and shown == payoffs[0].shape
        meetings = counted(len(self.meetings), "meeting")
        key = f"{size_text(self.shape)}, in {meetings}. A player earns the sum of their payoffs."
        part = f"{count} of {meetings}" if whole else f"the corners of {count} of {meetings}"
        cut = [] if whole and count == len(self.meetings) else [cut_short(part)]
        return [*self._heading(), key, *tables, *numerals.notes(), *cut]


def stacks_of(game: NetworkGame) -> list[Stack]:
    return [Stack(*each) for each in vars(game)["_stored"]]


def seats_of(game: NetworkGame, player: int) -> list[Seat]:
    (numbers, starts, firsts), stacks, seats = game._seat_numbers, stacks_of(game), []
    for number in numbers[starts[player] : starts[player + 1]].tolist():
        members, tables = stacks[stack := bisect_right(firsts, number) - 1]
        meeting, place = divmod(number - int(firsts[stack]), members.shape[1])
        seats.append(Seat(number, tuple(members[meeting].tolist()), place, tables[meeting, place]))
    return seats


def exact_sums(game: NetworkGame) -> list[Any]:
    """Return each player's table, in Fractions."""
    return [game._sum(player, as_a_table_reads) for player in range(len(game.shape))]


def type_chances(game: NetworkGame) -> tuple[tuple[float, ...], ...]:
    """If the network's players are a Bayesian game's types, return their chances, by owner."""
    return game._type_chances


def with_type_chances(game: NetworkGame, chances: Iterable[Iterable[float]]) -> NetworkGame:
    """Give them to a network that was just made."""
    vars(game)["_type_chances"] = tuple(tuple(map(float, own)) for own in chances)
    return game


def is_pairwise(game: NetworkGame) -> bool:
    """Tell whether it is a polymatrix game: nobody meets more than one other at a time."""
    return all(len(stack.shape) <= 2 for stack in stacks_of(game))


def _strategy_labels(
    given: list[Labels], players: list[Hashable], sizes: dict[int, int]
) -> tuple[Labels, ...]:
    numbered = {size: labels.numbered(size) for size in set(sizes.values())}
    for position, own in enumerate(given):
        size, who = sizes.get(position), f"player {players[position]!r:.40}"
        if own:
            labels.check_count(own, size, f"the strategy list of {who}")
        elif size is None:
            raise ValueError(f"{who} is in no meeting; leave them out, or list their strategies")
    return tuple(own or numbered[sizes[position]] for position, own in enumerate(given))


def _given_strategies(given: Any, players: list[Hashable]) -> list[Labels]:
    if given is None:
        return [()] * len(players)
    if isinstance(given, Mapping):
        if strangers := given.keys() - set(players):
            raise ValueError(f"strategies names {strangers.pop()!r:.40}, who is no player")
        given = list(map(given.get, players))
    else:
        given = labels.lists_for(given, len(players), "strategies")
    return [
        () if own is None else labels.checked(own, None, f"the strategy list of player {who!r:.40}")
        for own, who in zip(given, players, strict=True)
    ]
