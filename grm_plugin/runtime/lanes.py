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
    # NumPy's call costs more than a few passes do.
    return (slice(length),) if length >= WIDTH else range(length)


@uncompiled(lambda length: each(length))
@inlined
def blocks(length: int) -> Iterable[Any]:
    """The places from which to add a row of lanes."""
    return range(0, length, WIDTH)


def _plus_all(total: float, terms: Any) -> Any:
    return np.add.accumulate(np.append(total, terms))[-1] if terms.ndim else total + terms


@uncompiled(_plus_all)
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
