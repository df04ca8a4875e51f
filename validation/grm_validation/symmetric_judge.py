"""Regret in a symmetric game. The players need not play alike."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from grm_adapters import Floats, Ints, SymmetricGame
from grm_adapters.forms.counts import (
    all_counts,
    log_multinomials,
    number_of_counts,
    places,
    successors,
)
from grm_adapters.forms.payoffs import as_a_table_reads
from grm_adapters.forms.scale import STRETCH, scale_of
from grm_adapters.support.parallel import stop_if_cancelled

from .compact_judge import CompactJudge, Sums

# A mixed strategy, and how many play it.
_Group = tuple[Floats, int]


class SymmetricJudge(CompactJudge[SymmetricGame]):
    def __init__(self, game: SymmetricGame) -> None:
        super().__init__(game)
        self.scale, self._size = scale_of(game.payoffs, 1), game.shape[0]

    @cached_property
    def margins(self) -> Floats:
        """Each payoff less the best in its row. So measured, floats lose nothing to an offset."""
        payoffs, ordinary = self.game.payoffs, self.scale.ordinary.range
        best = payoffs.max(axis=1, keepdims=True)
        margins: Floats = payoffs - best
        # Beside a huge amount, a decimal and its float differ by enough to matter.
        blurred = (np.abs(best) / STRETCH > ordinary) & (payoffs % 1 != 0)
        if self.scale.has_outliers and (rows := blurred.any(axis=1)).any():
            exact = as_a_table_reads(payoffs, rows)
            margins[rows] = exact - exact.max(axis=1, keepdims=True)
        return margins

    def _sums(self, flat: Floats, likeliest: Ints) -> Sums:
        payoffs, profile = self.game.payoffs, flat.reshape(-1, self._size)
        strategies, members, kinds, numbers = np.unique(profile, True, True, True, axis=0)
        anchors = self._anchors(likeliest)[members]
        # The distance from an anchor matters only where payoffs lie close together.
        fine = [each for each in set(anchors) if self.scale.spacing(each) < self.scale.range]
        best = payoffs.max(axis=1, keepdims=True)
        table = np.hstack([best, self.margins, *(np.abs(payoffs - each) for each in fine)])
        groups = list(zip(strategies, numbers.tolist(), strict=True))
        sums = np.array(list(self._expectations(table, groups)))
        blocks = sums[:, 1:].reshape(len(groups), -1, self._size)
        means, spreads = np.einsum("gbs,gs->gb", blocks, strategies), np.full(len(groups), np.inf)
        for block, anchor in enumerate(fine, 1):
            spreads = np.where(anchors == anchor, means[:, block], spreads)
        kinds = kinds.ravel()
        return Sums(
            blocks[kinds, 0].ravel(),
            (sums[:, 0] + means[:, 0])[kinds],
            np.minimum(spreads[kinds], self.scale.range),
            lambda player: self.scale.at(anchors[kinds[player]], spreads[kinds[player]]),
        )

    def _expectations(self, table: Floats, groups: list[_Group]) -> Iterator[Floats]:
        """Yield the mean row that a player of each group faces, among the players of all.

        Each half shares the work of averaging over the other.
        """
        if len(groups) == 1:
            strategy, number = groups[0]
            yield self._chances(strategy, number - 1) @ table
            return
        halves = groups[: len(groups) // 2], groups[len(groups) // 2 :]
        for kept, averaged in halves, halves[::-1]:
            rest, others = table, sum(number for _, number in groups) - 1
            for strategy, number in averaged:
                for _ in range(number):
                    stop_if_cancelled()
                    others -= 1
                    rows = self._successors[: number_of_counts(others, self._size)]
                    used = np.flatnonzero(strategy)
                    rest = np.einsum("j,rjc->rc", strategy[used], rest.take(rows[:, used], axis=0))
            yield from self._expectations(rest, kept)

    def _chances(self, strategy: Floats, players: int) -> Floats:
        everyone = players == len(self.game.shape) - 1
        counts = self.game.others if everyone else all_counts(players, self._size)
        used = strategy > 0
        logs = log_multinomials(counts) + counts[:, used] @ np.log(strategy[used])
        chances: Floats = np.exp(np.where(counts[:, ~used].any(axis=1), -np.inf, logs))
        return chances / float(chances.sum())

    @cached_property
    def _successors(self) -> Ints:
        return successors(len(self.game.shape) - 2, self._size)

    def _anchors(self, likeliest: Ints) -> Floats:
        chosen, choice, numbers = np.unique(likeliest, return_inverse=True, return_counts=True)
        counts = np.zeros((len(chosen), self._size), np.int64)
        counts[:, chosen] = numbers - np.eye(len(chosen), dtype=np.int64)
        anchors: Floats = self.game.payoffs[places(counts), chosen][choice]
        return anchors
