"""One checked equilibrium of a game that has no table."""

from grm_adapters import NetworkGame, SymmetricGame
from grm_plugin.runtime.threads import threads_for
from grm_plugin.search.options import Options
from grm_plugin.search.solution import Solution

from .symmetric import SymmetricSearch

# The work is mostly sparse or thin, and gains nothing from more threads than a system of this size.
_ONE_THREAD = 100


def solve_compact(game: NetworkGame | SymmetricGame, tol: float, options: Options) -> Solution:
    """The arguments have been checked, and nothing is warned of."""
    if isinstance(game, SymmetricGame):
        with threads_for(min(len(game.payoffs), _ONE_THREAD)):
            return SymmetricSearch(game, tol, options).run(tol)
    # It loads SciPy.
    from .search import NetworkSearch

    with threads_for(min(sum(game.shape), _ONE_THREAD)):
        return NetworkSearch(game, tol, options).run(tol)
