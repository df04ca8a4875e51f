"""A game of like players, whose payoffs depend on how many choose each strategy."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from grm_adapters.support.arguments import warn_caller, whole
from grm_adapters.support.limits import check_cells, readable
from grm_adapters.support.parallel import progress_bar

from . import labels
from .compact import CompactGame, size_text
from .counts import all_counts, number_of_counts, successors
from .matching import Labels, in_order
from .payoffs import Floats, Ints, Nested, as_array, to_floats
from .scale import scale_of
from .showing.numbers import Numerals
from .showing.payoff_tables import BEST_RESPONSE, corner
from .showing.sections import Section, counted, cut_short

# Answers are checked this many at a time: one by one would take as long as the calls themselves.
_BATCH = 1024
# Beyond this many of both players and strategies, even the number of rows takes long to work out.
_HOPELESS = 200


class SymmetricGame(CompactGame):
    """An immutable game in which only the numbers who choose each strategy matter.

    Parameters
    ----------
    players, strategies
        How many there are, or their labels.
    payoffs
        ``payoffs(others)`` returns each strategy's payoff when ``others[j]`` of the other players
        choose strategy j. It is called once for every such array, now, and is not kept. A Series
        is matched by label.
    title, description
        Free text.

    Attributes
    ----------
    others, payoffs
        Read-only arrays with a row for each call: what it was given, and what it returned.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.SymmetricGame(500, ["help", "wait"], lambda others: [0.8, others[0] > 0])
    SymmetricGame(500 players with 2 strategies)
    """

    def __init__(
        self,
        players: int | Iterable[object],
        strategies: int | Iterable[object],
        payoffs: Callable[[Ints], Nested],
        *,
        title: str = "",
        description: str = "",
    ) -> None:
        if not callable(payoffs):
            raise TypeError(
                f"payoffs must be a function of how many others choose each strategy, got "
                f"{type(payoffs).__name__}"
            )
        count, names = _count_and_labels(_not_group_sizes(players), "players")
        size, choices = _count_and_labels(strategies, "strategies")
        cause = f"{readable(count)} like players with {readable(size)} strategies make at least "
        check_cells(count * size, cause)
        fewer = min(size, _HOPELESS) if count > _HOPELESS else size
        check_cells(size * number_of_counts(count - 1, fewer), cause)
        table = _tabulated(payoffs, all_counts(count - 1, size), axes := {-1: choices})
        if table.max() / 2 - table.min() / 2 > np.finfo(float).max / 2:
            raise ValueError("the payoffs span more than a float holds; scale them down")
        names = names or labels.numbered_players(count)
        choices = axes[-1] or labels.numbered(size)
        state = {"players": names, "strategies": (choices,) * count, "shape": (size,) * count}
        texts = {"title": str(title), "description": str(description)}
        self.__setstate__(state | texts | {"_stored": table})

    @property
    def payoffs(self) -> Floats:
        table: Floats = vars(self)["_stored"]
        return table

    @cached_property
    def others(self) -> Ints:
        counts = all_counts(len(self.shape) - 1, self.shape[0])
        counts.flags.writeable = False
        return counts

    @cached_property
    def payoff_ranges(self) -> tuple[float, ...]:
        """Each player's highest payoff less their lowest."""
        return (float(np.ptp(self.payoffs)),) * len(self.shape)

    def _arrays(self) -> list[Any]:
        return [self.payoffs]

    def _can_cancel(self) -> bool:
        ordinary = scale_of(self.payoffs, 1).ordinary
        return ordinary.has_outliers_both_ways(self.payoffs.min(), self.payoffs.max())

    def _expanded(self) -> Floats:
        players, size = len(self.shape), self.shape[0]
        rows, step = np.array(0), successors(max(players - 2, 0), size)
        for _ in range(players - 1):
            rows = step[rows]
        last = self.payoffs[rows]
        return np.stack([np.moveaxis(last, -1, player) for player in range(players)])

    def _sections(self, full: bool) -> list[Section]:
        (height, width), numerals = corner(self.payoffs.shape, full), Numerals(full)
        names = self.strategies[0]
        rows = [["the others play (how many)", *names[:width]]]
        for counts, paid in zip(self.others[:height], self.payoffs[:height], strict=True):
            others = ", ".join(f"{names[j]} ({counts[j]:,})" for j in np.flatnonzero(counts))
            marks = np.where(paid == paid.max(), BEST_RESPONSE, "")
            rows.append(
                [others or "-", *(numerals.payoff(paid[j]) + marks[j] for j in range(width))]
            )
        key = f"{size_text(self.shape)}. What each strategy pays; {BEST_RESPONSE} marks the best."
        part = f"{height} of {len(self.payoffs):,} rows and {width} of {len(names):,} strategies"
        cut = [cut_short(part)] if (height, width) != self.payoffs.shape else []
        return [*self._heading(), key, rows, *numerals.notes(), *cut]


def _not_group_sizes(players: Any) -> Any:
    """Numbers that do not count up from 0 or 1 may be meant as the sizes of groups."""
    if not isinstance(players, Iterable) or isinstance(players, str | dict):
        return players
    given = list(players)
    are_numbers = all(isinstance(each, Integral) for each in given)
    if are_numbers and given not in (list(range(len(given))), list(range(1, len(given) + 1))):
        advice = (
            f"a list for players holds their labels, so {reprlib.repr(list(map(int, given)))} is "
            f"{counted(len(given), 'player')}. If all are alike, give their number; for groups "
            f"that differ, use a NetworkGame or a Game. If these are labels, give them as text"
        )
        if len(set(given)) < len(given):
            raise ValueError(advice)
        warn_caller(advice)
    return given


def _count_and_labels(given: Any, what: str) -> tuple[int, tuple[str, ...]]:
    if not isinstance(given, Iterable):
        return whole(given, what), ()
    names = labels.checked(given, None, what)
    return len(names), names


def _tabulated(payoffs: Callable[[Ints], Any], counts: Ints, axes: dict[int, Labels]) -> Floats:
    table = np.empty(counts.shape)
    with progress_bar(True, total=len(counts), unit="call") as bar:
        for first in range(0, len(counts), _BATCH):
            batch, answers = counts[first : first + _BATCH], list[Any]()
            # The function may write to its argument, or hand back one array every time.
            for others in batch.copy():
                try:
                    answer = payoffs(others)
                    if isinstance(answer, np.ndarray | list):
                        answer = answer.copy()
                    elif not isinstance(answer, tuple):
                        answer = in_order(answer, axes, "the payoffs")
                except Exception as error:
                    error.add_note(f"It came from payoffs({batch[len(answers)].tolist()}).")
                    raise
                answers.append(answer)
            try:
                table[first : first + _BATCH] = _as_floats(answers, batch.shape)
            except (TypeError, ValueError):
                table[first : first + _BATCH] = list(map(_checked_answer, answers, batch))
            bar.update(len(batch))
    return table


def _as_floats(answers: Any, shape: tuple[int, ...]) -> Floats:
    floats = to_floats(as_array(answers, ""), "").astype(float)
    if floats.shape != shape or not np.isfinite(floats).all():
        raise ValueError
    return floats


def _checked_answer(answer: Any, others: Ints) -> Floats:
    try:
        return _as_floats(answer, others.shape)
    except (TypeError, ValueError):
        raise ValueError(
            f"payoffs({others.tolist()}) returned {answer!r:.80}; return {len(others)} finite "
            f"numbers, one for each strategy"
        ) from None
