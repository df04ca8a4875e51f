"""Rounds of removal in which mixtures dominate too."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Game, Ints
from grm_adapters.forms.game import has_exact_floats, whole_payoffs
from grm_adapters.forms.payoffs import by_own_strategy
from grm_plugin.runtime.clock import Clock
from grm_plugin.tables.dominance import Elimination

from .mixtures import Belief, Rivals


class ExactElimination(Elimination):
    def __init__(self, game: Game, weak: bool, mixed: bool, clock: Clock) -> None:
        tables = [_in_exact_order(game, player) for player in range(len(game.shape))]
        super().__init__(tables, "weak" if weak else "strict")
        self._game, self._weak, self._mixed, self._clock = game, weak, mixed, clock
        # For a player and a strategy: it stays undominated for as long as these cells are left.
        self._proofs: dict[tuple[int, int], Ints] = {}

    def _strike(self, player: int, kept: list[Ints], rows: NDArray[Any]) -> Iterator[int]:
        self._clock.status = f"round {self.round}, {len(self.removals):,} removed"
        yield from super()._strike(player, kept, rows)
        if self._mixed:
            self._strike_by_mixtures(player, kept, rows)

    def _strike_by_mixtures(self, player: int, kept: list[Ints], rows: NDArray[Any]) -> None:
        """Of strategies that pay alike one stands for all, since no belief can part them."""
        alike: dict[bytes, list[int]] = {}
        for j in np.flatnonzero(self.alive[player][kept[player]]).tolist():
            alike.setdefault(rows[j].tobytes(), []).append(j)
        groups = list(alike.values())
        firsts = [group[0] for group in groups]
        in_doubt = ~self._plainly_undominated(rows[firsts])
        if not in_doubt.any():
            return
        own, positions = kept[player][firsts], np.ravel_multi_index(np.ix_(*kept), self._game.shape)
        cells = by_own_strategy(np.asarray(positions), player)[firsts]
        rivals = Rivals(self._game, player, cells, self._weak, self._clock)
        in_doubt[in_doubt] = ~rivals.plain_best_responses(np.flatnonzero(in_doubt))
        for j in np.flatnonzero(in_doubt).tolist():
            proof = self._proofs.get((player, own[j]))
            if proof is not None and np.isin(proof, cells[j]).all():
                continue
            if isinstance(found := rivals.contest(j), Belief):
                for best in found.best_responses:
                    self._proofs[player, own[best]] = cells[best, found.columns]
            else:
                for strategy in kept[player][groups[j]]:
                    self._remove(player, strategy, {int(own[i]): top for i, top in found.items()})


def _in_exact_order(game: Game, player: int) -> NDArray[Any]:
    """Return numbers that compare as a player's exact payoffs do, and as fast as floats."""
    if has_exact_floats(game, player):
        return game.payoffs[player]
    # The floats are nearly in order, which the second sort makes use of.
    exact, order = whole_payoffs(game, player)[0].ravel(), np.argsort(game.payoffs[player], None)
    order = order[np.argsort(exact[order], kind="stable")]
    ranks = np.empty(len(order), dtype=np.int64)
    ranks[order] = np.cumsum(np.append(False, exact[order[1:]] != exact[order[:-1]]))
    return ranks.reshape(game.shape)
