"""A game with some strategies left out, and its answers put back in place."""

from collections.abc import Sequence

import numpy as np

from grm_adapters import Floats, Ints, split
from grm_adapters.forms.game import subgame
from grm_adapters.forms.scale import STRETCH
from grm_plugin.search.solution import Solution

from .dominance import flat_positions
from .problem import Problem

# Floats reach this tolerance in all but the worst-conditioned games.
_SHARPEST = 1e-13


class Part:
    def __init__(self, whole: Problem, kept: Sequence[Ints]) -> None:
        self._whole, self._positions = whole, flat_positions(kept, whole.game.shape)
        # The part may be measured by its range where the whole has a finer scale.
        tol = max(whole.tol / STRETCH, min(whole.tol, _SHARPEST))
        self.problem = Problem(subgame(whole.game, kept), tol)

    def restricted(self, flat: Floats | None) -> Floats | None:
        """Return a profile of the whole game as one of the part, if it has weight there."""
        if flat is None:
            return None
        pieces = split(flat[self._positions], self.problem.game.shape)
        usable = all(own.any() for own in pieces)
        return np.concatenate([own / own.sum() for own in pieces]) if usable else None

    def lifted(self, found: Solution, stage: str) -> Solution:
        """Check the part's answer in the whole game. `stage` names one that needed no solving."""
        flat, lead = np.zeros((2, self._whole.starts[-1]))
        flat[self._positions] = np.concatenate(found.profile)
        lead[self._positions] = np.concatenate(found.approximation)
        method = stage if found.method == "start" else found.method
        return self._whole.solution(flat, method, lead, found.steps, found.attempts)
