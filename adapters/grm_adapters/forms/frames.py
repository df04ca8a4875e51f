"""pandas DataFrames, as labelled payoff matrices and as results. pandas is optional."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from grm_adapters.support.arguments import is_from

from .labels import checked, distinct
from .matching import in_order, is_labelled, names_in, renames


def new_frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas; run pip install pandas") from error
    return pandas.DataFrame(list(rows), columns=list(columns))


def is_frame(obj: object) -> bool:
    return is_from(obj, "pandas", "DataFrame")


def align_frames(
    payoffs: Sequence[Any], players: Any, strategies: Any
) -> tuple[tuple[Any, ...], Any, Any]:
    """Return payoffs without their labels, and the game's players and strategies.

    Those that are given decide the order, unless they are new names for the same places.
    """
    players = None if players is None else checked(players, None, "players")
    lists = strategies if isinstance(strategies, Iterable) else []
    given = [checked(own, None, "a player's strategies") for own in lists]
    if frames := list(filter(is_frame, payoffs)):
        names = [axis.name for axis in frames[0].axes]
        payoffs = [_oriented(own, players or names) if is_frame(own) else own for own in payoffs]
        players = players or (None if None in names else names)
    axes = dict(enumerate(given, -len(given)))
    every = zip(*(own.axes[::-1] for own in payoffs if is_labelled(own)), strict=False)
    for axis, found in zip(count(-1, -1), every):
        first = next(filter(names_in, found), found[0])
        axes[axis] = distinct(first) if renames(first, axes.get(axis, ())) else axes[axis]
    arrays = [in_order(own, axes, f"player {i}", True) for i, own in enumerate(payoffs, 1)]
    if frames and len(arrays) == 1 and arrays[0].size and all(map(_is_pair, arrays[0].ravel())):
        arrays = [[[cell[side] for cell in row] for row in arrays[0]] for side in (0, 1)]
    if strategies is None and any(map(is_labelled, payoffs)):
        given = [axes[axis] for axis in sorted(axes)]
    return tuple(arrays), players, given or strategies


def _is_pair(cell: object) -> bool:
    return isinstance(cell, tuple | list) and len(cell) == 2


def _oriented(frame: Any, players: Sequence[Any]) -> Any:
    """An axis that is named after a player belongs to that player, wherever it stands."""
    names, wanted = [axis.name for axis in frame.axes], list(map(str, players))
    crossed = any(a is not None and str(a) == b for a, b in zip(names[::-1], wanted, strict=False))
    if not crossed or names[0] == names[1] or len(set(wanted)) != 2:
        return frame
    return frame.T if frame.dtypes.nunique() == 1 else frame.astype(object).T
