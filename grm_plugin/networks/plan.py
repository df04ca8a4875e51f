"""Which finishes a network gets, and their shares of the work."""

from typing import NamedTuple

from grm_plugin.search.base import START
from grm_plugin.search.finishes import INTERIOR_POINT, PATH_FOLLOWING
from grm_plugin.search.plan import ON_REQUEST, Stage, on_stand_ins

from .finishes import best_response, pivoting, repairs
from .finishes.windows import attempts

# The linear solves' worth of work that a stand-in has to itself.
TURN = 40
# Pivoting, or else Newton's method, solves most networks within so many solves, and keeps most of
# the work afterwards. The interior point does better where supports are large.
_WAIT, _MIXED_WAIT, _INTERIOR_SHARE, _MINOR_SHARE = 50, 8, 0.5, 0.3
# A descent of the interior point fits in this, before the path begins.
_DESCENT = 20
# Windows need this many players, with at most this many neighbours on average.
_MANY_PLAYERS, _FEW_NEIGHBOURS = 100, 16
# Beyond these strategies in all, where players meet in pairs and where more do, windows beat any
# finish of the whole game.
_MOST_IN_PAIRS, _MOST_IN_GROUPS = 4500, 900
# They then keep nearly all the work, unless supports are so large that the interior point may win.
_WINDOWS_SHARE, _MIXED_WINDOWS_SHARE = 12, 1


class Layout(NamedTuple):
    """What the meetings show at a glance."""

    is_pairwise: bool
    is_zero_sum: bool = False
    players: int = 0
    strategies: int = 0
    # On average, and once for each meeting that they share.
    neighbours: float = 0.0

    @property
    def suits_windows(self) -> bool:
        is_sparse = self.players >= _MANY_PLAYERS and self.neighbours <= _FEW_NEIGHBOURS
        return is_sparse and not self.is_zero_sum

    @property
    def needs_windows(self) -> bool:
        most = _MOST_IN_PAIRS if self.is_pairwise else _MOST_IN_GROUPS
        return self.suits_windows and self.strategies > most


class Traits(NamedTuple):
    # Of its stand-ins.
    ratios: tuple[float, ...]
    layout: Layout
    is_mostly_mixed: bool = False
    # What GRM's steps for a few pivoting paths cost, in linear solves.
    few_paths: float = 0.0
    # Floats would hold its huge payoffs better in a table, or if the network were rewritten.
    has_other_form: bool = False


def opening(layout: Layout) -> list[Stage]:
    """None of it asks what a linear solve costs, which takes long to tell in a large network."""
    windows = [Stage("grm+windows", attempts.first_attempt)] * layout.needs_windows
    return [START, Stage("grm+best-response", best_response.finish), *windows]


def plan(traits: Traits) -> list[Stage]:
    layout, wait = traits.layout, _MIXED_WAIT if traits.is_mostly_mixed else _WAIT
    stages = [
        INTERIOR_POINT._replace(share=_INTERIOR_SHARE, wait=0 if layout.is_zero_sum else wait)
    ]
    if layout.is_pairwise:
        stages.append(Stage("grm+pivoting", pivoting.finish))
        stages.append(Stage("grm+newton", repairs.finish, _MINOR_SHARE, traits.few_paths))
    else:
        stages.append(Stage("grm+newton", repairs.finish))
    stages.append(PATH_FOLLOWING._replace(share=_MINOR_SHARE, wait=wait + _DESCENT))
    if layout.needs_windows:
        share: float = _MIXED_WINDOWS_SHARE if traits.is_mostly_mixed else _WINDOWS_SHARE
        stages.append(Stage("grm+windows", attempts.finish, share))
    else:
        share = 1 if layout.suits_windows else ON_REQUEST
        stages.append(Stage("grm+windows", attempts.finish, share, traits.few_paths / 2))
    other_form = Stage("other-form", lambda search: search.in_other_form(), 2, TURN / 2)
    return on_stand_ins(stages, traits.ratios, TURN) + [other_form] * traits.has_other_form
