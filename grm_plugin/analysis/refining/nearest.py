"""The equilibrium next to a point, by Newton's method on the Fischer-Burmeister equations.

With a weight a and a slack b, a + b - sqrt(a^2 + b^2) is zero when one is and neither is negative.
Steps are damped by the error, which keeps them near the start (Yamashita and Fukushima, 2001).
"""

from collections.abc import Iterator
from functools import partial
from typing import TypeGuard

import numpy as np

from grm_adapters import Floats

from .linearization import ROUNDING, ZERO, Equations, Linearization, Support, on_support
from .view import View

# The most probability that a player may shift on the way to an equilibrium that is called near.
RADIUS = 0.15
# Each attempt has its damping, as a multiple of the error, and first drops the weights below a
# size. More damping is steadier, but stalls sooner where a support is nearly singular.
_ATTEMPTS = ((20.0, 0.0), (1.0, 0.0), (20.0, 0.01), (5.0, 0.03), (0.1, 0.01))
# An attempt ends when so many steps have not halved the error.
_PATIENCE = 15
# An unused strategy may join if its slack is within this many errors. One is dropped at once if its
# weight is below this share of its slack.
_IN_REACH, _OUT = 3.0, 0.01
# A slack is compared with a weight by how fast weights can close it, and at least at this rate.
_LEAST_RATE = 0.3
# On the way, a point may stray this many times the radius.
_STRAY = 3
# So many of the strategies that are nearest to joining or leaving the support are tried both ways.
_MOST_DOUBTED = 4


def nearest(view: View, start: Floats, radius: float = RADIUS) -> Floats | None:
    """Return None unless an equilibrium is found within a `shift` of `radius`."""
    given = _setting_out(view, start)

    def is_near(x: Floats | None) -> TypeGuard[Floats]:
        return x is not None and view.shift(start, x) <= radius

    attempts = (_newton(given, *each, _STRAY * radius) for each in _ATTEMPTS)
    found = next(filter(is_near, attempts), None)
    near = filter(is_near, [found, *_rivals(given, found, radius)])
    return min(near, key=lambda x: float(np.square(x - start).sum()), default=None)


def _setting_out(view: View, x: Floats) -> Linearization:
    """Play where its own player never gets may be anything. Best replies replace what is poor."""
    here = Linearization(view, np.append(x, 0.0))
    while (unreached := view.reach(here.x) == 0).any():
        losses = view.spread(view.ceilings(here.gaps) - view.totals(here.x * here.gaps))
        if not (poor := unreached & (losses > _IN_REACH * losses[~unreached].max() + ZERO)).any():
            break
        best = np.isin(np.arange(view.size), view.first_largest(here.gaps))
        here = Linearization(view, np.append(np.where(poor, best, here.x), 0.0))
    return here


def _newton(given: Linearization, damping: float, least: float, radius: float) -> Floats | None:
    view, start, best, idle = given.view, given.x, np.inf, 0
    kept = start >= np.minimum(least, view.spread(view.ceilings(start)))
    here = given if kept.all() else _setting_out(view, start * kept)
    while True:
        best, idle = (here.error, 0) if here.error < best / 2 else (best, idle + 1)
        if here.error < (ZERO if idle else ROUNDING) or idle > _PATIENCE:
            return here.x if here.error < ZERO else None
        here = Linearization(view, _step(here, damping))
        if not view.shift(start, here.x) < radius:
            return None


def _step(here: Linearization, damping: float) -> Floats:
    live = (here.x != 0) | (here.gaps > -_IN_REACH * here.error)
    equations = Equations(here, Support(~live, live), _LEAST_RATE)
    places, (i, j, entries) = equations.rows, equations.entries
    weights, slacks = here.x[places] * equations.stakes, -equations.scaled(here.gaps)
    sums, norms = weights + slacks, np.hypot(weights, slacks) + np.finfo(float).tiny
    # Written so, a tiny slack is not lost beside a large weight.
    errors = np.where(sums > 0, 2 * weights * slacks / (sums + norms), sums - norms)
    rates = np.append(entries * (slacks / norms - 1)[i], 1 - weights / norms)
    system = np.append(i, own := np.arange(len(places))), np.append(j, own), rates
    point = here.point - equations.inverse(damping * np.abs(errors).max(initial=0), system)(errors)
    point[places[np.abs(point[places]) * equations.stakes < _OUT * slacks]] = 0.0
    return point


def _rivals(given: Linearization, found: Floats | None, radius: float) -> Iterator[Floats]:
    """Yield equilibria on the supports that differ from the likeliest by one doubtful strategy.

    A tiny weight that was rounded away can stall Newton's method, or send it further than need be.
    """
    view, gone = given.view, radius if found is None else np.abs(found - given.x).max()
    if gone < ZERO:
        return
    equations = Equations(given, Support(given.x == 0, np.ones(view.size, bool)), _LEAST_RATE)
    leads = np.full(view.size, np.inf)
    leads[equations.rows] = given.x[equations.rows] + equations.scaled(given.gaps)
    doubted = np.abs(leads).argsort()[:_MOST_DOUBTED]
    if not len(doubted := doubted[np.abs(leads[doubted]) < _IN_REACH * gone]):
        return
    for place in -1, *doubted:
        used = (leads > 0) ^ (np.arange(view.size) == place)
        if found is None or (used != (found > ZERO)).any():
            rival = on_support(partial(Linearization, view), given.point, Support(~used, used))
            if rival and rival.error < ZERO:
                yield rival.x
