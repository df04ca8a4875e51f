"""A network, in sparse matrices."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from grm_adapters import Floats, Ints, NetworkGame
from grm_plugin.dynamics.network import make_matrices
from grm_plugin.networks.checking import checked_solution
from grm_plugin.networks.conditions import NetworkConditions
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Lead
from grm_plugin.trees.systems import Entries, as_matrix
from grm_validation.network_judge import NetworkJudge

from .view import View

# However a system of this size fills in, it is eliminated within a second.
_MOST_UNPLANNED = 3000


class NetworkView(View):
    def __init__(self, game: NetworkGame, options: Options) -> None:
        super().__init__(game, game.shape, options)

    @cached_property
    def _judge(self) -> NetworkJudge:
        return NetworkJudge(self.game)

    @cached_property
    def _conditions(self) -> NetworkConditions:
        return NetworkConditions(make_matrices(self.game), self.options.clock, rescaled=False)

    def _ordinary_ranges(self) -> Floats:
        return self._judge.scale.ordinary.astype(float)

    def values(self, x: Floats) -> Floats:
        return self._conditions.values(x)

    def jacobian(self, x: Floats) -> Any:
        return self._conditions.jacobian(x)

    def checked(self, x: Floats, method: str, lead: Lead) -> Any:
        return checked_solution(self._judge, x, self.options.tol, method, lead, 1)

    def solver(self, system: Entries, owners: Ints) -> Callable[[Floats], Floats]:
        if len(owners) <= _MOST_UNPLANNED:
            return super().solver(system, owners)
        return self._conditions.elimination.solver(as_matrix(system, len(owners)), owners)
