"""One checked equilibrium: GRM leads, a finish sharpens its best point, restarts do the rest."""

from grm_adapters import Game
from grm_adapters.forms.game import exact_floats
from grm_adapters.forms.labels import given_labels
from grm_plugin.search.options import Options
from grm_plugin.search.solution import Solution

from .exact import make_exact, require_two_players
from .outliers import solve_at_any_scale
from .problem import Problem
from .restarts.small_games import is_small, solve_block

# Exact arithmetic only needs the floats to show the support.
SUPPORT_TOLERANCE = 1e-10


def solve_table(game: Game, tol: float, exact: bool, options: Options) -> Solution:
    """The arguments have been checked, and nothing is warned of."""
    if exact:
        require_two_players(game)
    solution, sought = None, SUPPORT_TOLERANCE if exact else tol
    if options.start is None and is_small(game.shape) and (table := exact_floats(game)) is not None:
        labels = [given_labels(game)]
        (solution,) = solve_block(table[None], labels, sought, options.seed, options.lead)
    solution = solution or solve_at_any_scale(Problem(game, sought), options)
    return make_exact(game, solution, tol, options.clock) if exact else solution
