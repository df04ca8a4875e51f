"""Notes on dominated play. They have no say in a verdict, since an equilibrium may have some."""

import time
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from grm_adapters import Behavior, Floats, Game, Ints, Profile, StrategicGame, Tree, as_game
from grm_adapters.forms.behaviors import as_behavior
from grm_adapters.forms.compact import has_table_at_hand
from grm_adapters.libraries.answers import is_behavior, unwrap_behavior

from .belief_judge import BeliefJudge
from .dominance import improving_shift, is_plainly_undominated
from .measurement import Measurement, simplex_slack, who

# Of a wider mixture, a note names the likeliest strategies.
_MOST_NAMED = 20
_MEANINGS = {"strictly": "always earns more", "weakly": "never earns less, and sometimes more"}


class Remarks:
    """`form` is what the profiles are judged in. It may be the strategic form of the `tree`."""

    def __init__(
        self, form: StrategicGame | Tree, tree: Tree | None, tol: float, seconds: float
    ) -> None:
        self._form, self._tree, self._tol, self._seconds_left = form, tree, tol, seconds
        self._shifts: dict[tuple[int, bytes], tuple[Floats, str] | None] = {}
        self.out_of_time = False

    def on(self, given: Any, found: Measurement) -> tuple[str, ...]:
        notes: list[str] = []
        if behavior := self._behavior(given, found):
            notes += self._belief_judge.dominated_actions(behavior, self._tol)
        if self._table:
            started = time.monotonic()
            try:
                notes += self._on_strategies(
                    self._table, found.profile, started + self._seconds_left
                )
            except TimeoutError:
                self.out_of_time = True
            self._seconds_left -= time.monotonic() - started
        return tuple(notes)

    def _behavior(self, given: Any, found: Measurement) -> Behavior | None:
        tree = self._tree
        if self._form is tree:
            measured: Behavior = found.profile
            return measured
        if tree and tree.has_perfect_recall and is_behavior(given, tree):
            return as_behavior(tree, unwrap_behavior(given), simplex_slack(self._tol))
        return None

    @cached_property
    def _belief_judge(self) -> BeliefJudge:
        assert self._tree
        return BeliefJudge(self._tree)

    @cached_property
    def _table(self) -> Game | None:
        form = self._form
        if isinstance(form, Tree) or len(form.shape) != 2:
            return None
        return as_game(form) if has_table_at_hand(form) else None

    def _on_strategies(self, game: Game, profile: Profile, deadline: float) -> Iterator[str]:
        for player, own in enumerate(profile):
            used = np.flatnonzero(own > min(self._tol, own.max() / 2))
            if (key := (player, used.tobytes())) not in self._shifts:
                plain = is_plainly_undominated(game, profile, player)
                self._shifts[key] = None if plain else _strongest(game, player, used, deadline)
            if found := self._shifts[key]:
                shift, how = found
                better = own + shift * (own[shift < 0] / -shift[shift < 0]).min()
                yield (
                    f"the strategy of {who(game, player)} is {how} dominated by "
                    f"{_mixture(game.strategies[player], better)}: that {_MEANINGS[how]}"
                )


def _strongest(game: Game, player: int, used: Ints, deadline: float) -> tuple[Floats, str] | None:
    if (weak := improving_shift(game, player, used, deadline)) is None:
        return None
    strict = improving_shift(game, player, used, deadline, strictly=True)
    return (weak, "weakly") if strict is None else (strict, "strictly")


def _mixture(labels: tuple[str, ...], weights: Floats) -> str:
    used = np.flatnonzero(weights.round(12) > 0)
    if len(used) == 1:
        return f"strategy {labels[used[0]]}"
    named = np.sort(used[np.argsort(-weights[used], kind="stable")[:_MOST_NAMED]])
    more = f", and {len(used) - len(named)} more" * (len(named) < len(used))
    return "the mixture of " + ", ".join(f"{labels[j]} ({weights[j]:.10g})" for j in named) + more
