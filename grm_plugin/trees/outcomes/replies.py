"""What the receiver may do after one message, and under which beliefs."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Objects
from grm_plugin.runtime.clock import Clock

from .polytopes import height, maximal, vertices
from .signalling_game import Message, Sending

Belief = tuple[Fraction, ...]
Actions = frozenset[int]
# Each type's payoff in the equilibrium.
Earned = tuple[Any, ...]


class Replies:
    """After an unsent message any belief is consistent, as each type trembles on its own."""

    def __init__(self, message: Message, pure: bool, needs_belief: bool, clock: Clock) -> None:
        self.message, self._clock = message, clock
        payoffs = np.array(list(message.received.values()), dtype=object)
        self.actions = frozenset(range(payoffs.shape[1]))
        # The corners of the regions in which the same replies are best.
        self.best_at = _best_replies(payoffs, clock)
        ties: set[Actions] = set()
        for best in self.best_at.values():
            ties |= {best, *(best & other for other in ties)}
        # Each set of replies that some belief makes the best ones.
        self.ties = self._split(sorted(filter(None, ties), key=sorted), pure)
        is_free = not needs_belief and len(message.sent_by) > 1
        widest = maximal(map(sorted, [self.actions] if is_free else self.ties))
        # The sets within which the receiver may mix if the message is not sent.
        self.off_path = self._split(list(map(frozenset, widest)), pure)
        self.deterrent = functools.cache(self._deterrent)
        self.can_be_best = functools.cache(self._can_be_best)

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
        margins = [{j: most - own[j] for j in listed} for own, most in paid]
        return dict(min(vertices([listed], [], margins, self._clock), key=len, default=()))

    def _can_be_best(self, actions: Actions, moves: frozenset[Sending]) -> bool:
        """Tell whether these actions are all best under some belief in those moves alone."""
        others = [j for j, move in enumerate(self.message.sent_by) if move not in moves]
        return any(not any(belief[j] for j in others) for belief in self.beliefs_for(actions))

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


def _best_replies(payoffs: Objects, clock: Clock) -> dict[Belief, Actions]:
    """They are the vertices of the upper envelope. `payoffs` has a row for each node."""
    nodes = range(len(payoffs))
    gaps = [{"best": 1} | dict(enumerate(payoffs.min() - 1 - own)) for own in payoffs.T]
    return {
        tuple(dict(point).get(node, Fraction(0)) for node in nodes): frozenset(
            j for j, gap in enumerate(gaps) if not height(point, gap)
        )
        for point in vertices([nodes], [], gaps, clock)
    }
