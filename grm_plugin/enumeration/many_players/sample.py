"""What many starts find, for a list whose proof may not end in time."""

import contextlib
import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.pure import first_pure_solutions
from grm_validation import distance

from ..distinct import CLOSE, TableGeometry, connected_sets
from ..listing import most_equilibria
from ..many_starts import default_starts, from_many_starts
from .faces import MOST_CORNERS, Face, losses_of
from .krawczyk import lone_root

_UNUSED = 1e-7


def sampled(problem: Problem, options: Options, executor: Executor | None) -> list[list[Solution]]:
    """Return the pure equilibria and those from many starts, by component."""
    game, clock, geometry = problem.game, options.clock, TableGeometry(problem)
    pure = first_pure_solutions(problem, most_equilibria(game), clock.with_grace())[0]
    mixed = from_many_starts(game, default_starts(game), options, executor, False)
    components, listed = [], set()
    for members in connected_sets(geometry, pure + mixed, clock.with_grace()):
        # A continuum is shown by its pure points, and by those of smallest and largest support.
        shown = [each for each in members if each.method == "pure-enumeration"] or members[:1]
        is_apart = all(distance(members[-1], each) >= CLOSE for each in shown)
        if is_apart and _support_size(members[-1]) > _support_size(shown[-1]):
            shown.append(members[-1])
        components.append(shown)
        listed |= {id(each.approximation) for each in shown}
    components += [[each] for each in pure if id(each.approximation) not in listed]
    grace = clock.with_grace()
    with contextlib.suppress(OutOfTime):
        for members in components:
            members[0] = replace(members[0], index=_index(problem, geometry, members[0], grace))
    return components


def _support_size(found: Solution) -> int:
    return sum(int((own > _UNUSED).sum()) for own in found.profile)


def _index(problem: Problem, geometry: TableGeometry, found: Solution, clock: Clock) -> int | None:
    """Strategies that are clearly worse than the best have no bearing on it."""
    is_best = geometry.best_responses(found.profile)
    kept = [np.flatnonzero(own) for own in np.split(is_best, problem.starts[1:-1])]
    if math.prod(map(len, kept)) > MOST_CORNERS:
        return None
    face = Face(losses_of(problem.game, kept, clock), tuple(tuple(range(len(own))) for own in kept))
    point = np.concatenate(found.profile)[is_best]
    root = lone_root(face, point, point)
    return root.sign if root else None
