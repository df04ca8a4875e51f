"""Where branches set out from: the caller's start, complete lists, or `solve`'s answers."""

import contextlib
import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from grm_adapters import Floats, Game, Tree, as_game
from grm_adapters.forms.compact import has_table_at_hand
from grm_plugin.enumeration.proved_lists import quick_complete_list
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.runtime.threads import threads_for
from grm_plugin.search.base import Options
from grm_plugin.tables.solve import first_equilibrium
from grm_plugin.trees.induction import Induction
from grm_plugin.trees.outcomes.lists import tree_outcomes
from grm_validation import regret

from ..refining.answers import Form, rough_profile, views_of
from ..refining.nearest import nearest
from ..refining.view import View
from .atlas import Atlas
from .events import branch_of, events_of
from .family import Family
from .result import Branches, Source

# A branch may lie wholly between the values of a coarser grid, so lists are made on this one too.
_FINE_GRID = 65
# The seconds for the lists at the given values, and for those between. Most take far less.
_AT_VALUES, _BETWEEN = 15.0, 2.0
# A larger tree's outcomes are not quick to list, and a smaller one's get these seconds.
_MOST_NODES, _TREE_SECONDS = 200, 3.0
# A share of the range at which a model is unlikely to have ties of its own.
_ARBITRARY = 1 / math.e
# Of the branches at a value, a member of a continuum is compared with the nearest few.
_MOST_COMPARED = 3


class Following:
    def __init__(self, family: Family, start: Any) -> None:
        self._family, self._options, self._start = family, family.options, start
        self._atlas, self._lists = Atlas(family), 0

    def run(self) -> Branches:
        family, atlas, stopped = self._family, self._atlas, "timeout"
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"), threads_for(family.size):
            if self._start is not None:
                self._from_start()
            else:
                self._from_lists()
                self._from_solutions()
            stopped = "converged"
        paths = [each for each in atlas.paths() if any(stop.solution for stop in each[1])]
        branches = tuple(branch_of(stops, family.unit) for _, stops in paths)
        jumped = [family.snapped(after) for _, after in family.jumps]
        # A listed equilibrium may exist only at an end of the range.
        ends = {family.low, family.high} if self._lists else set()
        jumps, dead_ends, unchecked = (
            tuple(family.unit * at for at in sorted(set(each)))
            for each in (jumped, set(atlas.dead_ends) - ends, atlas.unchecked)
        )
        events = tuple(events_of(paths, family.unit))
        source: Source = (
            "start" if self._start is not None else "all_equilibria" if self._lists else "solve"
        )
        return Branches(branches, events, source, stopped, jumps, dead_ends, unchecked, self._lists)

    def _from_start(self) -> None:
        value = self._family.values.item(0)
        if not self._trace(self._start, value / self._family.unit):
            raise ValueError(
                f"no equilibrium was found near start at the first value, {value:.12g}; give one "
                f"from grm.solve(make_game({value:.12g})), or leave start out"
            )

    def _from_solutions(self) -> None:
        """Where no branch has come, a new one begins."""
        for position in (self._family.values / self._family.unit).tolist():
            if self._atlas.known_at(position):
                continue
            if isinstance(game := self._family.game(position), Tree):
                found: Any = Induction(game, False, self._options, None).run()
            else:
                found = first_equilibrium(game, self._options)
            self._options.clock.check()
            if not self._trace(found, position):
                self._atlas.unchecked.append(position)

    def _from_lists(self) -> None:
        family, clock = self._family, self._options.clock
        if not _listed(family.game(family.low + _ARBITRARY * (family.high - family.low)), clock):
            return
        evenly = np.linspace(family.low, family.high, _FINE_GRID).tolist()
        between = [] if len(family.positions) >= _FINE_GRID else list(map(family.snapped, evenly))
        self._atlas.stations = np.union1d(family.positions, between)
        given, others = family.positions.tolist(), np.setdiff1d(between, family.positions).tolist()
        irregular = []
        lists = chain(self._lists_at(given, _AT_VALUES), self._lists_at(others, _BETWEEN))
        for position, listed in lists:
            for each in listed:
                if getattr(each, "index", None) or isinstance(family.first, Tree):
                    self._trace(each, position)
                else:
                    irregular.append((each, position))
        # Most lie where branches meet, and have been passed by now.
        for each, position in irregular:
            self._trace(each, position)

    def _lists_at(self, positions: list[float], seconds: float) -> Iterator[tuple[float, Any]]:
        """Take the ends, then the middle, and so on: when the seconds are up, no gap is large."""
        clock, last = self._options.clock, len(positions) - 1
        # The lowest set bit is largest for the middle, and smallest for every other place.
        coarseness = [at & -at if 0 < at < last else last for at in range(last + 1)]
        for place in np.argsort(np.negative(coarseness), kind="stable"):
            if seconds < 0:
                break
            clock.status, began = f"making list {self._lists + 1:,}", clock.elapsed
            listed = _listed(self._family.game(positions[place]), clock)
            seconds, self._lists = seconds - (clock.elapsed - began), self._lists + bool(listed)
            yield positions[place], listed

    def _trace(self, given: Any, position: float) -> bool:
        """Follow the equilibrium next to a profile, unless that was done. Is there one?"""
        game, atlas = self._family.game(position), self._atlas
        for view in views_of(game, profile := rough_profile(game, given), self._options):
            if atlas.has_passed(view, start := view.flat(profile), position):
                return True
            if (x := nearest(view, start)) is not None:
                if not self._shares_continuum(view, x, position):
                    atlas.trace(view, x, position, self._start is not None)
                return True
        return False

    def _shares_continuum(self, view: View, x: Floats, position: float) -> bool:
        """Only a table of two players lists a continuum's corners. Of others, one member serves."""
        if isinstance(view.game, Game) and len(view.sizes) == 2:
            return False
        whole = view.whole(x)
        known = sorted(self._atlas.known_at(position), key=lambda each: np.abs(each - whole).sum())
        middles = ((whole + each) / 2 for each in known[:_MOST_COMPARED])
        return any(regret(view.game, view.profile(each)) <= self._options.tol for each in middles)


def _listed(game: Form, clock: Clock) -> Any:
    """Return the complete list if that is quick, and else nothing."""
    if isinstance(game, Tree):
        if len(game.nodes) > _MOST_NODES:
            return ()
        options = Options(Clock(min(_TREE_SECONDS, clock.seconds_left)), 1e-9)
        found = tree_outcomes(game, False, False, options, None)
        return found if found.complete else ()
    return (has_table_at_hand(game) and quick_complete_list(as_game(game))) or ()
