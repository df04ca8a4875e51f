"""Regret in a tree: a best response over whole plans, by a walk that no search shares."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Profile, Tree
from grm_adapters.forms.behaviors import as_behavior
from grm_adapters.forms.nodes import LEAF, action_name
from grm_adapters.forms.payoffs import as_float, to_fraction
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE
from grm_adapters.libraries.answers import unwrap_behavior

from .judge import own_payoffs
from .measurement import Measurement, Number

# A product of probabilities grows with its depth. Above this sum of depths, floats are used.
RATIONAL_DEPTHS = 500_000
# An information set and one of its actions. A player who has not moved yet has None.
_Move = tuple[int, int] | None
_Play = Sequence[Sequence[Any]]


class TreeJudge:
    """Measures behaviour profiles of one tree."""

    def __init__(self, tree: Tree, rational: bool | None = None) -> None:
        tree.require_perfect_recall()
        self.game, depths = tree, [0]
        for node in tree.nodes[1:]:
            depths.append(depths[node.parent] + 1)
        self.rational = sum(depths) <= RATIONAL_DEPTHS if rational is None else rational
        self._payoffs = [own_payoffs(own, 0, self.rational) for own in tree.leaf_payoffs]
        self._leaves = [number for number, node in enumerate(tree.nodes) if node.mover == LEAF]

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError if `profile` is not a behaviour profile of the tree."""
        given = unwrap_behavior(profile)
        floats = as_behavior(self.game, given, tolerance)
        if self.rational:
            behavior: list[_Play] = [list(map(_exactly, own)) for own in given]
        else:
            behavior = [[mixed.tolist() for mixed in own] for own in floats]
        worst: Number = 0
        deviation, largest, payoffs, plans = "", 0.0, [], []
        for player, own in enumerate(self._payoffs):
            leaves, before = self._walk(behavior, player)
            plan = _plan(behavior[player], before)
            chances = [reach * plan[move] if reach else 0 for reach, move in leaves]
            likeliest = int(np.argmax(rounded := np.array(chances, dtype=float)))
            # Measured from here, floats lose nothing to an offset.
            paid = (own.table - own.table[likeliest]).tolist()
            values: dict[_Move, Any] = dict.fromkeys(plan, 0)
            for (reach, move), value in zip(leaves, paid, strict=True):
                if reach:
                    values[move] += reach * value
            losses = _losses(behavior[player], before, plan, values)
            payoffs.append(float(rounded @ self.game.leaf_payoffs[player].payoffs[0]))
            plans.append(np.array(list(plan.values()), dtype=float))
            if (gain := sum(loss for loss, _, _ in losses)) > 0:
                largest = max(largest, amount := as_float(gain * own.unit))
                spread = sum(p * abs(value) for p, value in zip(chances, paid, strict=True) if p)
                if (relative := own.regret(gain, spread, likeliest)) > worst:
                    worst, deviation = relative, self._describe(player, amount, *max(losses)[1:])
        points: Profile = tuple(plans)
        return Measurement(floats, worst, tuple(payoffs), deviation, largest, points)

    def lies_in_continuum(self, found: Measurement) -> bool:
        """This is not looked into: off the path, most equilibria of trees can be varied."""
        return False

    def _walk(
        self, behavior: Sequence[_Play], player: int
    ) -> tuple[list[tuple[Any, _Move]], dict[int, _Move]]:
        """Return, per leaf, how likely chance and the others are to allow it and the player's
        last move on the way; and the player's last move before each information set."""
        nodes, certain = self.game.nodes, Fraction(1) if self.rational else 1.0
        reached: list[tuple[Any, _Move]] = []
        before: dict[int, _Move] = {}
        for node in nodes:
            reach, move = reached[node.parent] if reached else (certain, None)
            if reached and (above := nodes[node.parent]).mover == player:
                move = above.infoset, node.action
            elif reached and reach and above.mover >= 0:
                reach = reach * behavior[above.mover][above.infoset][node.action]
            elif reach:
                reach = reach * (node.probability if self.rational else float(node.probability))
            reached.append((reach, move))
            if node.mover == player:
                before[node.infoset] = move
        return [reached[leaf] for leaf in self._leaves], before

    def _describe(self, player: int, amount: float, infoset: int, action: int) -> str:
        tree = self.game
        return (
            f"{tree.players[player]} gains {amount:.3g} by a plan that plays "
            f"{action_name(tree.infosets[player][infoset].actions, action)} at "
            f"{tree.infoset_name(player, infoset)}"
        )


def _exactly(mixed: Any) -> list[Fraction]:
    weights = [max(to_fraction(weight), Fraction(0)) for weight in mixed]
    total = sum(weights)
    return weights if total == 1 else [weight / total for weight in weights]


def _plan(play: _Play, before: dict[int, _Move]) -> dict[_Move, Any]:
    """Return the chance that the player's own choices lead to each move, and make it."""
    plan: dict[_Move, Any] = {None: 1}
    for infoset, move in before.items():
        for action, weight in enumerate(play[infoset]):
            plan[infoset, action] = plan[move] * weight
    return plan


def _losses(
    play: _Play, before: dict[int, _Move], plan: dict[_Move, Any], values: dict[_Move, Any]
) -> list[tuple[Any, int, int]]:
    """Return (loss, information set, best action), with best play afterwards, from the last up.

    The losses sum to what the best of all plans gains.
    """
    losses = []
    for infoset, move in reversed(before.items()):
        options = [values[infoset, action] for action in range(len(play[infoset]))]
        best = max(options)
        values[move] += best
        loss = sum(w * (best - value) for w, value in zip(play[infoset], options, strict=True))
        losses.append((plan[move] * loss, infoset, options.index(best)))
    return losses
