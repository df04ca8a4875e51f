"""What the removal of dominated strategies returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from grm_adapters import Game, Objects
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.game import subgame, table_sections
from grm_adapters.forms.rounding import Meant
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.showing.payoff_tables import shows_whole
from grm_adapters.forms.showing.sections import Section, Shown, counted, cut_short, heading, named
from grm_adapters.forms.showing.strategy_tables import mixture_text
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.solution import ROUNDING_UNDONE
from grm_plugin.tables.dominance import Mixture

from .elimination import ExactElimination

_COLUMNS = ("round", "player", "strategy", "dominated by")
_ORDER_MATTERS = "Another order of removal may give another result, and equilibria may be lost."
_UNFINISHED = "NOT COMPLETE: time ran out, so more strategies may be dominated."
# All steps of a 20x12 table, which is shown whole, fit. Of more, the first few are shown.
_MOST_STEPS, _FIRST_STEPS = 30, 10


@dataclass(frozen=True)
class Removal:
    """One step. `round` counts from 1, and `player` and `strategy` are indices."""

    round: int
    player: int
    strategy: int
    # Not an array, or the steps would grow with the square of the strategies.
    _weights: tuple[tuple[int, Fraction], ...]
    _size: int = field(repr=False)

    @property
    def by(self) -> Objects:
        """The mixture that dominates: a Fraction for each of the player's original strategies."""
        mixture = np.full(self._size, Fraction(0), dtype=object)
        for strategy, weight in self._weights:
            mixture[strategy] = weight
        return mixture

    def __repr__(self) -> str:
        by = ", ".join(f"{strategy}: {weight}" for strategy, weight in self._weights)
        where = f"round={self.round}, player={self.player}, strategy={self.strategy}"
        return f"Removal({where}, by={{{by}}})"


@dataclass(frozen=True, eq=False, repr=False)
class Dominance(Shown):
    """The strategies that were removed and why, and those that are left.

    Attributes
    ----------
    steps
        A `Removal` for each, by round, player and strategy.
    kept, game
        Each player's surviving indices, and the game among those, with its labels.
    complete
        False if time ran out. The steps still hold, but there may be more.
    weak, mixed
        What was asked for.
    rounding_undone
        Some floats were read as the short decimals or simple fractions that they are within
        rounding of. The other fields then speak of that game.
    """

    steps: tuple[Removal, ...]
    kept: tuple[tuple[int, ...], ...]
    complete: bool
    weak: bool
    mixed: bool
    rounding_undone: bool
    _whole: Game

    @cached_property
    def game(self) -> Game:
        whole = self._whole
        labels = [
            [own[j] for j in kept] for own, kept in zip(whole.strategies, self.kept, strict=True)
        ]
        texts = {name: getattr(whole, name) for name in ("players", "title", "description")}
        return subgame(whole, self.kept, strategies=labels, **texts)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each step, in the game's labels."""
        return new_frame(_COLUMNS, (self._row(step, Numerals(True)) for step in self.steps))

    def _row(self, step: Removal, numerals: Numerals) -> tuple[int, str, str, str]:
        labels = self._whole.strategies[step.player]
        by = mixture_text(labels, dict(step._weights), numerals)
        return step.round, self._whole.players[step.player], labels[step.strategy], by

    def _sections(self, full: bool) -> list[Section]:
        notes, numerals = [ROUNDING_UNDONE] * self.rounding_undone, Numerals(full)
        return [*heading(self._whole.title), *notes, *self._rounds(numerals), *numerals.notes()]

    def _rounds(self, numerals: Numerals) -> Iterator[Section]:
        whole, steps, full = self._whole, self.steps, numerals.full
        how = f"{'weakly' if self.weak else 'strictly'} dominated"
        how += "" if self.mixed else " by a pure strategy"
        if not self.complete:
            yield _UNFINISHED
        if not steps:
            yield from [f"No strategy is {how}."] * self.complete
            return
        rounds = counted(steps[-1].round, "round")
        yield f"Removed as {how}: {len(steps):,} of {sum(whole.shape):,} strategies, in {rounds}."
        yield from [_ORDER_MATTERS] * self.weak
        if is_whole := shows_whole(whole.shape, full):
            yield from table_sections(whole, full, {(s.player, s.strategy): s.round for s in steps})
        shown = steps if full or len(steps) <= _MOST_STEPS else steps[:_FIRST_STEPS]
        yield [_COLUMNS, *(list(map(str, self._row(step, numerals))) for step in shown)]
        if len(shown) < len(steps):
            yield cut_short(f"the first {len(shown)} steps")
        left = (
            named([labels[j] for j in own], is_whole)
            for labels, own in zip(whole.strategies, self.kept, strict=True)
        )
        yield [("player", "strategies left"), *zip(whole.players, left, strict=True)]

    def __repr__(self) -> str:
        before, after = (
            "x".join(map(str, own)) for own in (self._whole.shape, map(len, self.kept))
        )
        return f"Dominance({before} to {after}, weak={self.weak}, complete={self.complete})"


def eliminate(meant: Meant, weak: bool, mixed: bool, clock: Clock) -> Dominance:
    game = meant.game
    elimination = ExactElimination(game, weak, mixed, clock)
    try:
        complete = elimination.finish(clock)
    except OutOfTime:
        complete = False
    steps = tuple(
        Removal(number, player, strategy, _shares(by), game.shape[player])
        for number, player, strategy, by in sorted(elimination.removals)
    )
    kept = tuple(tuple(own.tolist()) for own in elimination.kept)
    return Dominance(steps, kept, complete, weak, mixed, meant.rounding_undone, game)


def _shares(mixture: Mixture) -> tuple[tuple[int, Fraction], ...]:
    total = sum(mixture.values())
    return tuple((j, Fraction(mixture[j], total)) for j in sorted(mixture))
