"""A round, in which unsettled players each get a window.

It is split into tasks, each with its own copy of the profile. Their changes are then adopted in a
fixed order, so the answer does not depend on the number of cores.
"""

from itertools import chain

import numpy as np
from numpy.random import Generator

from grm_adapters import Ints
from grm_adapters.support.parallel import run_all
from grm_plugin.runtime.threads import threads_for

from ...conditions import NetworkConditions
from .repairing import MOST_PLAYERS, Change, Repairs

# Each task copies the profile, so they are not too many. Their work keeps a round short.
_MOST_TASKS, _TASK_WORK = 16, 50_000_000
# Windows that take less work are mostly Python, whose threads would only wait for each other.
_WORK_FOR_THREADS = 3_000_000


class Rounds:
    def __init__(self, conditions: NetworkConditions, repairs: Repairs, random: Generator) -> None:
        self._conditions, self._repairs, self._random = conditions, repairs, random
        self._failures, self._in_threads = np.zeros(len(repairs.gains), np.int64), False

    def run_one(self) -> int:
        """Return its work."""
        tasks, failures, before = self._tasks(), self._failures, self._failures.sum()
        seeded = list(zip(tasks, self._random.spawn(len(tasks)), strict=True))
        with threads_for(MOST_PLAYERS // 2):
            if self._in_threads:
                done = run_all(self._attempt, seeded, None, False, "")
            else:
                done = list(map(self._attempt, seeded))
        changes, works = zip(*done, strict=True)
        for change in chain(*changes):
            self._repairs.adopt(change)
        self._in_threads = sum(works) > _WORK_FOR_THREADS * (failures.sum() - before)
        failures[self._repairs.gains == 0] = 0
        return int(sum(works))

    def _tasks(self) -> list[Ints]:
        """Deal out the unsettled, the least tried first. Those whom mixers link stay together."""
        gains = self._repairs.gains
        players = np.flatnonzero((gains > 0) | self._repairs.mixes)
        regions, is_unsettled = self._conditions.regions(players), gains[players] > 0
        order = np.argsort(self._failures[players[is_unsettled]], kind="stable")
        centres, hands = players[is_unsettled][order], regions[is_unsettled][order] % _MOST_TASKS
        return [centres[hands == each] for each in np.unique(hands)]

    def _attempt(self, task: tuple[Ints, Generator]) -> tuple[list[Change], int]:
        (centres, random), own, changes = task, self._repairs.copy(), []
        with np.errstate(all="ignore"):
            for centre in centres.tolist():
                if own.gains[centre] and own.work < _TASK_WORK:
                    changes.append(own.around(centre, self._failures[centre], random))
                    self._failures[centre] += 1
        return list(filter(None, changes)), own.work
