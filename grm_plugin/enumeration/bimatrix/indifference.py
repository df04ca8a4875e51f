"""What two players' indifference equations say of an equilibrium: is it extreme, and its index."""

from collections.abc import Sequence

import numpy as np

from grm_adapters import Game, Ints, Objects
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.search.rational import integer_payoffs, matrix
from grm_plugin.tables.exact import less_first


class Indifference:
    """For each player: how the gaps between their best responses change with the other's weights.

    Where a player has `types`, which give each strategy's, every type mixes on its own.
    """

    def __init__(
        self, game: Game, profile: Sequence[Objects], types: Sequence[Ints] | None = None
    ) -> None:
        types = types or [np.zeros(size, int) for size in game.shape]
        used = [np.flatnonzero(own) for own in profile]
        self._jacobians, self._is_strict = [], True
        for player, other in (0, 1), (1, 0):
            table = integer_payoffs(game, player, range(game.shape[player]), used[other])[0]
            values = table @ over_one_denominator(profile[other][used[other]])[0]
            earned = values[
                used[player][np.searchsorted(types[player][used[player]], types[player])]
            ]
            best = np.flatnonzero(values == earned)
            gaps = less_first(table[best], types[player][best])
            self._jacobians.append(less_first(gaps.T, types[other][used[other]]))
            self._is_strict &= len(best) == len(used[player])

    @property
    def is_extreme(self) -> bool:
        return all(matrix(each).rank() == len(each) for each in self._jacobians)

    @property
    def index(self) -> int | None:
        """The sign of the determinant of minus the Jacobian, if regular (Shapley, 1974)."""
        free, others = self._jacobians[0].shape
        if not self._is_strict or free != others:
            return None
        product = (-1) ** free * matrix(self._jacobians[0]).det() * matrix(self._jacobians[1]).det()
        return int(product > 0) - int(product < 0) or None
