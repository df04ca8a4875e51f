"""A network's meetings: from what the caller holds to checked stacks of like tables."""

import math
from collections.abc import Callable, Hashable, Mapping
from itertools import repeat
from numbers import Integral, Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grm_adapters.support.arguments import warn_caller
from grm_adapters.support.limits import GameTooLargeError, check_cells, check_shape

from . import matching
from .frames import tidied
from .game import Game, exact_cells, has_exact_floats, stacked
from .labels import given_labels, numbered
from .matching import Labels, in_order, is_labelled, names_in, renames
from .notes import warn_of_doubts
from .payoffs import Floats, Ints, offset_swamps_range

Key = tuple[Hashable, ...]
Tables = NDArray[Any] | tuple[NDArray[Any], ...]
Reader = Callable[[Any], Game]


class Roster(NamedTuple):
    """Everyone's labels: strategies that were not `given` any take the first meeting's."""

    players: Labels
    given: list[Labels]
    strategies: list[Labels]


class Stack(NamedTuple):
    """The meetings of one shape, which NumPy can work on at once. A seat is a place in one."""

    # By meeting and seat: the player's position.
    members: Ints
    # By meeting, seat, and the strategy of each seat.
    tables: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.tables.shape[2:]


def player_positions(meetings: Any, players: list[Hashable] | None) -> dict[Hashable, int]:
    """Return the position of everyone whom a key may name."""
    if not isinstance(meetings, Mapping):
        raise TypeError(
            f"meetings must be a dict from the players who meet to their game, such as "
            f"{{(0, 1): (A, B)}}; got {type(meetings).__name__}"
        )
    if not meetings:
        raise ValueError("the network is empty; give at least one meeting")
    for key in meetings:
        if not isinstance(key, tuple) or not key:
            raise TypeError(f"{_named(key)} must be a tuple of players, such as (0, 1) or (0,)")
        if len(set(key)) < len(key):
            raise ValueError(f"{_named(key)} has a player twice; name each of them once")
    seen: list[Any] = list(dict.fromkeys(member for key in meetings for member in key))
    numbered = all(isinstance(each, Integral) for each in seen)
    if players is None:
        players = sorted(seen) if numbered else seen
    elif numbered and not any(isinstance(each, Integral) for each in players):
        # The players are labels, and the keys count them from 0.
        players = list(range(len(players)))
    positions = {player: position for position, player in enumerate(players)}
    if len(positions) < len(players):
        raise ValueError("players names someone twice; list each of them once")
    if strangers := [each for each in seen if each not in positions]:
        key = next(key for key in meetings if strangers[0] in key)
        raise ValueError(f"{_named(key)} has {strangers[0]!r:.40}, who is not in players; add them")
    return positions


def read_meetings(
    meetings: Mapping[Key, Any], positions: dict[Hashable, int], roster: Roster, as_game: Reader
) -> tuple[list[Stack], dict[int, int]]:
    """Return the stacks, and the number of strategies of each player who meets anyone."""
    alike: dict[tuple[int, ...], dict[Key, Tables]] = {}
    first_seen: dict[int, tuple[int, Key]] = {}
    cells = 0
    for key, given in meetings.items():
        try:
            tables = given
            if not _is_plain(given, len(key)):
                tables = _tables(given, [positions[member] for member in key], roster, as_game)
            if (shape := tables[0].shape) not in alike:
                check_shape(shape)
        except (TypeError, ValueError) as error:
            kind = type(error) if isinstance(error, GameTooLargeError | TypeError) else ValueError
            raise kind(f"{_named(key)}: {error}") from None
        check_cells(cells := cells + len(key) * math.prod(shape), "the meetings hold at least ")
        alike.setdefault(shape, {})[key] = tables
        for member, size in zip(key, shape, strict=True):
            before, where = first_seen.setdefault(positions[member], (size, key))
            if size != before:
                raise ValueError(
                    f"{_named(key)} gives player {member!r:.40} {size} strategies, but "
                    f"{_named(where)} gives them {before}; index each array in the key's order"
                )
    stacks = [_stacked(own, positions) for _, own in sorted(alike.items())]
    return stacks, {player: size for player, (size, _) in first_seen.items()}


def _named(key: object) -> str:
    return f"meeting {key!r:.80}"


