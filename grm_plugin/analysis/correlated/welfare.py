"""The best welfare, as a linear program.

Most optima use few cells and few constraints, so both join the program only as they are needed.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Floats, Ints
from grm_plugin.runtime.clock import Clock

from ..highs import TOLERANCE
from .incentives import Attempt, Incentives
from .program import MASS, Program

_METHOD = "linear-programming"
# The least that join in a round. More make fewer rounds, of a larger program.
_BATCH = 20
# Growing gives way to the whole program after one pivot for so many of its entries. Games that
# take longer, such as auctions, mostly need much of it. A round counts as a batch of pivots.
_ENTRIES_PER_PIVOT = 100


def best_welfare(incentives: Incentives, welfare: Floats, clock: Clock) -> Iterator[Attempt]:
    possible = incentives.possible_cells(clock)
    entries = incentives.entries * len(possible) / incentives.cells
    most_pivots = entries / _ENTRIES_PER_PIVOT if incentives.fits_whole else np.inf
    # Weights may sum to less than 1, so that every part of the program has a solution. In the end
    # they will not, if the best welfare is positive.
    program = Program(incentives, welfare + 2, least_sum=0)
    joint, profits, is_optimal = np.zeros(incentives.cells), welfare + 2, True
    # Ever smaller weights break ever more constraints, so the judge is asked before those join.
    slacks = [TOLERANCE / MASS, TOLERANCE]
    while slacks and is_optimal and program.pivots < (most_pivots := most_pivots - _BATCH):
        used, gains = int(np.count_nonzero(joint)), incentives.gains(joint)
        waiting = np.setdiff1d(possible, program.cells, assume_unique=True)
        cells = waiting[largest(profits[waiting] - TOLERANCE, used // 2)]
        gains[program.constraints] = 0
        constraints = largest(gains - slacks[-1], used)
        if not len(cells) + len(constraints):
            yield Attempt(joint, _METHOD, joint.sum() > 0.5, program.basis())
            slacks.pop()
            continue
        program.extend(constraints, cells)
        joint, profits, is_optimal = program.solve(clock, most_pivots)
        yield Attempt(joint, _METHOD, settled=False)
    program = Program(incentives, welfare, least_sum=1)
    program.extend(np.arange(incentives.constraints), possible)
    joint, _, is_optimal = program.solve(clock)
    yield Attempt(joint, _METHOD, is_optimal, program.basis())


def largest(values: NDArray[Any], count: int = 0) -> Ints:
    """Return the places of the largest positive values: a batch, or `count` if that is more."""
    places = np.flatnonzero(values > 0)
    return places[np.argsort(-values[places], kind="stable")[: max(count, _BATCH)]]
