"""Going through all supports, smallest first, in short jobs that any worker can take."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_adapters.support.parallel import run_all
from grm_plugin.runtime.clock import Clock

from .cells import STATE, new_workspace, next_leftover
from .faces import Face, Support, roundoff
from .krawczyk import Root, lone_root

_SUPPORTS_PER_JOB, _FIRST_ROUND = 2048, 64
# A job then hands back what is left, so that one large support keeps all workers busy.
_JOB_SECONDS = 0.1
# Between rounds of jobs some workers idle, but progress is shown.
_ROUND_SECONDS = 1.0
# A face with more cells that resist is likely to hold a continuum, and is put aside whole.
MOST_LEFTOVERS = 4
# For a unit of `expected_work`, in plain Python.
_PLAIN_SECONDS = 1e-4
# With less, threads would mostly wait for each other.
_WORK_FOR_THREADS = 50_000


class Job(NamedTuple):
    """Supports with these `counts` of strategies, by number; or just one cell of one of them."""

    counts: tuple[int, ...]
    numbers: range
    cell: Floats | None = None
    steps: int = 0
    support: Support | None = None


class Leftover(NamedTuple):
    support: Support
    cell: Floats
    root: Root | None


def count_supports(shape: tuple[int, ...]) -> int:
    return math.prod(2**size - 1 for size in shape)


def expected_work(shape: tuple[int, ...]) -> int:
    return count_supports(shape) * math.prod(shape)


class Supports:
    """Finds the regular mixed equilibria, and the cells in which any others must lie.

    What becomes of a cell depends on that cell alone, so not on how the work is divided.
    """

    def __init__(self, losses: Floats, executor: Executor | None) -> None:
        self._losses, self._executor = losses, executor
        self._fresh, self._waiting = _jobs(losses.shape[1:]), list[Job]()
        self._round, self._begun = _FIRST_ROUND, math.prod(losses.shape[1:])
        self._roots: dict[Support, list[Root]] = defaultdict(list)
        self.tied: dict[Support, list[Floats]] = {}
        self.stored = 0
        if executor is None:
            _expect(losses, jobs=1)

    @property
    def settled(self) -> int:
        """The number of supports on which nothing is left in doubt."""
        in_part = {job.support for job in self._waiting if job.support}
        untouched = sum(len(job.numbers) for job in self._waiting if not job.support)
        return self._begun - untouched - len(self.tied) - len(in_part.difference(self.tied))

    def advance(self, clock: Clock) -> bool:
        """Run a round of jobs, and tell whether there were any."""
        for job in itertools.islice(self._fresh, max(self._round - len(self._waiting), 0)):
            self._waiting.append(job)
            self._begun += len(job.numbers)
        jobs, later, began = (
            self._waiting[: self._round],
            self._waiting[self._round :],
            clock.elapsed,
        )
        task = functools.partial(_work, self._losses, Clock(clock.seconds_left))
        is_alone = not self._executor and expected_work(self._losses.shape[1:]) < _WORK_FOR_THREADS
        left = []
        for leftovers, rest in (
            map(task, jobs) if is_alone else run_all(task, jobs, self._executor, False, "job")
        ):
            left += rest
            self.stored += len(leftovers)
            for support, cell, root in leftovers:
                if root:
                    self._roots[support].append(root)
                else:
                    self.tied.setdefault(support, []).append(cell)
        self._waiting = [job for job in left + later if not self._is_put_aside(job.support)]
        is_quick = clock.elapsed - began < _ROUND_SECONDS
        self._round = 2 * len(jobs) if is_quick else len(jobs) // 2 + 1
        return bool(jobs)

    def roots(self) -> Iterator[tuple[Support, Root]]:
        """Yield each once, though two cells that touch may both have it."""
        for support, roots in self._roots.items():
            roots.sort(key=lambda root: root.point.tolist())
            for place, root in enumerate(() if self._is_put_aside(support) else roots):
                if not any(map(root.is_same, roots[:place])):
                    yield support, root

    def _is_put_aside(self, support: Support | None) -> bool:
        return support in self.tied and len(self.tied[support]) > MOST_LEFTOVERS


def _expect(losses: Floats, jobs: int) -> None:
    next_leftover.expect(_PLAIN_SECONDS * min(expected_work(losses.shape[1:]), 10**9), jobs=jobs)


def _jobs(shape: tuple[int, ...]) -> Iterator[Job]:
    for total in range(len(shape) + 1, sum(shape) + 1):
        for counts in _shared_out(total, shape):
            supports = math.prod(map(math.comb, shape, counts))
            for first in range(0, supports, _SUPPORTS_PER_JOB):
                yield Job(counts, range(first, min(first + _SUPPORTS_PER_JOB, supports)))


def _shared_out(total: int, shape: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Yield the ways for the players to use so many strategies in all."""
    if len(shape) <= total <= sum(shape):
        for count in range(1, shape[0] + 1) if shape else ():
            yield from ((count, *rest) for rest in _shared_out(total - count, shape[1:]))
        yield from [()] * (not shape)