def _is_plain(given: Any, members: int) -> bool:
    """Tell whether it is an array of small numbers per member, which needs no conversion."""
    if type(given) not in (tuple, list, np.ndarray) or getattr(given, "ndim", 1) == 0:
        return False
    return len(given) == members and all(
        type(own) is np.ndarray
        and own.ndim == members
        and own.shape == given[0].shape
        and own.size
        and (
            own.dtype.kind == "f"
            or (own.dtype.kind in "iub" and own.max() < 2**53 > -int(own.min()))
        )
        for own in given
    )


def _checked_game(given: Any, members: int, as_game: Reader) -> Game:
    is_vector = isinstance(given, list | tuple) and given and isinstance(given[0], Number | str)
    game = Game(given) if is_vector else as_game(given)
    if len(game.shape) != members:
        raise ValueError(
            f"its game has {len(game.shape)} player(s); give {members} payoff array(s), each with "
            f"one axis per member"
        )
    for player, own in enumerate(game.payoffs):
        if not has_exact_floats(game, player) and offset_swamps_range(own.min(), own.max()):
            exact = exact_cells(game, player, ...)
            if len(set(exact.flat)) > len(np.unique(own)):
                raise ValueError(
                    "some payoffs differ by less than floats can hold; subtract what they share"
                )
    return game


def _tables(given: Any, members: list[int], roster: Roster, as_game: Reader) -> Tables:
    """Return the payoffs in the order of the key, and of its members' strategies."""
    names = tuple(roster.players[i] for i in members)
    parts = [given] if is_labelled(given) and given.ndim == 1 else given
    is_one_each = isinstance(parts, list | tuple) and len(parts) == len(names)
    if is_one_each and any(map(is_labelled, parts)):
        given = _without_labels(parts, members, names, roster)
    game = _checked_game(given, len(names), as_game)
    if given_labels(game)[1:] == (None, None):
        return game.payoffs
    seats = _seats(game.players, names)
    tables = stacked(game)[seats].transpose(0, *np.add(seats, 1))
    for axis, (member, seat, name) in enumerate(zip(members, seats, names, strict=True), 1):
        own, named = game.strategies[seat], roster.given[member]
        if is_labelled(given) or not (own == numbered(len(own)) or (named and renames(own, named))):
            wanted = roster.strategies[member] = roster.strategies[member] or names_in(own)
            tables = tables.take(matching.positions(own, wanted, f"the strategies of {name}"), axis)
    return tables


def _seats(players: Labels, names: Labels) -> list[int]:
    """Return each member's place in their game. Anybody may take a role, such as "Row"."""
    if players != numbered(len(names)) and not renames(players, names):
        return matching.positions(players, names, "the players of its game")
    if players != names and set(players) == set(names):
        warn_caller(f"the players {players} of the game of {names} are taken as positions")
    return list(range(len(names)))


def _without_labels(parts: Any, members: list[int], names: Labels, roster: Roster) -> list[Any]:
    """Order each member's own Series or DataFrame. Plain arrays among them stay as they are."""
    lists = [roster.strategies[i] for i in members]
    axes, notes = dict(enumerate(lists, -len(lists))), list[str]()
    arrays = list(map(in_order, tidied(parts, names, lists, notes), repeat(axes), names))
    for axis, member in enumerate(members, -len(members)):
        roster.strategies[member] = axes[axis]
    warn_of_doubts(notes)
    return arrays


def _stacked(meetings: dict[Key, Tables], positions: dict[Hashable, int]) -> Stack:
    members = np.array([[positions[member] for member in key] for key in meetings], dtype=np.int64)
    tables = np.array(list(meetings.values()), dtype=float)
    if not np.isfinite(tables).all():
        meeting, seat, *cell = np.argwhere(~np.isfinite(tables))[0].tolist()
        key = list(meetings)[meeting]
        fault = "NaN" if np.isnan(tables[meeting, seat, *cell]) else "infinite"
        raise ValueError(
            f"{_named(key)}: the payoff of player {key[seat]!r:.40} at {cell} is {fault}; use a "
            f"finite number"
        )
    # In a fixed order, so that equal games give equal sums.
    order = np.lexsort(members.T[::-1])
    return Stack(members[order], tables[order])
