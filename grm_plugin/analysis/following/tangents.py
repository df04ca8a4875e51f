"""The directions in which a support's equations go on holding."""

import numpy as np

from grm_adapters import Floats

from ..refining.linearization import Equations, Linearization, Support

# A smaller part of a direction, or rate of a margin, is taken for none.
FLAT = 1e-7
# An effect below this share of that at a step's other end has no sure sign.
_UNSURE = 1e-5
_POWER_STEPS = 3


class Tangents:
    def __init__(self, here: Linearization, support: Support) -> None:
        self._here, self._equations = here, Equations(here, support)
        self._inverse = self._equations.inverse(FLAT)
        self._kept = np.append(~support.unused, True)

    def _effect(self, there: Linearization, move: Floats) -> Floats:
        return self._equations.scaled(self._here.over_keys(there.rates(move)))

    def along(self, hint: Floats) -> Floats:
        """Return the nearest such direction. The second round removes what the damping left."""
        move = self._here.balanced(hint * self._kept)
        for _ in range(2):
            move = move - self._inverse(self._effect(self._here, move))
        return move

    def cross(self, before: Linearization, move: Floats) -> bool:
        """Tell whether the equations were singular on the way here, as where two branches cross.

        From any `move`, power iteration finds the one whose effect has changed the most. Then that
        effect has turned round.
        """
        move = self._here.balanced(move * self._kept)
        for _ in range(_POWER_STEPS):
            move = unit(self._inverse(self._effect(before, move) - self._effect(self._here, move)))
        old, new = self._effect(before, move), self._effect(self._here, move)
        return bool(old @ new < -_UNSURE * np.max([old @ old, new @ new, FLAT**2]))


def unit(vector: Floats) -> Floats:
    return vector / float(np.linalg.norm(vector))
