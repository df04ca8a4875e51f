"""Every vertex of one player's best-response polytope that may belong to an equilibrium."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Floats, Ints, Objects, get_limits
from grm_adapters.support.parallel import core_count
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined
from grm_plugin.search.rational import Tableau

from . import edges, ties

# What Python's set and queue take for a basis, beyond its bits.
_BYTES_PER_BASIS = 120
_FEW_BASES = 100
_WORK_PER_BATCH = 400_000
# A batch's verdicts and levels, and the bases uphill.
_Followed = tuple[Ints, Ints, list[bytes]]
# By strategy in use, up to scale.
Weights = Mapping[int, Fraction | int]


class OutOfRoom(Exception):
    """The bases that have been seen fill `max_record_bytes`."""


class Vertex(NamedTuple):
    """The weights on the support, up to scale, and the opponent's best responses to them."""

    weights: Weights
    responses: list[int]
    # Its weights and slacks, if they were worked out in machine integers.
    levels: Ints | None = None


def expected_bases(size: int, constraints: int) -> float:
    """Estimate the number of bases, from a fit to random games."""
    logarithm = math.lgamma(size + constraints + 1) - math.lgamma(size + 1)
    return math.exp(min(0.56 * (logarithm - math.lgamma(constraints + 1)), 100))


@Kernel
def follow_edges(floats: Floats, integers: Ints, batch: Any, scratch: Any) -> int:
    """Both players' payoffs are (2, m, n). `batch` has the rest, as `_walk` takes it."""
    return _walk(floats, integers, batch, scratch)


@Kernel
def follow_edges_in_floats(floats: Floats, _: Ints, batch: Any, scratch: Any) -> int:
    """Likewise for payoffs that are too long for machine integers. It compiles in half the time."""
    return _walk(floats, None, batch, scratch)


@inlined
def _walk(floats: Floats, integers: Ints | None, batch: Any, scratch: Any) -> int:
    """From (b, bytes) bases, fill (b,) verdicts and the bases uphill, and return their number.

    The verdict EQUILIBRIUM comes with a row of the (b, m + n) levels.
    """
    bases, neighbours, verdicts, levels = batch
    squares, vectors, entries, lists = scratch
    labels, count = edges.Labels(lists[4], lists[5], lists[6], lists[7], lists[8]), 0
    for number in range(len(bases)):
        basis = bases[number]
        ends, verdict = edges.uphill(floats[0], floats[1], basis, labels, squares, vectors)
        if integers is not None and verdict == edges.DOUBTFUL:
            ends, verdict = ties.uphill(integers[0], integers[1], basis, labels, entries, lists)
            for label in range(levels.shape[1]):
                levels[number, label] = lists[3, label]
        verdicts[number] = verdict
        for edge in range(ends):
            for byte in range(len(basis)):
                neighbours[count, byte] = basis[byte]
            for label in (labels.entering[edge], labels.leaving[edge]):
                neighbours[count, label >> 3] ^= 1 << (label & 7)
            count += 1
    return count


