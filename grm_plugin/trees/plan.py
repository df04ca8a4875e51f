"""Which finishes a piece of a tree gets, and their shares of the work."""

from collections.abc import Iterator, Sequence
from typing import Any

from grm_plugin.search.base import Search
from grm_plugin.search.finishes import INTERIOR_POINT, PATH_FOLLOWING
from grm_plugin.search.plan import Stage, Step, on_stand_ins

# Most pieces have a pure equilibrium, which a short lead and a few best responses find.
_FIRST_STEPS, _BEST_RESPONSE_ROUNDS = 10, 3


def _best_responses(search: Search[Any, Any]) -> Iterator[Step]:
    point, _ = lead = search.lead_for(_FIRST_STEPS, search.start())
    for _ in range(_BEST_RESPONSE_ROUNDS):
        point = search.conditions.sharpened(point)
        yield Step(search.conditions.step_work // _BEST_RESPONSE_ROUNDS, point, lead)


OPENING = [Stage("grm+best-response", _best_responses)]


def plan(ratios: Sequence[float]) -> list[Stage]:
    """Several `ratios` mean huge payoffs, for which pivoting in integers is the sure way."""
    stages = on_stand_ins([INTERIOR_POINT, PATH_FOLLOWING], ratios, Search.turn)
    pivoting = Stage("exact-pivoting", lambda search: search.pivot_exactly(), 2, Search.turn)
    return stages + [pivoting] * (len(ratios) > 1)
