"""Tables in which a few huge payoffs would drown the ordinary ones in floats.

Those are shrunk, and the weights of the stand-in's equilibrium are fitted to the true payoffs.
"""

from collections.abc import Iterator

import numpy as np

from grm_adapters import Floats, Game, split
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.finishes.log_weights import grow_payoffs
from grm_plugin.search.shrinking import shrunk

from .dominance import flat_positions
from .exact import solve_supports
from .problem import Problem

# Floats reach no finer tolerance than this on a stand-in.
_FINEST_TOLERANCE = 1e-14
# An answer with more regret than this, on the stand-in's own scale, does not show its supports.
_ROUGHEST = 1e-6


def shrunk_problem(problem: Problem, ratio: float) -> Problem:
    """Return the game with its outliers shrunk, to be solved as sharply as floats allow."""
    if not problem.has_outliers:
        return problem
    tables = [
        shrunk(own.payoffs, ordinary, ratio)
        if ordinary.range < own.range
        else ordinary.rescale(own.payoffs)
        for own, ordinary in zip(problem.scales, problem.ordinary, strict=True)
    ]
    widest = max(np.ptp(own) for own in tables)
    return Problem(Game(*tables), max(problem.tol / widest, min(problem.tol, _FINEST_TOLERANCE)))


def refits(
    problem: Problem, mild: Problem, rough: Floats, clock: Clock
) -> Iterator[tuple[Floats, str]]:
    """Yield an equilibrium of `mild` with weights that fit the true payoffs, and their method."""
    if not mild.regret(rough) < _ROUGHEST:
        return
    profile = split(rough, problem.game.shape)
    supports = [np.flatnonzero(own) for own in profile]
    if len(supports) == 2:
        if exact := solve_supports(problem.game, profile, [s.tolist() for s in supports], clock):
            yield np.concatenate(exact).astype(float), "+exact-weights"
    elif len(supports) > 2:
        cells, flat = np.ix_(*supports), np.zeros(len(rough))
        with np.errstate(all="ignore"):
            pairs = zip(problem.ordinary, problem.table, strict=True)
            true = np.array([ordinary.rescale(own[cells]) for ordinary, own in pairs])
            shrunk_cells = np.array([own[cells] for own in mild.table])
            weights = grow_payoffs(shrunk_cells, true, rough[rough > 0], clock)
        if weights is not None:
            flat[flat_positions(supports, problem.game.shape)] = weights
            yield flat, "+log-weights"
