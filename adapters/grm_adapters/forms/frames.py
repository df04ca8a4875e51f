"""pandas DataFrames, as labelled payoff matrices and as results. pandas is optional."""

from collections.abc import Iterable, Sequence
from typing import Any

from grm_adapters.support.arguments import is_from

from .labels import distinct, numbered


def new_frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas; run pip install pandas") from error
    return pandas.DataFrame(list(rows), columns=list(columns))


def is_frame(obj: object) -> bool:
    return is_from(obj, "pandas", "DataFrame")


def is_series(obj: object) -> bool:
    return is_from(obj, "pandas", "Series")


def series_in_order(series: Any, labels: tuple[str, ...], player: str) -> list[Any]:
    """Return a Series' values by strategy. Labels that only number them go by position."""
    given, values = distinct(series.index), series.tolist()
    if set(given) == set(labels):
        by_name = dict(zip(given, values, strict=True))
        return [by_name[label] for label in labels]
    positions = [str(number) for number in range(len(given))]
    if sorted(given) == sorted(positions):
        return [values[given.index(position)] for position in positions]
    if labels == numbered(len(labels)):
        return list(values)
    raise ValueError(
        f"the Series for {player} is not labelled by that player's strategies "
        f"({', '.join(labels):.60}); use those labels, or pass .to_numpy() to go by position"
    )


def align_frames(
    payoffs: tuple[Any, ...],
) -> tuple[tuple[Any, ...], list[Any] | None, list[list[Any]]]:
    """Return payoff arrays in the first frame's order, player labels and strategy labels."""
    first = next(filter(is_frame, payoffs))
    arrays = tuple(
        _in_order_of(first, own, number + 1) if is_frame(own) else own
        for number, own in enumerate(payoffs)
    )
    if len(arrays) == 1 and first.size and all(_is_pair(cell) for cell in arrays[0].ravel()):
        arrays = tuple([[cell[side] for cell in row] for row in arrays[0]] for side in (0, 1))
    players = [axis.name for axis in first.axes]
    return arrays, None if None in players else players, [list(axis) for axis in first.axes]


def _is_pair(cell: object) -> bool:
    return isinstance(cell, tuple | list) and len(cell) == 2


def _in_order_of(first: Any, frame: Any, player: int) -> Any:
    names = [axis.name for axis in first.axes]
    theirs = [axis.name for axis in frame.axes]
    # An axis that is named after a player belongs to that player, wherever it stands.
    crossed = any(name is not None and name == theirs[1 - i] for i, name in enumerate(names))
    if crossed and names[0] != names[1] and theirs[0] != theirs[1]:
        frame = frame.T if frame.dtypes.nunique() == 1 else frame.astype(object).T
    for axis, (wanted, given) in enumerate(zip(first.axes, frame.axes, strict=True)):
        if wanted.equals(given):
            continue
        if not (wanted.is_unique and given.is_unique and set(wanted) == set(given)):
            raise ValueError(
                f"the {('row', 'column')[axis]} labels of player {player} do not match the first "
                f"DataFrame's; use the same labels, or pass .to_numpy() to go by position"
            )
        frame = frame.reindex(wanted, axis=axis)
    # Casting mixed columns to one dtype would round large integers.
    return frame.to_numpy(dtype=None if frame.dtypes.nunique() == 1 else object)
