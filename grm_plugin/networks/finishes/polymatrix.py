"""A game whose values are linear in the weights, and Lemke's path in it."""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import Simplices
from grm_plugin.search.plan import Step

from ..conditions import NetworkConditions
from .sparse_lemke import ARRIVED, GOING, NO_PLACE, PATH, Basis, Sparse, take_pivots

# Far below the lead's error, and far above rounding. It vanishes with the bonus.
_TIE_BREAK = 1e-5
# From a point, unused strategies begin up to this much further behind, so that each path differs.
_HANDICAP = 2.0
# The inverse then takes 128 MB, and a pivot some milliseconds.
_MOST_PLACES = 4001
_PYTHON_SECONDS_PER_WORK = 5e-8
# On payoffs of about 1, a basis with a larger inverse is taken to be singular.
_LARGEST_INVERSE = 1e9


class Polymatrix(Simplices):
    """The values are `offsets` plus the sparse matrix `by_row` times the weights."""

    def __init__(self, sizes: Sequence[int], by_row: Sparse, offsets: Floats) -> None:
        super().__init__(sizes)
        self.by_row, self.offsets, self.starts = by_row, offsets, np.append(self._firsts, self.size)
        self._rows = np.arange(self.size).repeat(np.diff(by_row.starts))
        # NumPy sorts short integers in linear time.
        order = by_row.indices.astype(np.min_scalar_type(self.size)).argsort(kind="stable")
        starts = np.bincount(by_row.indices + 1, minlength=self.size + 1).cumsum()
        self.by_column = Sparse(starts, self._rows[order], by_row.entries[order])

    def values(self, x: Floats) -> Floats:
        terms = self.by_row.entries * x[self.by_row.indices]
        return self.offsets + np.bincount(self._rows, terms, self.size)

    def on_basis(self, placed: Ints, keys: Ints) -> Floats:
        """Return how these strategies' leads over their keys answer a shift of weight to each."""
        width, slots = 2 * len(placed) + 1, np.zeros(self.size, np.int64)
        slots[np.append(placed, keys)] = np.arange(1, width)
        cells = slots[self._rows] * width + slots[self.by_row.indices]
        effects = np.bincount(cells, self.by_row.entries, width**2).reshape(width, width)
        leads = effects[slots[placed]] - effects[slots[keys]]
        return (leads[:, slots[placed]] - leads[:, slots[keys]]).astype(float)


def by_row(matrix: Any) -> Sparse:
    return Sparse(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)


class LemkePath:
    """It sets out from an equilibrium of the game with a bonus, whose players use their `keys`."""

    def __init__(
        self, game: Polymatrix, keys: Ints, bonus: Floats, weights: Floats, slacks: Floats
    ) -> None:
        size, room = game.size, min(game.size - len(keys) + 1, _MOST_PLACES)
        self._game, self._path = game, np.zeros(1, PATH)[0]
        self._basis = Basis(
            game.by_row,
            game.by_column,
            game.starts,
            keys,
            owners=game.owner.astype(np.int64),
            places=np.full(size, NO_PLACE),
            bonus=bonus,
            weights=weights,
            slacks=slacks,
            weight_rates=np.empty(size),
            slack_rates=np.empty(size),
            strategies=np.zeros(room, np.int64),
            rates=np.empty(room),
            inverse=np.empty((room, room)),
            spread=np.empty(size),
            line=np.empty(room),
            nonzero=np.empty(size, np.int64),
        )

    @classmethod
    def from_prior(
        cls, game: Polymatrix, prior: Floats, random: np.random.Generator
    ) -> "LemkePath":
        """Begin at the largest t at which somebody is indifferent."""
        bonus = game.values(prior) + _TIE_BREAK * random.random(game.size)
        keys, weights = game.first_largest(bonus), np.zeros(game.size)
        bonus, weights[keys] = bonus - game.spread(bonus[keys]), 1.0
        values = game.values(weights)
        slacks = game.spread(values[keys]) - values
        ties = np.divide(slacks, bonus, out=np.zeros(game.size), where=bonus < 0)
        first = ties.argmax()
        lemke = cls(game, keys, bonus, weights, slacks - ties[first] * bonus)
        if ties[first] > 0:
            lemke._place(np.array([first]), ties[first])
            lemke._basis.inverse[0, 0] = 1 / bonus[first]
        else:
            lemke._path["status"] = ARRIVED
        return lemke

    @classmethod
    def from_point(
        cls, game: Polymatrix, point: Floats, random: np.random.Generator
    ) -> "LemkePath | None":
        """Begin at t = 1 with the bonus that makes `point` an equilibrium, unless it is singular.

        The supports are kept for as long as they can be, but the path may turn back for good. The
        last player must be a bystander, who shuns their last strategy: the bonus makes it tie,
        which gives t a place.
        """
        values, keys, is_used = game.values(point), game.first_largest(point), point > 0
        slacks = game.spread(game.ceilings(values)) - values
        aims = np.where(is_used, 0.0, slacks + _HANDICAP * random.random(game.size))
        aims[-1], is_used[-1], is_used[keys] = 0.0, True, False
        bonus, placed = slacks - aims, np.flatnonzero(is_used)
        if len(placed) >= _MOST_PLACES:
            return None
        system = game.on_basis(placed, own_keys := keys[game.owner[placed]])
        system[:, -1] = bonus[placed] - bonus[own_keys]
        try:
            inverse = np.linalg.inv(system.T)
        except np.linalg.LinAlgError:
            return None
        if not np.abs(inverse).max() < _LARGEST_INVERSE:
            return None
        lemke = cls(game, keys, bonus, point.copy(), aims)
        lemke._place(placed, 1.0)
        lemke._basis.inverse[: len(placed), : len(placed)] = inverse
        lemke._path["slack_enters"] = True
        return lemke

    def _place(self, strategies: Ints, t: float) -> None:
        """Give these their places. The last one enters."""
        basis, path, order = self._basis, self._path, len(strategies)
        basis.strategies[:order], basis.places[strategies] = strategies, np.arange(order)
        basis.slacks[strategies] = 0.0
        path["t"], path["order"], path["entering"] = t, order, strategies[-1]

    @property
    def work(self) -> int:
        return int(self._path["work"])

    @property
    def is_going(self) -> bool:
        return bool(self._path["status"] == GOING)

    def expect(self, work: int) -> None:
        if self.is_going:
            take_pivots.expect(_PYTHON_SECONDS_PER_WORK * work)

    def advance(self, until: int, clock: Clock) -> None:
        while self.is_going and self.work < until:
            clock.check()
            take_pivots(self._basis, self._path, min(self.work + take_pivots.work_per_call, until))

    def end(self) -> Floats | None:
        end = self._game.normalized(self._basis.weights)
        return end if self._path["status"] == ARRIVED and np.isfinite(end).all() else None


def follow(
    game: Polymatrix,
    prior: Floats,
    budget: int,
    network: NetworkConditions,
    random: np.random.Generator,
) -> Generator[Step, None, Floats | None]:
    """Return the path's end, or None if it is not reached. It keeps to the network's clock."""
    path = LemkePath.from_prior(game, prior, random)
    path.expect(budget)
    while path.is_going and (before := path.work) < budget:
        # By work and not by call, so that the schedule is the same whether compiled or not.
        path.advance(min(before + network.step_work, budget), network.clock)
        yield Step(path.work - before)
    return path.end()
