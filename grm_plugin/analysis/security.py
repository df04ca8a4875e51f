"""Security levels (von Neumann, 1928): each player's zero-sum game against all the others."""

from __future__ import annotations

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
from grm_plugin.search.solution import COLUMNS, ROUNDING_UNDONE, Solution, frame_rows
from grm_plugin.tables.exact import make_exact, unverified, weights_in_use
from grm_plugin.tables.solve import SUPPORT_TOLERANCE, first_equilibrium

from .bounds import rounded_product

# Exact weights for a wider mixture take many seconds, in one step that no time limit can stop.
_WIDEST_EXACT = 300


@dataclass(frozen=True, eq=False, repr=False)
class Maxmin(Shown):
    """What each player can guarantee, and how. The `profile` need not be an equilibrium.

    Attributes
    ----------
    values, profile
        For each player, what their strategy earns at least, and that strategy, in Fractions.
    converged, exact
        No strategy guarantees more by over 1e-10 of the payoff scale; and none more at all.
    methods
        For each player, the stage that produced the strategy.
    rounding_undone, title, players, strategies
        As in a `Solution`.
    """

    values: tuple[Fraction, ...]
    profile: Profile
    converged: bool
    exact: bool
    methods: tuple[str, ...]
    rounding_undone: bool
    title: str
    players: tuple[str, ...]
    strategies: tuple[tuple[str, ...], ...]

    def to_frame(self) -> Any:
        """Return a pandas DataFrame of player, strategy and probability, which is a float."""
        return new_frame(COLUMNS, frame_rows(self))

    def _headline(self) -> str:
        line = "What each player can guarantee, whatever the others do"
        if not self.exact:
            line = (
                f"{line}, within tolerance" if self.converged else f"NOT CONVERGED. {line}, so far"
            )
        return f"{line}; found by {' and '.join(dict.fromkeys(self.methods))}"

    def _sections(self, full: bool) -> list[Section]:
        figures = self.players, self.strategies, self.profile, self.values
        table = profile_table(*figures, full, "security level")
        notes = [ROUNDING_UNDONE] * self.rounding_undone
        return [*heading(self.title), self._headline(), *notes, *table]

    def __repr__(self) -> str:
        figures = f"values={brief_vector(self.values)}, profile={brief(self.profile)}"
        return f"Maxmin({figures}, converged={self.converged})"


def security_levels(meant: Meant, clock: Clock) -> Maxmin:
    game = meant.game
    values, answers = zip(
        *(_level(game, own, clock) for own in range(len(game.shape))), strict=True
    )
    profile, methods = zip(*((each.profile[0], each.method) for each in answers), strict=True)
    converged = all(each.converged for each in answers)
    exact = not any(each.regret for each in answers)
    labels = game.title, game.players, game.strategies
    return Maxmin(values, profile, converged, exact, methods, meant.rounding_undone, *labels)


def _level(game: Game, player: int, clock: Clock) -> tuple[Fraction, Solution]:
    own = (game.payoffs if has_exact_floats(game, player) else game.exact_payoffs)[player]
    against_all = Game(by_own_strategy(own, player))
    rough = first_equilibrium(against_all, Options(clock, SUPPORT_TOLERANCE))
    if min(len(weights_in_use(against_all, each)) for each in rough.profile) <= _WIDEST_EXACT:
        found = make_exact(against_all, rough, SUPPORT_TOLERANCE, clock)
    else:
        found = unverified(rough, SUPPORT_TOLERANCE)
    if not found.regret:
        return found.payoffs[0], found
    values, errors = rounded_product(found.profile[0].astype(float), against_all.payoffs[0])
    return Fraction((values - errors).min()), found
