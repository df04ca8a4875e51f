"""Games listed with one row an outcome: each player's strategy, then each player's payoff."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.owners import PAYOFF_WORD, owners, words
from grm_adapters.support.limits import check_shape

MOST_COLUMNS = 128


class Columns(NamedTuple):
    """Where each player's strategy and payoff stand. One payoff for two players is zero-sum."""

    strategies: list[int]
    payoffs: list[int]


def split_columns(header: Sequence[str]) -> Columns | None:
    """Return the columns' roles, if a table this wide can list outcomes."""
    width = len(header)
    players = 2 if width == 3 else width // 2
    if width % 2 and width != 3:
        return None
    choosing, paying = list(range(players)), list(range(players, width))
    if is_saved_header(header):
        return Columns(choosing, paying)
    named = list(itertools.compress(range(width), _name_payoffs(header, header)))
    if len(named) == len(paying):
        choosing, paying = [j for j in range(width) if j not in named], named
    choosing.sort(key=lambda j: not words(header[j]) & {"row", "rows"})
    seats = owners([header[j] for j in paying], [header[j] for j in choosing])
    if seats and len(paying) == players:
        paying = [paying[seats.index(player)] for player in range(players)]
    return Columns(choosing[::-1] if seats == [1] else choosing, paying)


def _name_payoffs(names: Sequence[str], players: Sequence[str]) -> list[bool]:
    """As "profit" does, or "Ann years" beside "Ann"."""
    known = list(filter(None, map(words, players)))
    return [
        bool(PAYOFF_WORD.search(name)) or any(player < own for player in known)
        for name, own in zip(names, map(words, names), strict=True)
    ]


def is_saved_header(header: Sequence[str]) -> bool:
    half = len(header) // 2
    return half > 0 and [f"{player} payoff" for player in header[:half]] == list(header[half:])


def lists_outcomes(
    header: Sequence[str],
    rows: Sequence[Sequence[Any]],
    columns: Columns,
    is_number: Callable[[Any], bool],
) -> bool:
    """Tell outcomes, even with one missing or repeated, from a matrix with labelled columns."""
    choosing, paying = ([header[j] for j in own] for own in columns)
    if not any(is_number(row[j]) for row in rows[:20] for j in columns.payoffs):
        return False
    if len(choosing) == 1 or is_saved_header(header):
        return is_saved_header(header)
    hinted = all(_name_payoffs(paying, choosing))
    first, *others = sorted(columns.strategies)
    sizes = [len({row[j] for row in rows} - {""}) for j in (first, *others)]
    if any(not any(is_number(row[j]) for row in rows) for j in others):
        # One name down the first column is more likely the row player's.
        return hinted or sizes[0] > 1
    if any(map(PAYOFF_WORD.search, choosing)):
        return False
    outcomes = len({tuple(row[j] for j in columns.strategies) for row in rows})
    if hinted:
        # Among other columns, one named like a payoff may be a strategy, such as u for up.
        is_last = min(columns.payoffs) > others[-1] and bool(PAYOFF_WORD.search(paying[-1]))
        return (is_last or sizes[0] < len(rows)) and math.prod(sizes) <= 2 * outcomes
    named = not any(is_number(row[first]) for row in rows)
    return min(sizes) > 1 and math.prod(sizes) == outcomes == len(rows) and (named or outcomes > 5)


def game_from_outcomes(
    choices: Sequence[tuple[str, ...]],
    payoffs: Sequence[Sequence[Any]],
    players: Sequence[str] | None,
    place: Callable[[int], str],
    strategies: Sequence[Sequence[str]] | None = None,
) -> Game:
    """`place` names a row for an error. Strategies come in the order in which they first appear."""
    if strategies is None:
        strategies = [list(dict.fromkeys(own)) for own in zip(*choices, strict=True)]
        listed_in_order = all(map(tuple.__eq__, choices, itertools.product(*strategies)))
        if not listed_in_order:
            strategies = [sorted(own, key=int) if _are_ids(own) else own for own in strategies]
    seen: dict[tuple[str, ...], int] = {}
    for number, choice in enumerate(choices):
        if (first := seen.setdefault(choice, number)) != number:
            raise ValueError(
                f"{place(number)}: the outcome ({', '.join(choice):.80}) is repeated from "
                f"{place(first)}; keep one row for it"
            )
    shape = list(map(len, strategies))
    if len(seen) < math.prod(shape):
        missing = next(each for each in itertools.product(*strategies) if each not in seen)
        raise ValueError(
            f"{place(len(choices) - 1)}: the outcome ({', '.join(missing):.80}) is missing; add a "
            f"row for it, and check the spelling of the strategies"
        )
    check_shape(shape)
    table = np.array([payoffs[seen[each]] for each in itertools.product(*strategies)], dtype=object)
    return Game(*table.T.reshape(-1, *shape), players=players, strategies=strategies)


def _are_ids(labels: Sequence[str]) -> bool:
    return all(re.fullmatch("[0-9]{1,18}", label) for label in labels)
