"""How far the equilibria in a cell can reach, from a linear program over its corners.

A profile gives the corners chances, on which the conditions are linear. Letting those chances be
correlated can only add solutions. The program is solved roughly, by least squares; its multipliers
then give a bound that holds whatever their errors.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats

from .faces import GOOD_SHRINKING, GRAIN, SPLIT, TINY, Face
from .projection import least_squares

# The weight of the objective beside the conditions. Its square is the error of a bound.
_PULL = 1e-4
# A simplex that is narrower may shrink for ever, which is no reason not to split another.
_THIN = 1e-5


class Reach(NamedTuple):
    """No equilibrium passes `limit`. The chances `joint` come close to it.

    At `point`, each player does as in `joint`, but on their own.
    """

    limit: float
    joint: Floats
    point: Floats


class Relaxation:
    def __init__(self, face: Face, cell: Floats) -> None:
        self._face, self._cell = face, cell
        gaps, errors = map(self._at_corners, (face.gaps, face.sizes * face.roundoff))
        # A gap that is mostly rounding must not outweigh the objective.
        units = np.maximum(np.abs(gaps), errors / _PULL).max(axis=1, keepdims=True) + TINY
        self._gaps, errors = gaps / units, (errors + TINY) / units
        # A player's gap has its sign whichever of their own vertices is played.
        binding = np.where(face.equations, gaps.any(axis=1), gaps.min(axis=1) < 0)
        rows, vertices = np.nonzero(binding[:, None] & (face.choosers[:, None] == face.owners))
        self._conditions = self._gaps[rows] * face.marks[vertices]
        self._errors, self._slack = errors[rows] * face.marks[vertices], ~face.equations[rows]

    def _at_corners(self, values: Floats) -> Floats:
        rows = len(values)
        for first, count in zip(self._face.firsts, self._face.counts, strict=True):
            if count > 1:
                vertices = self._cell[first : first + count, :count]
                values = (vertices @ values.reshape(rows, count, -1)).swapaxes(1, 2)
        return values.reshape(rows, -1)

    def reach(self, weight: int, sign: int) -> Reach | None:
        """Bound `sign` times a weight from above. None means that the cell has no equilibrium."""
        return self._highest(sign * self._of_weight(weight) @ self._face.marks)

    def _highest(self, objective: Floats) -> Reach | None:
        base, unit = objective.min(), np.ptp(objective) or 1.0
        scaled = (objective - base) / unit
        system = np.vstack([self._conditions, np.ones(len(scaled)), _PULL * scaled])
        wanted = np.append(np.zeros(len(self._conditions)), [1, 2 * _PULL])
        joint, shortfall = least_squares(system, wanted, np.append(self._slack, [False] * 2))
        factors = shortfall[:-2] / (_PULL * shortfall[-1])
        factors[self._slack] = np.maximum(factors[self._slack], 0)
        limit = (scaled + factors @ self._conditions + np.abs(factors) @ self._errors).max()
        if limit < -self._face.roundoff:
            return None
        limit = base + unit * min(1.0, limit) + 2 * self._face.roundoff
        joint = joint / joint.sum() if joint.any() else np.full(len(joint), 1 / len(joint))
        return Reach(limit, joint, self._face.mixed(self._cell, self._face.marks @ joint))

    def _of_weight(self, weight: int) -> Floats:
        """Return how much of a weight each vertex has."""
        player = self._face.owners[weight]
        own = self._cell[:, weight - self._face.firsts[player]]
        return np.where(self._face.owners == player, own, 0.0)

    def parts(self, furthest: Reach, weight: int) -> list[Floats]:
        """Return the cell without what is ruled out, in two halves if that is little."""
        face, least = self._face, np.ones(len(self._cell))
        for vertex in np.flatnonzero(~face.marks.all(axis=1)):
            if not (reach := self._highest(-1.0 * face.marks[vertex])):
                return []
            least[vertex] = max(math.floor(-reach.limit / GRAIN), 0) * GRAIN
        left = 1 - np.add.reduceat(least, face.firsts)
        if left.min() < 0:
            return []
        shift = np.add.reduceat(least[:, None] * self._cell, face.firsts)
        cell = shift[face.owners] + left[face.owners, None] * self._cell
        wide = np.maximum.reduceat(np.ptp(face.hull(cell), axis=0), face.firsts) > _THIN
        if np.prod(left ** np.subtract(face.counts, 1), where=wide) < GOOD_SHRINKING:
            return [cell]
        halves, (a, b) = [cell, cell.copy()], self._edge(furthest.joint, weight)
        halves[0][a] = halves[1][b] = SPLIT * cell[a] + (1 - SPLIT) * cell[b]
        return halves

    def _edge(self, joint: Floats, weight: int) -> tuple[int, int]:
        """Return the edge on which correlation hides most; without any, that of the weight."""
        face, shares = self._face, self._face.marks @ joint
        gaps = self._gaps @ face.chances(shares)
        faults = np.where(face.equations, gaps, np.minimum(gaps, 0))
        broken, along = faults @ self._gaps, self._of_weight(weight)
        scores = {}
        for a, b in itertools.combinations(range(len(shares)), 2):
            if face.owners[a] == face.owners[b]:
                at_a, at_b = face.marks[a], face.marks[b]
                dependence = shares[b] * joint[at_a] - shares[a] * joint[at_b]
                hidden = abs((broken[at_a] - broken[at_b]) @ dependence)
                length = math.dist(self._cell[a], self._cell[b])
                scores[a, b] = hidden * length + _PULL**4 * abs(along[a] - along[b]), length
        return max(scores, key=scores.__getitem__)
