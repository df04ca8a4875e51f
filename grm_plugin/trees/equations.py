"""Sparse linear equations in exact arithmetic. FLINT has dense matrices only."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from grm_plugin.runtime.clock import Clock

# Coefficients by unknown; the terms sum to zero. The unknown ONE is the constant 1.
Equation = dict[int, Any]
ONE = -1


def eliminate(
    given: Sequence[Equation], must_solve_for: Callable[[int], bool], clock: Clock
) -> list[tuple[int, Equation]] | None:
    """Return (unknown, the equation that gives it) in order, or None if there is no solution."""
    from flint import fmpq

    rows = [{unknown: fmpq(value) for unknown, value in row.items() if value} for row in given]
    holders: dict[int, set[int]] = defaultdict(set)
    for number, row in enumerate(rows):
        for unknown in row:
            holders[unknown].add(number)
    # Short equations and rare unknowns go first, which keeps the rest short.
    waiting, solved = sorted((len(row), number) for number, row in enumerate(rows)), []
    while waiting:
        length, number = heapq.heappop(waiting)
        if not (row := rows[number]) or len(row) != length:
            continue
        if not (unknowns := row.keys() - {ONE}):
            return None
        pivot = min(unknowns, key=lambda j: (not must_solve_for(j), len(holders[j]), j))
        rows[number] = {}
        for unknown in row:
            holders[unknown].discard(number)
        for other in list(holders[pivot]):
            clock.check()
            changed, factor = rows[other], rows[other][pivot] / row[pivot]
            for unknown, value in row.items():
                changed[unknown] = changed.get(unknown, 0) - factor * value
                holders[unknown].add(other)
                if not changed[unknown]:
                    del changed[unknown]
                    holders[unknown].discard(other)
            heapq.heappush(waiting, (len(changed), other))
        solved.append((pivot, row))
    return solved


def substitute(
    solved: list[tuple[int, Equation]], free: dict[int, Fraction]
) -> dict[int, Fraction]:
    """Return all unknowns. Those that the equations leave open keep their value in `free`."""
    from flint import fmpq

    values = {j: fmpq(v.numerator, v.denominator) for j, v in free.items()} | {ONE: fmpq(1)}
    for pivot, row in reversed(solved):
        rest = sum((value * values[j] for j, value in row.items() if j != pivot), fmpq(0))
        values[pivot] = -rest / row[pivot]
    return {j: Fraction(int(values[j].p), int(values[j].q)) for j in free}
