"""Size limits, checked before anything large is allocated."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Integral

# NumPy arrays have at most 64 axes, and the payoff table spends one on the player.
_MOST_PLAYERS = 63
_CELLS_PER_NODE = 46
# A tree's payoffs are Fractions, and Gambit keeps a map of information sets per strategy, so each
# entry of a strategic form costs this many times the memory of a payoff cell.
_CELLS_PER_ENTRY = 10
_TOO_LARGE = "the game is too large: "


class GameTooLargeError(ValueError):
    """A game or a record is over one of the `Limits`, or a tree is too deep for Gambit."""


@dataclass(frozen=True)
class Limits:
    """The size limits of this process. A payoff cell is one player's payoff in one outcome."""

    max_cells: int = 100_000_000
    max_players: int = 32
    max_record_bytes: int = 1_000_000_000
    max_gambit_seconds: int = 120


_current = Limits()


def set_limits(**changes: int) -> Limits:
    """Change the named `Limits` and return all those now in force."""
    global _current
    for name, value in changes.items():
        if name not in asdict(_current):
            raise TypeError(f"unknown limit {name!r}; choose from {', '.join(asdict(_current))}")
        if not isinstance(value, Integral) or value < 1:
            raise ValueError(f"{name} must be a positive whole number, got {value!r}")
    if changes.get("max_players", 0) > _MOST_PLAYERS:
        raise ValueError(f"max_players can be {_MOST_PLAYERS} at most: NumPy has no more axes")
    if changes:
        _current = replace(_current, **changes)
    return _current


def get_limits() -> Limits:
    """Return the limits now in force."""
    return _current


def how_to_raise(name: str) -> str:
    return f"grm.set_limits({name}=...) or --{name.replace('_', '-')}"


def readable(count: int) -> str:
    """Format a count that may have too many digits to print."""
    return f"{count:,}" if count < 10**15 else f"about 1e{int(math.log10(count))}"


def check_players(players: int) -> None:
    if players > _current.max_players:
        raise GameTooLargeError(
            f"{_TOO_LARGE}{readable(players)} players, over the limit of "
            f"{_current.max_players}; raise it with {how_to_raise('max_players')}"
        )


def check_cells(cells: int, cause: str = "") -> None:
    if cells > _current.max_cells:
        raise GameTooLargeError(
            f"{_TOO_LARGE}{cause}{readable(cells)} payoff cells, over the limit of "
            f"{_current.max_cells:,}; if you have the memory, raise it with "
            f"{how_to_raise('max_cells')}"
        )


def check_shape(shape: Sequence[int]) -> None:
    check_players(len(shape))
    if (cells := len(shape) * math.prod(shape)) > _current.max_cells:
        check_cells(cells, f"{' x '.join(map(readable, shape))} strategies make ")


def is_within_limits(shape: Sequence[int]) -> bool:
    try:
        check_shape(shape)
    except GameTooLargeError:
        return False
    return True


def check_expansion(shape: Sequence[int]) -> None:
    """Check the table of a game that is stored without one."""
    try:
        check_shape(shape)
    except GameTooLargeError as error:
        reason = str(error).removeprefix(_TOO_LARGE)
        if len(shape) > _MOST_PLAYERS:
            reason = f"it has {len(shape):,} players"
        raise GameTooLargeError(
            f"this needs the game's whole table, which is too large ({reason}); solve, "
            f"equilibria, iterate and cross_check take the game as it is"
        ) from None


def check_strategic_form(shape: Sequence[int], infosets: Sequence[int]) -> None:
    """Check the table of a tree, given each player's numbers of plans and of information sets."""
    check_shape(shape)
    entries = len(shape) * math.prod(shape) + sum(map(int.__mul__, shape, infosets))
    plans = " x ".join(map(readable, shape))
    cause = f"listing the tree's {plans} strategies takes the memory of "
    check_cells(entries * _CELLS_PER_ENTRY, cause)


def most_nodes(players: int) -> int:
    return _current.max_cells // (_CELLS_PER_NODE + 2 * players)


def check_nodes(nodes: int, players: int) -> None:
    if nodes > most_nodes(players):
        raise GameTooLargeError(
            f"the tree is too large: a node takes the memory of {_CELLS_PER_NODE + 2 * players} "
            f"payoff cells, and {nodes:,} of them are over the limit of {_current.max_cells:,}; "
            f"if you have the memory, raise it with {how_to_raise('max_cells')}"
        )
