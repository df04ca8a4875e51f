"""Eight running sums side by side; compiled, each operation here is a vector instruction.

A compiler vectorises a plain sum only if it may reorder it, and then the last bits depend on the
compiler. Ties would fall differently, and a seed's equilibrium with them. Lanes fix the order.
"""

import numpy as np

from grm_adapters import Floats

WIDTH = 8


def zeros() -> Floats:
    return np.zeros(WIDTH)


def add(sums: Floats, values: Floats, first: int) -> Floats:
    return sums + values[first : first + WIDTH]


def add_products(sums: Floats, left: Floats, right: Floats, first: int) -> Floats:
    return sums + left[first : first + WIDTH] * right[first : first + WIDTH]


def total(sums: Floats) -> float:
    a, b, c, d = sums[:4] + sums[4:]
    result: float = (a + c) + (b + d)
    return result
