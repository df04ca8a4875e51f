"""A game whose values are linear in the weights, and Lemke's path in it."""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.conditions import Simplices
from grm_plugin.search.plan import Step

from ..conditions import NetworkConditions
from .sparse_lemke import ARRIVED, GOING, NO_PLACE, PATH, Basis, Sparse, take_pivots

# Far below the lead's error, and far above rounding. It vanishes with the bonus.
_TIE_BREAK = 1e-5
# The inverse then takes 128 MB, and a pivot some milliseconds.
_MOST_PLACES = 4001
_PYTHON_SECONDS_PER_WORK = 5e-8


class Polymatrix(Simplices):
    """The values are `offsets` plus the sparse matrix `effects` times the weights."""

    def __init__(self, sizes: Sequence[int], effects: Any, offsets: Floats) -> None:
        super().__init__(sizes)
        self.effects, self.offsets, self.starts = effects, offsets, np.cumsum([0, *sizes])
        self.by_row, self.by_column = _compressed(effects), _compressed(effects.tocsc())

    def values(self, x: Floats) -> Floats:
        values: Floats = self.offsets + self.effects @ x
        return values


def follow(
    game: Polymatrix,
    prior: Floats,
    budget: int,
    network: NetworkConditions,
    random: np.random.Generator,
) -> Generator[Step, None, Floats | None]:
    """Return the path's end, or None if it is not reached. It keeps to the network's clock."""
    basis, path = _begin(game, game.values(prior) + _TIE_BREAK * random.random(game.size))
    if path["status"] == GOING:
        take_pivots.expect(_PYTHON_SECONDS_PER_WORK * budget)
    while path["status"] == GOING and (before := int(path["work"])) < budget:
        # By work and not by call, so that the schedule is the same whether compiled or not.
        until = min(before + network.step_work, budget)
        while path["status"] == GOING and path["work"] < until:
            network.clock.check()
            take_pivots(basis, path, min(int(path["work"]) + take_pivots.work_per_call, until))
        yield Step(int(path["work"]) - before)
    end = game.normalized(basis.weights)
    return end if path["status"] == ARRIVED and np.isfinite(end).all() else None


def _begin(game: Polymatrix, bonus: Floats) -> tuple[Basis, Any]:
    """Set up the basis at the largest t at which somebody is indifferent."""
    size, keys = game.size, game.first_largest(bonus)
    bonus, weights = bonus - game.spread(bonus[keys]), np.zeros(size)
    weights[keys] = 1.0
    values = game.values(weights)
    slacks = game.spread(values[keys]) - values
    ties = np.divide(slacks, bonus, out=np.zeros(size), where=bonus < 0)
    first, room = int(np.argmax(ties)), min(size - len(keys) + 1, _MOST_PLACES)
    basis = Basis(
        game.by_row,
        game.by_column,
        game.starts,
        keys,
        owners=game.owner.astype(np.int64),
        places=np.full(size, NO_PLACE),
        bonus=bonus,
        weights=weights,
        slacks=slacks - ties[first] * bonus,
        weight_rates=np.empty(size),
        slack_rates=np.empty(size),
        strategies=np.full(room, first),
        rates=np.empty(room),
        inverse=np.empty((room, room)),
        spread=np.empty(size),
        line=np.empty(room),
        nonzero=np.empty(size, np.int64),
    )
    path = np.zeros(1, PATH)[0]
    path["t"], path["order"], path["entering"] = ties[first], 1, first
    if ties[first] > 0:
        basis.places[first], basis.slacks[first], basis.inverse[0, 0] = 0, 0.0, 1 / bonus[first]
    else:
        path["status"] = ARRIVED
    return basis, path


def _compressed(matrix: Any) -> Sparse:
    return Sparse(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
