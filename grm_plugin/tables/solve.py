"""One checked equilibrium of a table, or of any form by way of its table."""

from functools import singledispatch

from grm_adapters import StrategicGame, as_game
from grm_adapters.forms.game import exact_floats
from grm_adapters.forms.labels import given_labels
from grm_plugin.search.base import Options
from grm_plugin.search.driver import solution_of
from grm_plugin.search.solution import Solution

from .exact import make_exact
from .plan import PlannedSearch
from .problem import Problem
from .restarts.small_games import is_small, solve_block

# Exact arithmetic only needs the floats to show the support.
SUPPORT_TOLERANCE = 1e-10


@singledispatch
def first_equilibrium(game: StrategicGame, options: Options) -> Solution:
    """A form that can do without its table registers its own search here. Nothing is warned of."""
    game = as_game(game)
    if options.start is None and options.method is None and is_small(game.shape):
        table, labels = exact_floats(game), given_labels(game)
        if table is not None and (found := solve_block(table[None], [labels], options)[0]):
            return found
    return solution_of(PlannedSearch(Problem(game, options.tol), options))


def one_equilibrium(game: StrategicGame, exact: bool, options: Options) -> Solution:
    if not exact:
        return first_equilibrium(game, options)
    found = first_equilibrium(game := as_game(game), options._replace(tol=SUPPORT_TOLERANCE))
    return make_exact(game, found, options.tol, options.clock)
