"""pandas DataFrames, as labelled payoff matrices and as results. pandas is optional."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np

from grm_adapters.support.arguments import is_from

from .labels import checked, distinct
from .margins import strategy_counts
from .matching import Labels, in_order, is_labelled, names_in, renames
from .notes import Doubt
from .owners import PAYOFF_WORD, owners
from .payoffs import Objects


def new_frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas; run pip install pandas") from error
    return pandas.DataFrame(list(rows), columns=list(columns))


def is_frame(obj: object) -> bool:
    return is_from(obj, "pandas", "DataFrame")


def align_frames(
    payoffs: Sequence[Any], players: Any, strategies: Any, notes: list[str]
) -> tuple[tuple[Any, ...], Any, Any]:
    """Return payoffs without their labels, and the game's players and strategies.

    Those that are given decide the order, unless they are new names for the same places.
    """
    players = None if players is None else checked(players, None, "players")
    lists = strategies if isinstance(strategies, Iterable) else []
    given = [checked(own, None, "a player's strategies") for own in lists]
    is_lone = len(payoffs) == 1 and is_frame(payoffs[0])
    payoffs = _by_player(payoffs[0], players, notes) if is_lone else payoffs
    payoffs = tidied(payoffs, players or (), given, notes)
    if (frames := list(filter(is_frame, payoffs))) and not players:
        names = [axis.name for axis in frames[0].axes]
        players = None if None in names else names
    axes = dict(enumerate(given, -len(given)))
    every = zip(*(own.axes[::-1] for own in payoffs if is_labelled(own)), strict=False)
    for axis, found in zip(count(-1, -1), every):
        first = next(filter(names_in, found), found[0])
        axes[axis] = distinct(first) if renames(first, axes.get(axis, ())) else axes[axis]
    arrays = [in_order(own, axes, f"player {i}", as_names=True) for i, own in enumerate(payoffs, 1)]
    if frames and len(arrays) == 1 and arrays[0].size and all(map(_is_pair, arrays[0].ravel())):
        arrays = [[[cell[side] for cell in row] for row in arrays[0]] for side in (0, 1)]
    if strategies is None and any(map(is_labelled, payoffs)):
        given = [axes[axis] for axis in sorted(axes)]
    return tuple(arrays), players, given or strategies


def _is_pair(cell: object) -> bool:
    return isinstance(cell, tuple | list) and len(cell) == 2


def tidied(
    payoffs: Sequence[Any], players: Labels, strategies: list[Labels], notes: list[str]
) -> list[Any]:
    """Drop the DataFrames' margins, and turn those whose axes are named the other way round."""
    tables, first = list(payoffs), list[str]()
    for i, frame in enumerate(tables):
        if is_frame(frame) and frame.size:
            names = [str(axis.name) if axis.name is not None else "" for axis in frame.axes]
            wanted = players if set(names) & set(players) else first
            crossed = any(a and a == b for a, b in zip(names[::-1], wanted, strict=False))
            if crossed and names[0] != names[1]:
                frame = frame.T if frame.dtypes.nunique() == 1 else frame.astype(object).T
            first = first or (names if names[0] != names[1] else [])
            is_listed = tuple(map(len, strategies)) == frame.shape
            tables[i] = frame if is_listed else _without_margins(frame, notes)
    return tables


def _by_player(frame: Any, players: Labels | None, notes: list[str]) -> list[Any]:
    """Part a pivot of several payoff columns, whose names are one level of its labels."""
    named = [str(name) for axis in frame.axes for name in axis.names]
    for axis, index in enumerate(frame.axes):
        for level, name in enumerate(index.names if index.nlevels > 1 else []):
            keys = list(index.unique(level))
            pays = all(str(key) in named or PAYOFF_WORD.search(str(key)) for key in keys)
            if not (pays or (name is None and any(index.names))):
                continue
            tables, texts = [frame.xs(key, axis, level) for key in keys], list(map(str, keys))
            seats = owners(texts, players or [str(own.name or "") for own in tables[0].axes])
            if len(keys) > 2 or seats == [1]:
                raise ValueError(
                    f"the DataFrame has tables for {texts!r:.80}; keep one for each of two "
                    f"players, or give a row an outcome, as .stack() does"
                )
            tables, texts = (own[:: -1 if seats == [1, 0] else 1] for own in (tables, texts))
            note = f"The players' tables are, in order: {', '.join(texts):.80}."
            notes.append(note if seats or len(keys) == 1 else Doubt(note))
            return tables
        if index.nlevels > 1 and not any(index.names):
            notes.append(Doubt("Labels of several levels are read as one player's strategies."))
    return [frame]


def _without_margins(frame: Any, notes: list[str]) -> Any:
    def read(places: list[list[int]], _: bool | None) -> Objects:
        cells = frame.iloc[places[0], places[1]].to_numpy(object)
        return np.array(cells.tolist(), object).reshape(*cells.shape, -1)

    def refusal(axis: int, k: int, cause: str) -> ValueError:
        return ValueError(f"{cause}; drop it, or keep it by listing every label in strategies=")

    labels = [distinct(axis) for axis in frame.axes]
    height, width = strategy_counts(labels, frame.notna().to_numpy(), read, notes, refusal)
    return frame.iloc[:height, :width]
