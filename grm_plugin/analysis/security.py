"""Security levels (von Neumann, 1928): each player's zero-sum game against all the others."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from grm_adapters import Game, Profile
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.game import has_exact_floats
from grm_adapters.forms.payoffs import by_own_strategy
from grm_adapters.forms.rounding import Meant
from grm_adapters.forms.showing.brief import brief, brief_vector
from grm_adapters.forms.showing.sections import Section, Shown, heading
from grm_adapters.forms.showing.strategy_tables import profile_table
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import COLUMNS, ROUNDING_UNDONE, frame_rows
from grm_plugin.tables.exact import scaled_values
from grm_plugin.tables.solve import SUPPORT_TOLERANCE, one_equilibrium

_UNFINISHED = "NOT CONVERGED: time ran out. These are guaranteed, but more may be."


@dataclass(frozen=True, eq=False, repr=False)
class Maxmin(Shown):
    """What each player can guarantee, and how. The `profile` need not be an equilibrium.

    Attributes
    ----------
    values, profile
        For each player, the least that their strategy earns, and that strategy, in Fractions.
    converged
        It is proved that no strategy guarantees more.
    methods
        For each player, the stage that produced the strategy.
    rounding_undone, title, players, strategies
        As in a `Solution`.
    """

    values: tuple[Fraction, ...]
    profile: Profile
    converged: bool
    methods: tuple[str, ...]
    rounding_undone: bool
    title: str
    players: tuple[str, ...]
    strategies: tuple[tuple[str, ...], ...]

    def to_frame(self) -> Any:
        """Return a pandas DataFrame of player, strategy and probability, which is a float."""
        return new_frame(COLUMNS, frame_rows(self))

    def _sections(self, full: bool) -> list[Section]:
        found_by = " and ".join(dict.fromkeys(self.methods))
        line = f"What each player can guarantee, whatever the others do; found by {found_by}"
        notes = [_UNFINISHED] * (not self.converged) + [ROUNDING_UNDONE] * self.rounding_undone
        figures = self.players, self.strategies, self.profile, self.values
        return [
            *heading(self.title),
            line,
            *notes,
            *profile_table(*figures, full, "security level"),
        ]

    def __repr__(self) -> str:
        figures = f"values={brief_vector(self.values)}, profile={brief(self.profile)}"
        return f"Maxmin({figures}, converged={self.converged})"


def security_levels(meant: Meant, clock: Clock) -> Maxmin:
    game, values, answers = meant.game, [], []
    for player in range(len(game.shape)):
        own = (game.payoffs if has_exact_floats(game, player) else game.exact_payoffs)[player]
        against_all = Game(by_own_strategy(own, player))
        answers.append(
            found := one_equilibrium(against_all, True, Options(clock, SUPPORT_TOLERANCE))
        )
        if found.regret:
            takings, mass = scaled_values(against_all, 1, found.profile[0], Clock(math.inf))
            values.append(-Fraction(max(takings), mass))
        else:
            values.append(found.payoffs[0])
    profile, methods = zip(*((each.profile[0], each.method) for each in answers), strict=True)
    converged = not any(each.regret for each in answers)
    labels = game.title, game.players, game.strategies
    return Maxmin(tuple(values), profile, converged, methods, meant.rounding_undone, *labels)
