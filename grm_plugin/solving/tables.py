"""One checked equilibrium: GRM leads, a finish sharpens its best point, restarts do the rest."""

from grm_adapters import Game
from grm_adapters.forms.payoffs import Floats
from grm_plugin.runtime.clock import Clock

from .finishes.exact import make_exact, require_two_players
from .outliers import solve_at_any_scale
from .problem import Problem
from .solution import Solution


def solve_quietly(
    game: Game,
    tol: float,
    start: Floats | None,
    seed: int,
    timeout: float,
    exact: bool = False,
    lead: int | None = None,
    progress: bool = False,
) -> Solution:
    if exact:
        require_two_players(game)
    with Clock(timeout, progress) as clock:
        # Exact arithmetic only needs the floats to show the support.
        problem = Problem(game, 1e-10 if exact else tol)
        solution = solve_at_any_scale(problem, start, lead, seed, clock)
        return make_exact(game, solution, tol, clock) if exact else solution
