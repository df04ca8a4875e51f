"""The list for three or more players: the proof's, and where that falls short, a sample too."""

import contextlib
import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from grm_adapters import Game, Ints
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.tables.problem import Problem
from grm_validation.metrics import SAME_DISTANCE

from ..listing import Bounds, Equilibria, most_equilibria, span
from .faces import MOST_CORNERS
from .proof import Proof
from .sample import sampled
from .supports import count_supports, expected_work

# Looser answers would blur which of them are the same.
_TOLERANCE = 1e-9
# The proof gets this share of the time before the many starts, which are of no use if it ends.
_FIRST_SHARE = 0.25
# With more supports it would take days, so it gets only that turn, and these seconds at most.
_MOST_SUPPORTS, _HOPELESS_SECONDS = 10**9, 3.0
# Up to 4x4x4, or seven players with two strategies.
_QUICK_WORK = 300_000
_TOO_MANY = "the rest are far too many; pass pure=True, or give grm.equilibria more starts"
_TOO_FINE = (
    "on the rest floats cannot tell where the equilibria end; break the ties, shrink any huge "
    "payoffs, or raise a tol that is near 1e-16"
)
_Listed = list[tuple[list[Solution], Bounds]]


def many_player_list(
    game: Game, kept: Sequence[Ints], options: Options, executor: Executor | None
) -> Equilibria:
    """`kept` holds the strategies that outlast strict dominance."""
    problem, clock = Problem(game, min(options.tol, _TOLERANCE)), options.clock
    shape, proof, sample = tuple(map(len, kept)), None, None
    options, is_hopeless = options._replace(tol=problem.tol), count_supports(shape) > _MOST_SUPPORTS
    if math.prod(shape) <= MOST_CORNERS:
        with contextlib.suppress(OutOfTime):
            proof = Proof(problem, kept, clock, executor)
            most = _HOPELESS_SECONDS if is_hopeless else math.inf
            proof.advance(Clock(min(_FIRST_SHARE * clock.seconds, most)))
    if proof and not proof.has_ended and not is_hopeless:
        sample = sampled(problem, options, executor)
        proof.advance(clock)
    if proof and (found := _proved(proof)):
        return found
    listed = _merged(proof, sampled(problem, options, executor) if sample is None else sample)
    obstacle = _TOO_FINE if proof and proof.has_ended else _TOO_MANY * (is_hopeless or not proof)
    listed = listed[: most_equilibria(game) + 1]
    return _listing(listed, False, obstacle * clock.running(), proof.settled if proof else 0.0)


def quick_list(game: Game, kept: Sequence[Ints], clock: Clock) -> Equilibria | None:
    if expected_work(tuple(map(len, kept))) > _QUICK_WORK:
        return None
    with contextlib.suppress(OutOfTime):
        proof = Proof(Problem(game, _TOLERANCE), kept, clock, None)
        proof.advance(clock)
        return _proved(proof)
    return None


def _proved(proof: Proof) -> Equilibria | None:
    listed = list(proof.components()) if proof.has_ended and proof.settled == 1 else []
    is_checked = listed and all(each.converged for members, _ in listed for each in members)
    return _listing(listed, True) if is_checked else None


def _merged(proof: Proof | None, sample: list[list[Solution]]) -> _Listed:
    """The sample has all pure equilibria, and knows which of them lie in a continuum."""
    listed = [
        (members, bounds)
        for members, bounds in (proof.components() if proof else ())
        if all(each.converged for each in members)
        and (len(members) > 1 or members[0].method != "pure-enumeration")
    ]
    low, high = (np.array([np.concatenate(own[end]) for _, own in listed]) for end in (0, 1))

    def is_new(found: Solution) -> bool:
        point = np.concatenate(found.profile)
        return not listed or np.maximum(low - point, point - high).max(axis=1).min() > SAME_DISTANCE

    others = [new for members in sample if (new := list(filter(is_new, members)))]
    listed += [(members, span(members)) for members in others]
    return sorted(listed, key=lambda each: sum(map(np.count_nonzero, each[0][0].profile)))


def _listing(
    listed: _Listed, complete: bool, obstacle: str = "", settled: float | None = None
) -> Equilibria:
    components = tuple(tuple(members) for members, _ in listed)
    solutions = tuple(each for members in components for each in members)
    bounds = tuple(own for _, own in listed)
    return Equilibria(solutions, complete, components, (), bounds, "Equilibria", obstacle, settled)
