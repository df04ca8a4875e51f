"""One checked equilibrium of a game that has no table."""

from grm_adapters import NetworkGame, SymmetricGame
from grm_plugin.search.base import Options
from grm_plugin.search.driver import solution_of
from grm_plugin.search.solution import Solution
from grm_plugin.tables.solve import first_equilibrium

from .symmetric import SymmetricSearch


@first_equilibrium.register
def _of_like_players(game: SymmetricGame, options: Options) -> Solution:
    return solution_of(SymmetricSearch(game, options))


@first_equilibrium.register
def _of_network(game: NetworkGame, options: Options) -> Solution:
    # It loads SciPy.
    from .search import NetworkSearch

    return solution_of(NetworkSearch(game, options))
