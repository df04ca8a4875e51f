"""A tree's reduced strategies, and the way between their mixtures and behaviour (Kuhn, 1953)."""

from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush
from operator import getitem
from typing import Any

import numpy as np

from .behaviors import Behavior
from .nodes import action_name
from .payoffs import Ints
from .profiles import Profile
from .tree import Tree


def _reduced_plans(tree: Tree, player: int) -> Ints:
    """Return, by information set and plan, the action taken there, or -1 if it never leads there.

    The order is Gambit's: a depth-first walk chooses at each set as it comes to it.
    """
    following, plans = tree._choices_after, []
    begun = [([-1] * len(tree.infosets[player]), list(following[player].values()))]
    while begun:
        plan, waiting = begun.pop()
        while waiting:
            first, infoset, width = choice = heappop(waiting)
            if plan[infoset] < 0:
                for action in reversed(range(width)):
                    plan[infoset] = action
                    begun += [(plan.copy(), sorted([choice, *waiting]))] if action else []
            for later in following[first + plan[infoset]].values():
                heappush(waiting, later)
        plans.append(plan)
    return np.array(plans, np.int64).T


class Plans:
    """Converting needs perfect recall. Floats stay floats, and Fractions stay Fractions."""

    def __init__(self, tree: Tree) -> None:
        self._infosets = tree.infosets
        self.actions = [_reduced_plans(tree, player) for player in range(len(tree.players))]

    def names(self) -> list[list[str]]:
        """Name each plan by its action at every information set, with "-" where it never gets."""
        named = []
        for infosets, chosen in zip(self._infosets, self.actions, strict=True):
            words = [[*(action_name(at, j) for j in range(len(at))), "-"] for _, at in infosets]
            named.append(
                [", ".join(map(getitem, words, plan)) or "-" for plan in chosen.T.tolist()]
            )
        return named

    def mixed(self, behavior: Behavior, exact: bool) -> Profile:
        profile = []
        for actions, own in zip(self.actions, behavior, strict=True):
            weights = np.array([Fraction(1) if exact else 1.0])
            for chosen, mixed in zip(actions, own, strict=True):
                weights = weights * np.append(mixed, 1)[chosen]
            profile.append(weights)
        return tuple(profile)

    def behavior(self, profile: Profile) -> Behavior:
        """Where a player's own strategy never leads, the first action is played."""
        return tuple(
            tuple(
                _shares([weights[chosen == j].sum() for j in range(len(infoset.actions))], weights)
                for chosen, infoset in zip(actions, infosets, strict=True)
            )
            for actions, infosets, weights in zip(
                self.actions, self._infosets, profile, strict=True
            )
        )


def _shares(masses: Sequence[Any], like: Any) -> Any:
    number = Fraction if like.dtype == object else float
    masses = masses if any(masses) else [1, *masses[1:]]
    return np.array([number(mass) / sum(masses) for mass in masses])
