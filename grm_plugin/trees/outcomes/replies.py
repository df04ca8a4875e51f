"""What the receiver may do after one message, and under which beliefs."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game
from grm_plugin.enumeration.bimatrix.extreme import extreme_equilibria
from grm_plugin.runtime.clock import Clock, OutOfTime

from .polytopes import maximal, solution
from .signalling_game import Message

Belief = tuple[Fraction, ...]
Actions = frozenset[int]
# Each type's payoff in the equilibrium.
Earned = tuple[Any, ...]


class Replies:
    """After an unsent message any belief is consistent, as each type trembles on its own."""

    def __init__(self, message: Message, pure: bool, needs_belief: bool, clock: Clock) -> None:
        self.message, self._clock = message, clock
        # The corners of the regions in which the same replies are best.
        self.best_at = _best_replies(np.array(list(message.received.values()), dtype=object), clock)
        ties: set[Actions] = set()
        for best in map(frozenset, self.best_at.values()):
            ties |= {best, *(best & other for other in ties)}
        # Each set of replies that some belief makes the best ones.
        self.ties = self._split(sorted(filter(None, ties), key=sorted), pure)
        everything = [frozenset(range(len(next(iter(message.sent_by.values())))))]
        is_free = not needs_belief and len(message.sent_by) > 1
        widest = everything if is_free else maximal(list(map(sorted, self.ties)))
        # The sets within which the receiver may mix if the message is not sent.
        self.off_path = self._split(list(map(frozenset, widest)), pure)
        self.deterrent = functools.cache(self._deterrent)

    @staticmethod
    def _split(sets: list[Actions], pure: bool) -> list[Actions]:
        return [frozenset([j]) for j in sorted(frozenset().union(*sets))] if pure else sets

    def _deterrent(self, actions: Actions, earned: Earned) -> dict[int, Fraction]:
        """Return a mixture of the actions that tempts no type, a pure one if it can, or {}."""
        paid = [(own, earned[kind]) for (kind, _), own in self.message.sent_by.items()]
        for action in (listed := sorted(actions)):
            if all(own[action] <= most for own, most in paid):
                return {action: Fraction(1)}
        if any(min(own[action] for action in listed) > most for own, most in paid):
            return {}
        slacks = np.eye(len(paid), dtype=int).tolist()
        rows = [
            [*(own[action] for action in listed), *slack, most]
            for (own, most), slack in zip(paid, slacks, strict=True)
        ]
        weights = solution([*rows, [1] * len(listed) + [0] * len(paid) + [1]], self._clock)
        return {j: w for j, w in zip(listed, weights or (), strict=False) if w}

    def beliefs_for(self, actions: Any) -> list[Belief]:
        """Return the corners of the beliefs under which all these actions are best."""
        return [belief for belief, best in self.best_at.items() if best.issuperset(actions)]

    def sustaining(self, earned: Earned) -> tuple[tuple[Fraction, Fraction], ...]:
        """Return the ranges of belief in the first of two nodes that keep the message unsent."""
        deterring = (own for own in self.ties if self.deterrent(own, earned))
        ranges: list[tuple[Fraction, Fraction]] = []
        for low, high in sorted((min(b)[0], max(b)[0]) for b in map(self.beliefs_for, deterring)):
            if ranges and low <= ranges[-1][1]:
                low, high = ranges[-1][0], max(high, ranges.pop()[1])
            ranges.append((low, high))
        return tuple(ranges)


def _best_replies(payoffs: Any, clock: Clock) -> dict[Belief, set[int]]:
    """They are the extreme equilibria against a player who picks the node, and is paid nothing."""
    if len(payoffs) == 1:
        return {(Fraction(1),): set(np.flatnonzero(payoffs[0] == payoffs.max()).tolist())}
    game = Game(0 * payoffs, payoffs)
    found = extreme_equilibria(game, list(map(np.arange, game.shape)), clock)
    if not found.complete:
        raise OutOfTime
    best: dict[Belief, set[int]] = {}
    for each in found:
        best.setdefault(tuple(each.profile[0]), set()).add(int(each.profile[1].argmax()))
    return best
