"""The compiled restarts as stages."""

import math
from collections.abc import Iterator

import numpy as np

from grm_plugin.search.plan import Step

from ..restarts.running import Restarts
from ..search import TableSearch

# A few milliseconds of work and some passes over the table, in which most games are solved.
_FIRST_TURN, _FIRST_PASSES = 40_000_000, 20
# Paths with no lead get this many linear solves' worth of work. Opposed payoffs keep the restarts
# on their first path, and there such paths arrive early or not at all.
_UNLED_SOLVES, _OPPOSED_UNLED_SOLVES = 20, 5
# A path that adds one point of a grid after another arrives within this many.
_SWEEP_SOLVES = 3


def first_turn(search: TableSearch) -> Iterator[Step]:
    """Checking a miss would take as long as solving most large games does."""
    work = _FIRST_TURN + _FIRST_PASSES * search.problem.table.size
    step = _stretch(search, search.restarts, work)
    yield step if search.restarts.solved else Step(step.work)


def finish(search: TableSearch, restarts: Restarts | None = None) -> Iterator[Step]:
    restarts, lowest = restarts or search.restarts, math.inf
    while True:
        if restarts.has_ended:
            restarts.plan(None, search.options.lead, alone=bool(search.options.method))
            lowest = math.inf
        step = _stretch(search, restarts, search.conditions.step_work)
        before, lowest = lowest, restarts.progress["found_regret"]
        yield step if lowest < before else Step(step.work)


def with_newton(search: TableSearch) -> Iterator[Step]:
    restarts = Restarts(search.restarts.problem, search.seed, pivots=False)
    restarts.plan(search.options.start, search.options.lead, alone=True)
    return finish(search, restarts)


def unled(search: TableSearch) -> Iterator[Step]:
    """On a grid, a path from one cell may be far shorter than from GRM's point."""
    (restarts := search.another()).plan(None, 0, hasty=True)
    solves = _UNLED_SOLVES if search.restarts.progress["attempts"] > 1 else _OPPOSED_UNLED_SOLVES
    yield _stretch(search, restarts, solves * search.conditions.step_work)


def from_the_ends(search: TableSearch) -> Iterator[Step]:
    """Set out with the players at opposite ends of their grids, both ways round, in turns."""
    (rows, columns), paths = search.game.shape, [search.another(), search.another()]
    for path, ends in zip(paths, ([0, -1], [rows - 1, rows]), strict=True):
        prior = np.zeros(rows + columns)
        prior[ends] = 1.0
        path.set_out(prior)
    for path in paths * _SWEEP_SOLVES:
        step = _stretch(search, path, search.conditions.step_work)
        yield step if path.solved else Step(step.work, promising=True)


def _stretch(search: TableSearch, restarts: Restarts, work: int) -> Step:
    before = int(restarts.progress["attempts"])
    step = restarts.best(restarts.advance(search.clock, work))
    search.tally.attempts += int(restarts.progress["attempts"]) - before
    return step
