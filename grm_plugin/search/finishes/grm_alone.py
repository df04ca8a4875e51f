"""The paper's iteration with no finish (Lan, 2020)."""

from collections.abc import Iterator
from typing import Any

from ..base import Search
from ..plan import Step


def finish(search: Search[Any, Any]) -> Iterator[Step]:
    """Each run is ten times as long as the last, so that an early arrival costs little."""
    most = search.most_iterations() if search.options.lead is None else search.options.lead
    for power in reversed(range(len(str(most)) if most else 0)):
        search.tally.steps += (steps := most // 10**power)
        yield search.iterated(steps)
