"""The methods for each selection, in turn, until the judge accepts a settled answer."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce

import numpy as np

from grm_adapters import Floats, Game
from grm_adapters.forms.conditioning import conditioned, ordinary_ranges
from grm_adapters.forms.scale import STRETCH, PayoffScale
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.tables.solve import one_equilibrium
from grm_validation.concepts import COARSE
from grm_validation.joint_judge import JointJudge

from .exact import exact_welfare
from .incentives import Attempt, Incentives
from .max_gini import dual_gradient, max_gini
from .solution import CorrelatedSolution, judged
from .welfare import best_welfare

# In ordinary ranges. Larger payoffs are clipped, since the interior point could not work them off.
_LARGEST = 1e40
# On payoffs of about 1: what a sum of two may be off by.
_ROUNDING = 1e-12
# Up to so many cells, integers are quick whatever the payoffs.
_QUICKLY_EXACT = 40
# Up to so many entries, the program of a zero-sum game is quicker than its Nash equilibrium.
_QUICK_PROGRAM = 5000

Weights = Sequence[Fraction]


def find(
    game: Game, concept: str, weights: Weights | None, exact: bool, options: Options
) -> CorrelatedSolution:
    """Find the best welfare under `weights`, or with none the least sum of squares."""
    # Floats are right to far within tolerance, unless huge payoffs can cancel.
    judge = JointJudge(game, concept, exact or (None if conditioned(game).has_outliers else False))
    last = Attempt(np.ones(game.shape), "uniform", settled=False)
    # What overflows is no answer that the judge would accept.
    with np.errstate(all="ignore"), suppress(OutOfTime):
        for attempt in _attempts(game, concept == COARSE, weights, exact, options):
            if 0 < attempt.weights.sum() < np.inf:
                last = attempt
            if last is attempt and attempt.settled:
                found = judged(judge, attempt, exact, "converged")
                if found.regret <= (0 if exact else options.tol):
                    return found
            options.clock.check()
    return judged(judge, last, exact, "exhausted" if options.clock.running() else "timeout")


def _attempts(
    game: Game, coarse: bool, weights: Weights | None, exact: bool, options: Options
) -> Iterator[Attempt]:
    table = np.array([_differences(own, i) for i, own in enumerate(conditioned(game).scales)])
    incentives = Incentives(table.clip(-_LARGEST, _LARGEST), coarse)
    if weights is None:
        attempts = max_gini(incentives, options.clock)
    else:
        attempts = _welfare(game, incentives, weights, exact, options)
    clipped_by = _LARGEST / max(np.abs(table).max(), _LARGEST)
    for attempt in attempts:
        if clipped_by < 1 and attempt.weights.dtype == float:
            # A weight that balances a clipped payoff must shrink as that grows back.
            attempt.weights[attempt.weights < _LARGEST**-0.5] *= clipped_by
        yield attempt


def _differences(scale: PayoffScale, player: int) -> Floats:
    """Take out what the others' choice alone pays: it moves nobody, and may be huge."""
    nearest = np.abs(scale.payoffs - scale.ordinary.origin).argmin(axis=player, keepdims=True)
    shifted = scale.payoffs - np.take_along_axis(scale.payoffs, nearest, player)
    return shifted / (scale.ordinary.range or 1)


def _welfare(
    game: Game, incentives: Incentives, weights: Weights, exact: bool, options: Options
) -> Iterator[Attempt]:
    table = np.array([own.ordinary.rescale(own.payoffs) for own in conditioned(game).scales])
    is_large = exact or incentives.entries > _QUICK_PROGRAM
    if is_large and len(table) == 2 and _is_zero_sum(game, table, exact):
        # All pay the value, and a Nash equilibrium is far easier to find than a vertex.
        nash = one_equilibrium(game, exact, options)
        yield Attempt(reduce(np.multiply.outer, nash.profile), nash.method, settled=True)
    factors = np.array(weights) * list(map(Fraction, ordinary_ranges(game)))
    shares = (factors / (sum(abs(factors)) or 1)).astype(float)
    welfare = np.tensordot(shares, table.clip(-_LARGEST, _LARGEST), 1).ravel()
    has_outliers = conditioned(game).has_outliers
    if is_large and not (exact or has_outliers) and np.ptp(welfare) < _ROUNDING:
        # Any equilibrium is the best, and nothing would guide the pivots.
        yield from dual_gradient(incentives, incentives.possible_cells(options.clock))
    # Floats lose a trace of welfare to huge penalties, and may lose much to huge prizes.
    is_quick = incentives.cells <= _QUICKLY_EXACT
    exact = exact or (has_outliers and (is_quick or welfare.max() > STRETCH))
    for attempt in best_welfare(incentives, welfare, options.clock):
        yield attempt._replace(settled=attempt.settled and not exact)
        if attempt.settled and exact:
            break
    if incentives.fits_whole:
        yield exact_welfare(game, weights, incentives.coarse, attempt.basis, options.clock)


def _is_zero_sum(game: Game, table: Floats, exact: bool) -> bool:
    """Tell whether it is in some units. `table` has the payoffs in ordinary ranges."""
    if exact:
        first, second = game.exact_payoffs
        return not np.ptp(first * (np.ptp(second) or 1) + second * (np.ptp(first) or 1))
    sums, errors = table.sum(axis=0), _ROUNDING * (1 + np.abs(table[0]))
    return bool((sums - errors).max() <= (sums + errors).min())
