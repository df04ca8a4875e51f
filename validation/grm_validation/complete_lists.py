"""A complete list, and which of its entries another list has to have."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from grm_adapters.libraries.answers import unwrap_profile

from .measurement import Measurement
from .metrics import SAME_DISTANCE, ProfileSet
from .verdicts import AnyJudge


class CompleteList:
    """Takes profiles, or a list that also has `components`, `bounds` and `convex_sets`.

    Without convex sets, a component that is more than a point has no extreme equilibria. Its pure
    members are still binding, but any other of its points will do in place of the rest.
    """

    def __init__(self, given: Iterable[Any], judge: AnyJudge) -> None:
        measured = {id(each): (each, judge.measure(each)) for each in given}
        # Each entry's measurement, and its profile as it was given.
        self.members = {own: unwrap_profile(each) for each, own in measured.values()}
        self.binding, self._continua = list(self.members), []
        listed: Any = given
        if getattr(given, "convex_sets", True):
            return
        for component, bounds in zip(listed.components, listed.bounds, strict=True):
            low, high = (np.concatenate(end).astype(float) for end in bounds)
            if (high - low).max() > SAME_DISTANCE:
                members = [measured[id(each)][1] for each in component]
                mixed = [each for each in members if min(map(max, each.point)) < 1]
                self.binding = [each for each in self.binding if each not in mixed]
                self._continua += [(mixed[0], low, high)] if mixed == members else []

    @property
    def is_binding(self) -> bool:
        return len(self.binding) == len(self.members)

    def lacked_by(self, found: ProfileSet) -> list[Measurement]:
        points = [np.concatenate(each.point) for each in found.members]
        return [each for each in self.binding if each not in found] + [
            first
            for first, low, high in self._continua
            if not any(np.maximum(low - x, x - high).max() <= SAME_DISTANCE for x in points)
        ]
