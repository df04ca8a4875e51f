"""Eight running sums side by side; compiled, each operation here is a vector instruction.

A compiler vectorises a plain sum only if it may reorder it, and then the last bits depend on the
compiler. Ties would fall differently, and a seed's equilibrium with them. Lanes fix the order.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from grm_adapters import Floats

from .inlining import inlined, uncompiled

WIDTH = 8


def zeros() -> Floats:
    return np.zeros(WIDTH)


def each(length: int) -> Iterable[Any]:
    """For a loop whose passes are independent. Compiled, it is `range`; here, one whole slice."""
    return (slice(length),)


@uncompiled(lambda length: each(length) if length else ())
@inlined
def blocks(length: int) -> Iterable[Any]:
    """The places from which to add a row of lanes."""
    return range(0, length, WIDTH)


@uncompiled(lambda total, terms: np.add.accumulate(np.concatenate([[total], terms]))[-1])
@inlined
def plus(total: float, term: Any) -> float:
    """Add up a sum, in order, within a loop over `each`."""
    result: float = total + term
    return result


def add(sums: Floats, values: Floats, block: Any) -> Floats:
    result: Floats = sums + np.add.accumulate(values[block].reshape(-1, WIDTH))[-1]
    return result


def add_products(sums: Floats, left: Floats, right: Floats, block: Any) -> Floats:
    return add(sums, left[block] * right[block], block)


def total(sums: Floats) -> float:
    a, b, c, d = sums[:4] + sums[4:]
    result: float = (a + c) + (b + d)
    return result
