"""Regret in a tree: a best response over whole plans, by a walk that no search shares."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Tree
from grm_adapters.forms.behaviors import as_behavior, by_action
from grm_adapters.forms.nodes import LEAF, action_name
from grm_adapters.forms.payoffs import as_float, to_fraction
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE
from grm_adapters.forms.tree import node_columns
from grm_adapters.libraries.answers import unwrap_behavior

from .judge import own_payoffs
from .measurement import Measurement, Number, who

# A product of probabilities grows with its depth. Above this sum of depths, floats are used.
RATIONAL_DEPTHS = 500_000
# An information set and one of its actions. A player who has not moved yet has None.
_Move = tuple[int, int] | None
# A player's mix at each information set, by its number.
_Play = Sequence[Any] | Mapping[int, Any]


class TreeJudge:
    """Measures behaviour profiles of one tree."""

    def __init__(self, tree: Tree, rational: bool | None = None) -> None:
        tree.require_perfect_recall()
        self.game, columns = tree, node_columns(tree)
        self._last, self._leaf_numbers = columns.last, np.cumsum(columns.mover == LEAF) - 1
        depths = int((columns.last - np.arange(len(tree.nodes))).sum())
        self.rational = depths <= RATIONAL_DEPTHS if rational is None else rational
        self._payoffs = [own_payoffs(own, 0, self.rational) for own in tree.leaf_payoffs]

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        """Raise ValueError or TypeError if `profile` is not a behaviour profile of the tree."""
        given = unwrap_behavior(profile)
        floats = as_behavior(self.game, given, tolerance)
        found = self.regret_of(by_action(self.game, given) if self.rational else floats)
        plans = (_plan(*own).values() for own in zip(floats, self._moves_before, strict=True))
        points = tuple(np.array([*own], dtype=float) for own in plans)
        return replace(found, profile=floats, _plans=points)

    def regret_of(self, behavior: Sequence[_Play]) -> Measurement:
        """Measure what is known to be a behaviour profile. Only the sets in reach are read."""

        @functools.cache
        def play(player: int, infoset: int) -> list[Any]:
            mixed = behavior[player][infoset]
            return _exactly(mixed) if self.rational else list(map(float, mixed))

        worst: Number = 0
        deviation, note, largest, payoffs = "", "", 0.0, []
        for player, own in enumerate(self._payoffs):
            ends, before = self._walk(play, player)
            own_play = {infoset: play(player, infoset) for infoset in before}
            plan, leaves = _plan(own_play, before), self._leaf_numbers[list(ends)]
            chances = [reach * plan[move] for reach, move in ends.values()]
            likeliest = leaves[np.argmax(rounded := np.array(chances, dtype=float))]
            # Measured from here, floats lose nothing to an offset.
            paid = (own.table[leaves] - own.table[likeliest]).tolist()
            values: dict[_Move, Any] = dict.fromkeys(plan, 0)
            for (reach, move), value in zip(ends.values(), paid, strict=True):
                values[move] += reach * value
            losses = _losses(own_play, before, plan, values)
            payoffs.append(float(rounded @ self.game.leaf_payoffs[player].payoffs[0][leaves]))
            if (gain := sum(loss for loss, _, _ in losses)) > 0:
                largest = max(largest, amount := as_float(gain * own.unit))
                spread = sum(p * abs(value) for p, value in zip(chances, paid, strict=True) if p)
                if (relative := own.regret(gain, spread, likeliest)) > worst:
                    worst, deviation = relative, self._describe(player, amount, *max(losses)[1:])
                    note = own.scale_note(who(self.game, player), spread, likeliest)
        return Measurement(behavior, worst, tuple(payoffs), deviation, largest, scale_note=note)

    def lies_in_continuum(self, found: Measurement) -> bool:
        """This is not looked into: off the path, most equilibria of trees can be varied."""
        return False

    @functools.cached_property
    def _moves_before(self) -> list[dict[int, _Move]]:
        players = range(len(self.game.players))
        return [self._walk(None, player)[1] for player in players]

    def _walk(
        self, play: Callable[[int, int], Sequence[Any]] | None, player: int
    ) -> tuple[dict[int, tuple[Any, _Move]], dict[int, _Move]]:
        """Go wherever chance and the others allow the player to, or with no `play`, everywhere.

        Return, per leaf, how likely they are to allow it and the player's last move on the way;
        and the player's last move before each information set.
        """
        nodes, certain = self.game.nodes, Fraction(1) if self.rational else 1.0
        reached: dict[int, tuple[Any, _Move]] = {-1: (certain, None)}
        ends, before, number = {}, {}, 0
        while number < len(nodes):
            node = nodes[number]
            above, (reach, move) = nodes[node.parent], reached[node.parent]
            if number and above.mover == player:
                move = above.infoset, node.action
            elif play and number and above.mover >= 0:
                reach = reach * play(above.mover, above.infoset)[node.action]
            elif play:
                reach = reach * (node.probability if self.rational else float(node.probability))
            if not reach:
                number = self._last.item(number)
            elif node.mover == LEAF:
                ends[number] = reach, move
            else:
                reached[number] = reach, move
                if node.mover == player:
                    before[node.infoset] = move
            number += 1
        return ends, before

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
