"""An answer in floats made exact, for any form and any number of players."""

import functools

from grm_adapters import Game, GameTooLargeError, NetworkGame, StrategicGame, as_game
from grm_adapters.forms.compact import has_small_table, size_text
from grm_adapters.forms.network import exact_sums
from grm_adapters.forms.rounding import as_meant
from grm_adapters.support.limits import is_within_limits
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import make_exact, unverified
from grm_plugin.tables.rational_weights import in_fractions

from .by_type import ByType, has_two_owners


class ExactAnswers:
    """Made before a search, to refuse what could not be made exact after it."""

    def __init__(self, form: StrategicGame, options: Options) -> None:
        self._options, self._by_type = options, ByType(form) if has_two_owners(form) else None
        if not (isinstance(form, Game) or self._by_type or is_within_limits(form.shape)):
            raise GameTooLargeError(
                f"an exact answer needs the whole table, which is too large for "
                f"{size_text(form.shape)}; leave exact out"
            )
        self._form = form

    @functools.cached_property
    def _table(self) -> Game:
        """Rounded sums would turn a network's linear equations into ones with irrational roots."""
        form = self._form
        if isinstance(form, NetworkGame) and len(form.shape) > 2 and has_small_table(form):
            return Game(*exact_sums(form))
        return as_game(form)

    def beside(self, found: Solution) -> Solution | None:
        """None means that it is irrational. Out of time, the floats are returned as Fractions."""
        clock, tol = self._options.clock, self._options.tol
        if found.profile[0].dtype == object:
            return found
        try:
            clock.check()
            if self._by_type:
                return self._by_type.made_exact(found, self._options)
            game = as_meant(as_game(self._form)).game if found.rounding_undone else self._table
            if len(game.shape) == 2:
                return make_exact(game, found, tol, clock)
            exact = in_fractions(game, found, clock)
            return exact if exact or found.converged else unverified(found, tol)
        except OutOfTime:
            return unverified(found, tol)

    def or_floats(self, found: Solution) -> Solution:
        exact = self.beside(found)
        return exact if exact and not (exact.regret or exact.moved) else found
