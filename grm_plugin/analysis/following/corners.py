"""The supports by which a branch may go on from a corner, the likeliest first.

At a corner some strategies are both unused and tied. Each can join the support, leave the tie, or
stay as it is. With one such strategy, it does what it did not do before, as in Lemke's method.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from grm_adapters import Ints
from grm_plugin.search.conditions import Mask

from ..refining.linearization import Linearization, Support

_JOINS, _STAYS, _LEAVES = 1, 0, -1
# Of many strategies that tie at once, so many are tried alone; and so few are tried in every way.
_MOST_ALONE, _MOST_COMBINED = 12, 4


def supports_beyond(here: Linearization, came: Support, spent: Mask) -> Iterator[Support]:
    """`spent` marks the strategies that have just come to tie."""
    unused, tied = here.support
    sides = np.where(unused, np.where(tied, _STAYS, _LEAVES), _JOINS)
    is_open, tried = sides == _STAYS, set()

    def choices() -> Iterator[Ints]:
        before = (came.tied.astype(int) - came.unused)[is_open]
        is_new, every = np.broadcast_to(spent, len(sides))[is_open], (_STAYS, _LEAVES, _JOINS)
        yield np.where(is_new, -before, before)
        yield np.where(is_new, _STAYS, before)
        yield from (np.where(is_new, *each) for each in product((-before, *every), every))
        for place, rest in product(np.argsort(~is_new)[:_MOST_ALONE], (before, *every)):
            for side in _JOINS, _LEAVES:
                yield np.where(np.arange(len(before)) == place, side, rest)
        if len(before) <= _MOST_COMBINED:
            yield from map(np.array, product(every, repeat=len(before)))

    for choice in choices():
        sides[is_open] = choice
        if sides.tobytes() not in tried:
            tried.add(sides.tobytes())
            yield Support(sides != _JOINS, sides != _LEAVES)
