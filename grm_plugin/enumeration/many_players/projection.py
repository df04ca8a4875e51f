"""Equilibria near a point of a face, and paths of them, where they need not be isolated."""

import math
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.conditions import Mask

from .faces import Face

# As a share of its size: a gap that is zero for all that floats can tell.
_TIE = 1e-12
# Each step only halves the distance to a double root.
_MOST_STEPS, _LEAST_PROGRESS = 60, 0.9
# (how far, largest denominator): the simple weights that are tried in place of those found.
_ROUNDINGS = ((1e-4, 24), (1e-4, 1), (1e-8, 1))
# A parabola that keeps this near to the equilibria is taken for a path of them.
_PATH_FAULT, _SHORTEST_PATH = 1e-5, 1e-3
_ALONG = np.linspace(0, 1, 48)[:, None]


def least_squares(system: Floats, wanted: Floats, slack: Mask) -> tuple[Floats, Floats]:
    """Solve for unknowns that are not negative, and return what each row falls short by.

    The rows that have `slack` may exceed what is wanted.
    """
    from scipy.optimize import nnls

    whole = np.hstack([system, -np.eye(len(system))[:, slack]])
    try:
        solution = nnls(whole, wanted, maxiter=20 * whole.shape[1])[0]
    except (RuntimeError, ValueError):
        solution = np.zeros(whole.shape[1])
    return solution[: system.shape[1]], wanted - whole @ solution


def _faults(face: Face, points: Floats, floor: Any) -> Floats:
    """Return how far each point is from an equilibrium, as a share of its gaps' sizes."""
    chances = face.chances(points)
    gaps = chances @ face.gaps.T / (np.abs(chances) @ face.sizes.T + floor)
    faults: Floats = np.where(face.equations, np.abs(gaps), -gaps).max(axis=-1)
    return faults


def holds(face: Face, points: Floats) -> Mask:
    """Tell for each point whether all the face's strategies are best responses to it."""
    return _faults(face, points, math.ulp(0.0)) <= _TIE


def projected(face: Face, point: Floats, least: float = 0.0) -> Floats | None:
    """Return an equilibrium near the point, by damped Gauss-Newton steps, if they reach one.

    Weights that are less than `least` become zero, and stay so.
    """
    is_free = point >= least
    point = face.normalized(point * is_free)
    sums = face.owners == np.arange(len(face.counts))[:, None]
    slack, before = np.append(~face.equations, [False] * (len(sums) + len(point))), math.inf
    for _ in range(_MOST_STEPS):
        fault = float(_faults(face, point, face.least_sizes))
        if not math.ulp(1.0) < fault < _LEAST_PROGRESS * before:
            break
        chances, damping, before = face.chances(point), math.sqrt(fault) / 10, fault
        gaps = face.gaps / (face.sizes @ chances + face.least_sizes)[:, None]
        jacobian = gaps @ face.slopes(point)
        # Scaling a player's weights scales every gap, which is no way to close one.
        jacobian -= (gaps @ chances)[:, None]
        system = np.vstack([jacobian, sums, damping * np.eye(len(point))])
        wanted = system @ point
        wanted[: len(gaps)] -= gaps @ chances
        point = face.normalized(least_squares(system * is_free, wanted, slack)[0])
    candidates = [*(face.normalized(_rounded(point, *each)) for each in _ROUNDINGS), point]
    passed = np.flatnonzero(holds(face, np.array(candidates)))
    return candidates[passed[0]] if len(passed) else None


def _rounded(point: Floats, within: float, largest: int) -> Floats:
    denominators = np.arange(1, largest + 1)[:, None]
    simple = np.rint(point * denominators) / denominators
    nearest = simple[np.abs(simple - point).argmin(axis=0), np.arange(len(point))]
    return np.where(np.abs(nearest - point) <= within, nearest, point)


def are_joined(face: Face, first: Floats, last: Floats) -> bool:
    """Seek a path of equilibria between two of them, by halving the way again and again."""
    length, line = math.dist(first, last), first + _ALONG * (last - first)
    if length < _SHORTEST_PATH or holds(face, line).all():
        return True
    middle = projected(face, (first + last) / 2)
    if middle is None or max(math.dist(middle, end) for end in (first, last)) > 0.95 * length:
        return False
    parabola = line + 4 * _ALONG * (1 - _ALONG) * (middle - (first + last) / 2)
    if _faults(face, np.maximum(parabola, 0), face.least_sizes).max() < _PATH_FAULT * length:
        return True
    return are_joined(face, first, middle) and are_joined(face, middle, last)
