"""One view of a family's games, over the stretch of its range that has no jump."""

from functools import lru_cache, partial

import numpy as np

from grm_adapters import Floats

from ..refining.linearization import Linearization, Support, on_support
from ..refining.view import View
from .family import Family
from .tangents import FLAT

# Slopes are differences over this, which must not blur a kink that the shortest step has passed.
_NEARBY = 3e-8
# Along a continuum, Newton's method moves the parameter by this much, which needs no new game.
_JITTER = 1e-14
# Where a player's payoffs all become equal, their unit keeps this share of that at the ends.
_LEAST_UNIT = 1e-3


class Stretch:
    """Its `bounds` are the ends of the range, or the nearest jumps that are known."""

    def __init__(self, family: Family, view: View) -> None:
        self._family, self.view, self.view_at = family, view, lru_cache(4)(self._view_at)
        self._least_units = _LEAST_UNIT * np.maximum(*(view.of(each).units for each in family.ends))
        self.bounds, self._last = (family.low, family.high), np.inf
        self._pair: tuple[float, View, View, float] | None = None

    def look_around(self, position: float, reach: float) -> None:
        self.bounds = self._family.bounds(position, reach)

    def _view_at(self, position: float) -> View:
        view = self.view.of(self._family.game(position))
        view.units = np.maximum(view.units, self._least_units)
        return view

    def at(self, point: Floats, moves: bool = True) -> Linearization:
        """Unless the parameter `moves`, Newton's method will hold it still."""
        position = min(self.bounds[1], max(self.bounds[0], point.item(-1)))
        if moves and abs(position - self._last) < _JITTER:
            position = self._last
        self._last, slopes = position, self._slopes if moves else None
        return Linearization(self.view_at(position), np.append(point[:-1], position), slopes)

    def _slopes(self, here: Linearization) -> Floats:
        """Payoffs are mostly linear in the parameter. The last pair of games then serves again."""
        position, (low, high) = here.point.item(-1), self.bounds
        if self._pair:
            then, view, other, step = self._pair
            slopes = (other.values(here.x) - (values := view.values(here.x))) / step
            bend = here.over_keys(here.values - values - (position - then) * slopes)
            if position == then or np.abs(bend).max() <= FLAT * abs(position - then):
                return slopes
        step = max(_NEARBY, 16 * abs(np.spacing(position)))
        nearby = position + step if position + step <= high else max(position - step, low)
        self._pair = position, here.view, self.view_at(nearby), (nearby - position) or 1.0
        return self._slopes(here)

    def held(self, point: Floats, support: Support) -> Linearization | None:
        """Solve a support's equations without moving the parameter."""
        here = on_support(partial(self.at, moves=False), point, support)
        return here and self.at(here.point)

    def margins(self, here: Linearization, support: Support) -> Floats:
        """Return each weight in use or slack of an unused strategy, and the way to each bound."""
        own = np.where(support.unused, np.where(support.tied, np.inf, -here.gaps), here.x)
        return np.append(own, [here.point[-1] - self.bounds[0], self.bounds[1] - here.point[-1]])
