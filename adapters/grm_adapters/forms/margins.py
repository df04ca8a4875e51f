"""Last rows and columns that sum up the payoffs, and are no strategies."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from .notes import Doubt
from .payoffs import Floats, Objects, to_floats

_WEIGHTS = r"prob(s|abilit(y|ies))?|weights?|frequency|(optimal|mixed) (strategy|mix)"
_MARGIN = (
    rf"{_WEIGHTS}|total[se]?|sums?|average|avg|mean|overall|all|(m(ax|in)i?){{1,2}}(mum|ma)?"
    r"|value of( the)? game|expected|win rate"
)
_LINE, _FILLER = "(rows?|col(umn)?s?)", "grand|of|the|payoffs?|value|profit|score|utility"
_NAMES_A_MARGIN = re.compile(rf"(?i)\W*+(({_LINE}|{_FILLER}|{_LINE}?({_MARGIN}))(\b\W*+|_))+")
_HINTS_AT_ONE = re.compile(
    rf"(?i)(\b|_){_LINE}?({_MARGIN}|worst|best|summe|gesamt|somme|suma|Σ)(\b|_)"
)
# Such a name does not say what the line should hold, so it cannot be checked.
_MAY_BE_ONE = re.compile(
    r"[pq]\*?|[pP]r?\(.*|E[\[(].*|(?i:e(m?v|u|xp\b.*)|value|utility|payoff|mix)"
)


def strategy_counts(
    labels: Sequence[Sequence[str]],
    filled: Objects,
    read: Callable[[list[list[int]], bool | None], Objects],
    notes: list[str],
    refusal: Callable[[int, int, str], ValueError],
) -> list[int]:
    """Return the shape without the margins. One that disagrees with the cells could be a strategy.

    `read` returns the numbers in some rows and columns, by player, and is told if they are single.
    `refusal` makes the error for an axis, a position on it and a cause.
    """
    shape, margins, wrong = list(filled.shape), [], []
    for axis, own in enumerate(labels):
        while (k := shape[axis] - 1) and own and _HINTS_AT_ONE.search(own[k]):
            shape[axis] = k
            margins.append((axis, k, own[k]))
        first, last = (own[0], own[shape[axis] - 1]) if own and shape[axis] > 2 else ("", "")
        for found in filter(None, [_NAMES_A_MARGIN.fullmatch(first), _MAY_BE_ONE.fullmatch(last)]):
            notes.append(Doubt(f"{found[0]!r:.40} is read as a strategy; cut it if it is none."))
    if not margins:
        return shape
    inner = [list(range(size)) for size in shape]
    table = _floats(read(inner, None))
    for axis, k, label in margins:
        spans, given = [[k], [k]], filled.take(k, axis)[: shape[1 - axis]]
        spans[1 - axis] = np.flatnonzero(given).tolist()
        lines = np.moveaxis(table, axis, 0)
        if given.any() and not _sums_up(read(spans, table.shape[2] == 1), lines, given, label):
            wrong.append(label)
    if not wrong:
        dropped = ", ".join(f"{label!r:.40}" for *_, label in margins)
        notes.append(f"Dropped as margins, which agree with the payoffs: {dropped}.")
        return shape
    for axis, k, label in margins:
        # Of only two strategies, the second may well be "Mean" or "Max".
        if _NAMES_A_MARGIN.fullmatch(label) and filled.shape[axis] > 2:
            cause = f"{wrong[0]!r:.40} is named like a margin, but is no sum, mean, least or most"
            raise refusal(axis, k, cause)
    return list(filled.shape)


def _floats(numbers: Objects) -> Floats:
    return to_floats(numbers, "the table").astype(float)


def _sums_up(written: Objects, table: Floats, filled: Objects, label: str) -> bool:
    """Check a last row, whose `filled` cells are `written`. Means and weights may be rounded."""
    margin = _floats(written).reshape(-1, written.shape[2])
    places = np.reshape([len(str(own).partition(".")[2]) for own in written.flat], margin.shape)
    rounding = np.where(places, 10.0**-places, 0.5 * (np.abs(margin) >= 10)).max(axis=1)
    if re.search(f"(?i){_WEIGHTS}", label):
        off = min(abs(margin.sum() - whole) for whole in (1, 100))
        return bool(margin.min() >= 0 and off <= rounding.sum() / 2 + 1e-9)
    summaries = [(table.min(0), 0), (table.max(0), 0), (table.sum(0), 0), (table.mean(0), rounding)]
    if len(table) == table.shape[1] > 1:
        # Win rates are summed without the diagonal.
        total = table.sum(0) - table.diagonal().T
        summaries += [(total, 0), (total / (len(table) - 1), rounding)]
    lines = [
        (own[filled], slack + 1e-9 * abs(table).max())
        for each, slack in summaries
        for own in each.T
    ]
    return all(any(all(abs(own - b) <= slack) for b, slack in lines) for own in margin.T)
