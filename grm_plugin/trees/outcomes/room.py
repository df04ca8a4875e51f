"""How much a list may hold, and why it fell short."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from grm_adapters import get_limits
from grm_adapters.support.limits import how_to_raise
from grm_plugin.runtime.clock import Clock, OutOfTime

Item = TypeVar("Item")
# What an outcome of a subgame takes, with the ways to it, and about what listing it would.
_BYTES, _SECONDS = 1500, 1e-3
# Once a list cannot be complete, so many are enough.
FEW = 100
# The rest of the time is for bringing what was found up to the root, and checking it.
_SEARCH_SHARE = 0.7
_TOO_MANY = f"there are too many; raise timeout, and memory by {how_to_raise('max_record_bytes')}"


class Room:
    """Any part of a subgame's outcomes is safe to build on, so a list can be cut anywhere."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.for_search = clock, Clock(_SEARCH_SHARE * clock.seconds_left)
        self._left = get_limits().max_record_bytes // _BYTES
        self.most = max(1, int(min(self._left, clock.seconds / _SECONDS)))
        # Empty while the list is complete.
        self.obstacle, self.has_overflowed = "", False

    def fall_short(self, obstacle: str) -> None:
        self.obstacle = self.obstacle or obstacle

    def overflow(self, obstacle: str = _TOO_MANY) -> None:
        self.fall_short(obstacle)
        self.most, self.has_overflowed = min(self.most, FEW), True

    def lose_continuum(self) -> None:
        self.fall_short("the ends of a continuum of outcomes cannot be worked out; pass pure=True")

    def doubt_ties(self) -> None:
        self.fall_short("irrational payoffs of a subgame may tie above it; pass pure=True")

    def time_out(self) -> None:
        self.fall_short(
            f"the search was cut short to end in {self.clock.seconds:g} s; raise timeout"
        )

    def some(self, items: Iterable[Item], size: Callable[[Item], int] = lambda _: 1) -> list[Item]:
        """Take all, if there is room and time."""
        taken, total = list[Item](), 0
        try:
            for item in items:
                if taken and total >= (
                    self.most if self.has_overflowed else min(self.most, self._left)
                ):
                    self.overflow()
                    break
                if taken:
                    self.for_search.check()
                taken.append(item)
                total += size(item)
        except OutOfTime:
            self.time_out()
        self._left -= total
        return taken[: self.most]
