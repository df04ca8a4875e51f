"""Regret in a tree: a best response over whole plans, by a walk that no search shares."""

import functools
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Tree
from grm_adapters.forms.behaviors import as_behavior, by_action
from grm_adapters.forms.nodes import LEAF, action_name
from grm_adapters.forms.payoffs import as_float, to_fraction
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE
from grm_adapters.forms.showing.sections import counted, listed
from grm_adapters.forms.tree import node_columns
from grm_adapters.libraries.answers import unwrap_behavior

from .judge import own_payoffs
from .measurement import Measurement, who

# A product of probabilities grows with its depth. Above this sum of depths, floats are used.
RATIONAL_DEPTHS = 500_000
# An information set and one of its actions. A player who has not moved yet has None.
_Move = tuple[int, int] | None
# A player's mix at each information set, by its number.
Play = Sequence[Any] | Mapping[int, Any]
# From a player and one of their sets to its mix, in the judge's arithmetic.
PlayAt = Callable[[int, int], Sequence[Any]]
_Losses = dict[int, tuple[Any, int]]
_MOST_CHANGES = 5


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
        plans = (plan_of(*own).values() for own in zip(floats, self._moves_before, strict=True))
        points = tuple(np.array([*own], dtype=float) for own in plans)
        return replace(found, profile=floats, _plans=points)

    def regret_of(self, behavior: Sequence[Play]) -> Measurement:
        """Measure what is known to be a behaviour profile. Only the sets in reach are read."""
        play = self._reader(behavior)
        found = [self._measured(play, player) for player in range(len(self._payoffs))]
        payoffs, gain = tuple(each.payoffs[0] for each in found), max(each.gain for each in found)
        worst = max(found, key=lambda each: each.regret)
        return replace(worst, profile=behavior, payoffs=payoffs, gain=gain)

    def _reader(self, behavior: Sequence[Play]) -> PlayAt:
        @functools.cache
        def play(player: int, infoset: int) -> list[Any]:
            mixed = behavior[player][infoset]
            return _exactly(mixed) if self.rational else list(map(float, mixed))

        return play

    def _measured(self, play: PlayAt, player: int, root: int = 0) -> Measurement:
        """Measure one player in the subgame at `root`. It holds their payoff alone."""
        own, (ends, before) = self._payoffs[player], self._walk(play, player, root)
        own_play = {infoset: play(player, infoset) for infoset in before}
        plan, leaves = plan_of(own_play, before), self._leaf_numbers[list(ends)]
        chances = [reach * plan[move] for reach, move in ends.values()]
        likeliest = leaves[np.argmax(rounded := np.array(chances, dtype=float))]
        # Measured from here, floats lose nothing to an offset.
        paid = (own.table[leaves] - own.table[likeliest]).tolist()
        losses = losses_of(own_play, before, ends.values(), paid)
        payoffs = (float(rounded @ self.game.leaf_payoffs[player].payoffs[0][leaves]),)
        if not (gain := sum(plan[before[at]] * loss for at, (loss, _) in losses.items())) > 0:
            return Measurement(None, 0, payoffs, "", 0.0)
        spread = sum(p * abs(value) for p, value in zip(chances, paid, strict=True) if p)
        regret, amount = own.regret(gain, spread, likeliest), as_float(gain * own.unit)
        better = self._better_plan(player, own_play, before, losses)
        deviation = f"{self.game.players[player]} gains {amount:.3g} by a plan that plays {better}"
        note = own.scale_note(who(self.game, player), spread, likeliest)
        return Measurement(None, regret, payoffs, deviation, amount, scale_note=note)

    def lies_in_continuum(self, found: Measurement) -> bool:
        """This is not looked into: off the path, most equilibria of trees can be varied."""
        return False

    @functools.cached_property
    def _moves_before(self) -> list[dict[int, _Move]]:
        players = range(len(self.game.players))
        return [self._walk(None, player)[1] for player in players]

    def _walk(
        self, play: PlayAt | None, player: int, root: int = 0, stops: Container[int] = ()
    ) -> tuple[dict[int, tuple[Any, _Move]], dict[int, _Move]]:
        """Go wherever chance and the others allow the player to, or with no `play`, everywhere.

        Return, per leaf or stop, how likely they are to allow it and the player's last move on the
        way; and the player's last move before each information set.
        """
        nodes, certain = self.game.nodes, Fraction(1) if self.rational else 1.0
        reached: dict[int, tuple[Any, _Move]] = {nodes[root].parent: (certain, None)}
        ends, before, number, last = {}, {}, root, self._last.item(root)
        while number <= last:
            node, is_below = nodes[number], number > root
            above, (reach, move) = nodes[node.parent], reached[node.parent]
            if is_below and above.mover == player:
                move = above.infoset, node.action
            elif play and is_below and above.mover >= 0:
                reach = reach * play(above.mover, above.infoset)[node.action]
            elif play and is_below:
                reach = reach * (node.probability if self.rational else float(node.probability))
            if not reach:
                number = self._last.item(number)
            elif node.mover == LEAF or (is_below and number in stops):
                ends[number], number = (reach, move), self._last.item(number)
            else:
                reached[number] = reach, move
                if node.mover == player:
                    before[node.infoset] = move
            number += 1
        return ends, before

    def _better_plan(
        self, player: int, play: Play, before: dict[int, _Move], losses: _Losses
    ) -> str:
        """Name what the best plan changes, at the sets that it leads to."""
        made: set[_Move] = {None}
        changes = []
        for infoset, move in before.items():
            loss, best = losses[infoset]
            if move in made:
                made.add((infoset, best))
                changes += [(infoset, best)] * bool(loss or play[infoset][best] < 1)
        # Settling on one of several tied actions gains only by avoiding a later loss.
        changes = [each for each in changes if losses[each[0]][0]] or changes
        named = [
            f"{action_name(self.game.infosets[player][infoset].actions, best)} at "
            f"{self.game.infoset_name(player, infoset)}"
            for infoset, best in changes[:_MOST_CHANGES]
        ]
        more = len(changes) - len(named)
        return listed(named + [f"makes {counted(more, 'more change')}"] * (more > 0))


def _exactly(mixed: Any) -> list[Fraction]:
    weights = [max(to_fraction(weight), Fraction(0)) for weight in mixed]
    total = sum(weights)
    return weights if total == 1 else [weight / total for weight in weights]


def plan_of(play: Play, before: dict[int, _Move]) -> dict[_Move, Any]:
    """Return the chance that the player's own choices lead to each move, and make it."""
    plan: dict[_Move, Any] = {None: 1}
    for infoset, move in before.items():
        for action, weight in enumerate(play[infoset]):
            plan[infoset, action] = plan[move] * weight
    return plan


def losses_of(
    play: Play, before: dict[int, _Move], ends: Iterable[tuple[Any, _Move]], paid: Iterable[Any]
) -> _Losses:
    """Return each information set's loss and its best action, with best play afterwards.

    Weighed by the player's own plan, the losses sum to what the best of all plans gains.
    """
    values: dict[_Move, Any] = defaultdict(int)
    for (reach, move), value in zip(ends, paid, strict=True):
        values[move] += reach * value
    losses = {}
    for infoset, move in reversed(before.items()):
        options = [(values[infoset, j], weight) for j, weight in enumerate(play[infoset])]
        best = max(options)
        values[move] += best[0]
        losses[infoset] = sum(w * (best[0] - value) for value, w in options), options.index(best)
    return losses