class VertexWalk:
    """A breadth-first walk from the origin. Both tables are positive, with a row per strategy.

    Ties are broken lexicographically, so a degenerate vertex has several bases, yet comes once.
    """

    def __init__(self, own: Objects, opposing: Objects, clock: Clock) -> None:
        self._clock, (self._size, self._constraints) = clock, own.shape
        self._origin = Tableau(opposing.T, [1] * self._constraints)
        self._floats = np.array([t / t.max() for t in (own, opposing)], float, order="C")
        fits = max(own.max(), opposing.max()) < ties.LARGEST
        self._integers = np.array([own, opposing] if fits else [], np.int64, order="C")
        self._kernel = follow_edges if fits else follow_edges_in_floats
        self._width = (sum(own.shape) + 7) // 8
        self._seen, self._waiting = {bytes(self._width)}, deque([bytes(self._width)])
        self._yielded: set[bytes] = set()
        # Uncompiled, the kernel would be slower than exact arithmetic.
        if (bases := expected_bases(*own.shape)) > _FEW_BASES:
            self._kernel.expect(bases * own.size * 3e-5)

    def __iter__(self) -> Iterator[Vertex]:
        if self._kernel.wanted:
            yield from self._walk_in_floats()
        while self._waiting:
            yield from self._settle(self._waiting.popleft(), explore=True)

    def _walk_in_floats(self) -> Iterator[Vertex]:
        most = max(1, _WORK_PER_BATCH // (self._size * self._constraints))
        running: deque[tuple[list[bytes], Future[_Followed]]] = deque()
        cores = core_count()
        with ThreadPoolExecutor(cores) as pool:
            # The kernel is no longer wanted if it fails to compile.
            while running or (self._waiting and self._kernel.wanted):
                self._clock.check()
                while self._waiting and len(running) <= cores:
                    batch = [self._waiting.popleft() for _ in range(min(most, len(self._waiting)))]
                    if len(batch) < most // 8:
                        # Too little to repay a hand-over; and Ctrl-C reaches the compiler here.
                        done: Future[_Followed] = Future()
                        done.set_result(self._follow(batch))
                        running.append((batch, done))
                    else:
                        running.append((batch, pool.submit(self._follow, batch)))
                batch, future = running.popleft()
                verdicts, levels, neighbours = future.result()
                self._add(neighbours)
                yield from self._new_vertices(levels[is_known := verdicts == edges.EQUILIBRIUM])
                for number in np.flatnonzero(verdicts * ~is_known).tolist():
                    yield from self._settle(batch[number], verdicts[number] == edges.DOUBTFUL)

    def _follow(self, batch: list[bytes]) -> _Followed:
        size, longest = self._size, self._size + self._constraints + 1
        bases = np.frombuffer(bytearray().join(batch), np.uint8).reshape(len(batch), -1)
        neighbours = np.empty((len(batch) * size, self._width), np.uint8)
        verdicts = np.empty(len(batch), np.int64)
        floats = np.empty((2, size, 2 * size)), np.empty((len(edges.Numbers._fields), longest))
        scratch = (
            *floats,
            np.empty(size * longest + longest, np.int64),
            np.empty((9, longest), np.int64),
        )
        levels = np.empty((len(batch), longest - 1), np.int64)
        filled = bases, neighbours, verdicts, levels
        count = self._kernel(self._floats, self._integers, filled, scratch)
        return verdicts, levels, neighbours[:count].view(f"V{self._width}").ravel().tolist()

    def _add(self, bases: list[bytes]) -> None:
        new = set(bases) - self._seen
        self._seen |= new
        self._waiting += new
        if len(self._seen) * (_BYTES_PER_BASIS + self._width) > get_limits().max_record_bytes:
            raise OutOfRoom

    def _settle(self, basis: bytes, explore: bool) -> Iterator[Vertex]:
        """Work out a basis exactly. With `explore`, its edges too."""
        self._clock.check()
        size, bits = self._size, int.from_bytes(basis, "little")
        labels = [label for label in range(size + self._constraints) if bits >> label & 1]
        tableau, half = self._origin.copy(), len(labels) // 2
        tableau.exchange(labels[:half], labels[half:])
        if explore:
            ends = []
            for entering in tableau.nonbasic:
                if size > 50:
                    self._clock.check()
                if tableau.slope(entering, range(size)) >= 0:
                    row = tableau.leaving_row(entering)
                    assert row is not None
                    ends.append(bits ^ 1 << entering ^ 1 << tableau.basis[row])
            self._add([end.to_bytes(self._width, "little") for end in ends])
        levels = tableau.levels()
        dense = [levels.get(label, 0) for label in range(size + self._constraints)]
        yield from self._new_vertices(np.array([dense], object))

    def _new_vertices(self, levels: Ints | Objects) -> Iterator[Vertex]:
        """Each row has a basis's weights and slacks. Those that are zero tell its vertex."""
        for key, row in dict(zip(map(bytes, levels > 0), levels, strict=True)).items():
            weights = {j: each for j, each in enumerate(row[: self._size].tolist()) if each}
            if weights and key not in self._yielded:
                self._yielded.add(key)
                responses = [i for i, is_slack in enumerate(key[self._size :]) if not is_slack]
                yield Vertex(weights, responses, None if row.dtype == object else row)
