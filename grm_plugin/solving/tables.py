"""One checked equilibrium: GRM leads, a finish sharpens its best point, restarts do the rest."""

from grm_adapters import Game

from .finishes.exact import make_exact, require_two_players
from .options import Options
from .outliers import solve_at_any_scale
from .problem import Problem
from .solution import Solution

# Exact arithmetic only needs the floats to show the support.
SUPPORT_TOLERANCE = 1e-10


def solve_table(game: Game, tol: float, exact: bool, options: Options) -> Solution:
    """The arguments have been checked, and nothing is warned of."""
    if exact:
        require_two_players(game)
    solution = solve_at_any_scale(Problem(game, SUPPORT_TOLERANCE if exact else tol), options)
    return make_exact(game, solution, tol, options.clock) if exact else solution