@functools.lru_cache(maxsize=32)
def _subsets(size: int, count: int) -> Ints:
    return np.fromiter(itertools.combinations(range(size), count), np.dtype((np.int64, (count,))))


@functools.lru_cache(maxsize=32)
def _strategy_orders(shape: tuple[int, ...], counts: tuple[int, ...], wanted: range) -> Ints:
    """Return, for each support and player, the strategies in use and then the rest."""
    numbers = np.arange(wanted.start, wanted.stop)
    unused = np.ones((len(numbers), len(shape), max(shape)), dtype=bool)
    for player, subsets in enumerate(map(_subsets, shape, counts)):
        numbers, own = np.divmod(numbers, len(subsets))
        unused[np.arange(len(own))[:, None], player, subsets[own]] = False
    return unused.argsort(kind="stable")


def _work(losses: Floats, clock: Clock, job: Job) -> tuple[list[Leftover], list[Job]]:
    """Return the cells that could not be ruled out, and what is left of the job."""
    if not clock.running():
        return [], [job]
    _expect(losses, jobs=0)
    orders, turn = _strategy_orders(losses.shape[1:], job.counts, job.numbers), Clock(_JOB_SECONDS)
    space, state = new_workspace(losses.shape[1:], job.counts), np.zeros(1, STATE)[0]
    state["loaded"], state["roundoff"] = -1, roundoff(losses, sum(job.counts))
    if job.cell is not None:
        state["height"], space.stack[0], space.steps[0] = 1, job.cell, job.steps

    def in_hand() -> Support:
        rows = zip(orders[state["support"]].tolist(), job.counts, strict=True)
        return tuple(tuple(order[:count]) for order, count in rows)

    leftovers, face, doubts = list[Leftover](), None, 0
    # A worker may be sent a read-only array, which would be another type to the kernel.
    flat, work = np.array(losses.reshape(len(losses), -1)), next_leftover.work_per_call
    while state["support"] < len(orders):
        if next_leftover(flat, orders, space, state, work):
            if face is None or face.support != in_hand():
                face, doubts = Face(losses, in_hand()), 0
            cell = space.stack[state["height"]].copy()
            leftovers.append(
                Leftover(face.support, cell, root := lone_root(face, *face.hull(cell)))
            )
            doubts += root is None
            state["height"] *= doubts <= MOST_LEFTOVERS
        if not (clock.running() and turn.running()):
            break
    numbers = job.numbers[state["support"] :]
    rest = [
        Job(job.counts, numbers[:1], space.stack[level].copy(), space.steps[level], in_hand())
        for level in range(state["height"])
    ]
    numbers = numbers[int(state["loaded"] == state["support"]) :]
    return leftovers, rest + [Job(job.counts, numbers)] * bool(numbers)
