"""All that a worked solution says about a table."""

from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Profile
from grm_adapters.forms.conditioning import ordinary_ranges
from grm_adapters.forms.game import exact_cells
from grm_adapters.forms.payoffs import by_own_strategy
from grm_adapters.forms.rounding import Meant
from grm_adapters.forms.showing.payoff_tables import shows_whole
from grm_plugin.enumeration.bimatrix.checking import ExactChecks
from grm_plugin.enumeration.exact_answers import ExactAnswers
from grm_plugin.enumeration.listing import Equilibria, with_members
from grm_plugin.enumeration.proved_lists import quick_list_among
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution, is_exact
from grm_plugin.tables.pure import pure_equilibria
from grm_plugin.tables.solve import first_equilibrium

from ..dominance.result import eliminate
from ..security import security_levels

TOLERANCE = 1e-9
# A table full of ties has as many pure equilibria as cells.
MOST_PURE = 1000
# Only ties make the list of a small game take longer, and then it is too long to read.
_LIST_SECONDS = 10.0
# Payoffs in floats count as equal within this share of the ordinary range.
_SAME_PAYOFF = 1e-7


class WorkedTable:
    """`equilibria` has the pure ones first, and `continua` has positions in it."""

    def __init__(self, meant: Meant, seconds: float) -> None:
        """Dominance, the equilibria and the security levels may each take these seconds."""
        self.game = game = meant.game
        self.is_small = shows_whole(game.shape)
        with Clock(seconds, progress=True) as clock:
            self.dominance = eliminate(meant, False, True, clock)
        cells = list(islice(pure_equilibria(game), MOST_PURE + 1))
        self.has_all_pure = len(cells) <= MOST_PURE
        checks = ExactChecks(game)
        self.pure = [checks.cell(cell, Clock(np.inf)) for cell in cells[:MOST_PURE]]
        with Clock(seconds, progress=True) as clock:
            options, kept = Options(clock, TOLERANCE), list(map(np.array, self.dominance.kept))
            briefly = Clock(min(seconds / 2, _LIST_SECONDS))
            if listed := quick_list_among(game, kept, briefly) if self.has_all_pure else None:
                listed = with_members(listed, ExactAnswers(game, options).or_floats)
            others = listed or self.pure or [first_equilibrium(game, options)]
        self.mixed = [each for each in others if each.converged and not _is_pure(each)]
        self.equilibria = self.pure + self.mixed
        self.complete = bool(listed)
        self.continua = _continua(listed, self.equilibria) if listed else []
        with Clock(seconds, progress=True) as clock:
            self.security = security_levels(meant, clock)
        self.in_time = bool(self.dominance.complete and self.equilibria and self.security.converged)

    def prospects(self, profile: Profile, player: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return a player's payoffs against each choice that the others make, and its chance."""
        used = [np.flatnonzero((own > 0) | (other == player)) for other, own in enumerate(profile)]
        game, cells, chances = self.game, np.ix_(*used), np.ones(1, dtype=profile[0].dtype)
        for own in profile[:player] + profile[player + 1 :]:
            chances = np.outer(chances, own[own > 0]).ravel()
        in_floats = chances.dtype == float
        payoffs = game.payoffs[player][cells] if in_floats else exact_cells(game, player, cells)
        return by_own_strategy(payoffs, player), chances

    @cached_property
    def beaten_by(self) -> list[list[int]]:
        """For each equilibrium, those that pay everybody more and are not beaten themselves."""
        slack = _SAME_PAYOFF * np.array(ordinary_ranges(self.game))
        ends = [
            np.array(each.payoffs) + (0 if is_exact(each) else side * slack)
            for side in (-1, 1)
            for each in self.equilibria
        ]
        # Ranks compare as Fractions do, and far faster.
        ranks = [np.unique(own, return_inverse=True)[1] for own in np.transpose(ends)]
        lows, highs = np.split(np.transpose(ranks), 2)
        unbeaten = np.flatnonzero([not (lows > own).all(axis=1).any() for own in highs])
        return [unbeaten[(lows[unbeaten] > own).all(axis=1)].tolist() for own in highs]


def _is_pure(found: Solution) -> bool:
    return all(np.count_nonzero(own) == 1 for own in found.profile)


def _continua(listed: Equilibria, shown: list[Solution]) -> list[list[int]]:
    def weights(found: Solution) -> tuple[Any, ...]:
        return tuple(np.concatenate(found.profile))

    places = {weights(each): place for place, each in enumerate(shown)}
    continua = (map(weights, members) for members in listed.components if members[0].in_continuum)
    return [sorted(places[each] for each in own if each in places) for own in continua]
