"""Which finishes a network gets, and their shares of the work."""

from typing import NamedTuple

from grm_plugin.search.base import START
from grm_plugin.search.finishes import INTERIOR_POINT, PATH_FOLLOWING
from grm_plugin.search.plan import Stage, on_stand_ins

from .finishes import best_response, pivoting, repairs

# The linear solves' worth of work that a stand-in has to itself.
TURN = 40
# Pivoting, or else Newton's method, solves most networks within so many solves, and keeps most of
# the work afterwards. The interior point does better where supports are large.
_WAIT, _MIXED_WAIT, _INTERIOR_SHARE, _MINOR_SHARE = 50, 8, 0.5, 0.3
# A descent of the interior point fits in this, before the path begins.
_DESCENT = 20
OPENING = [START, Stage("grm+best-response", best_response.finish)]


class Traits(NamedTuple):
    # Of its stand-ins.
    ratios: tuple[float, ...]
    is_pairwise: bool
    is_zero_sum: bool = False
    is_mostly_mixed: bool = False
    # What GRM's steps for a few pivoting paths cost, in linear solves.
    few_paths: float = 0.0
    # Floats would hold its huge payoffs better in a table, or if the network were rewritten.
    has_other_form: bool = False


def plan(traits: Traits) -> list[Stage]:
    wait = _MIXED_WAIT if traits.is_mostly_mixed else _WAIT
    first = 0 if traits.is_zero_sum else wait
    stages = [INTERIOR_POINT._replace(share=_INTERIOR_SHARE, wait=first)]
    if traits.is_pairwise:
        stages.append(Stage("grm+pivoting", pivoting.finish))
        stages.append(Stage("grm+newton", repairs.finish, _MINOR_SHARE, traits.few_paths))
    else:
        stages.append(Stage("grm+newton", repairs.finish))
    stages.append(PATH_FOLLOWING._replace(share=_MINOR_SHARE, wait=wait + _DESCENT))
    other_form = Stage("other-form", lambda search: search.in_other_form(), 2, TURN / 2)
    return on_stand_ins(stages, traits.ratios, TURN) + [other_form] * traits.has_other_form
