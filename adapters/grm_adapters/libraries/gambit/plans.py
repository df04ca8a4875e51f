"""Between behaviour in a tree and mixtures of Gambit's reduced strategies (Kuhn's theorem)."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters.forms.behaviors import Behavior
from grm_adapters.forms.profiles import Profile
from grm_adapters.forms.tree import Tree

from .games import tree_to_gambit
from .versions import dialect


class ReducedStrategies:
    """For a tree of perfect recall. Floats stay floats, and Fractions stay Fractions."""

    def __init__(self, tree: Tree) -> None:
        game, self._infosets = tree_to_gambit(tree), tree.infosets
        # Per player and information set, the action that each strategy takes there, or -1.
        self._actions = [
            list(map(np.array, dialect().chosen_actions(game, player)))
            for player in range(len(tree.players))
        ]

    def mixed(self, behavior: Behavior, exact: bool) -> Profile:
        profile = []
        for actions, own in zip(self._actions, behavior, strict=True):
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
                self._actions, self._infosets, profile, strict=True
            )
        )


def _shares(masses: Sequence[Any], like: Any) -> Any:
    number = Fraction if like.dtype == object else float
    masses = masses if any(masses) else [1, *masses[1:]]
    return np.array([number(mass) / sum(masses) for mass in masses])
