"""What an action is worth once its information set is reached, whether play gets there or not."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from grm_adapters import Behavior, Floats, Tree
from grm_adapters.forms.behaviors import Beliefs, infoset_members
from grm_adapters.forms.nodes import LEAF, action_name
from grm_adapters.forms.tree import children_of

from .judge import OwnPayoffs, own_payoffs

# Logarithms are summed as whole multiples of one over this, so depth adds no rounding.
_LOG_UNITS = 2**60
# A move that chance never makes counts as rarer than any number of trembles.
_LOG_OF_ZERO = -(_LOG_UNITS**2)
_LOG_OF_TWO = round(math.log(2) * _LOG_UNITS)


class _Outlook(NamedTuple):
    """What a player can expect, measured from the likeliest leaf so that floats lose nothing."""

    leaf: int
    chance: float
    # That leaf's payoff, the expected payoff less it, and a bound on the expected distance from it.
    anchor: float
    offset: float = 0.0
    spread: float = 0.0

    def over(self, other: "_Outlook") -> float:
        return (self.anchor - other.anchor) + (self.offset - other.offset)


class BeliefJudge:
    """Measures checked behaviour profiles of one tree of perfect recall."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._members, self._children = tree, infoset_members(tree), children_of(tree)

    def beliefs(self, trembles: Behavior) -> Beliefs:
        """Apply Bayes' rule to a fully mixed behaviour."""
        logs = [0] * len(self._children)
        for number, weights in enumerate(self._branch_weights(trembles)):
            for child, weight in zip(self._children[number], weights, strict=True):
                logs[child] = logs[number] + _log(weight)

        def at(members: list[int]) -> Floats:
            top = max(logs[number] for number in members)
            odds = [math.exp((logs[number] - top) / _LOG_UNITS) for number in members]
            total = sum(odds)
            return np.array([each / total for each in odds])

        return tuple(tuple(map(at, own)) for own in self._members)

    def regret(self, behavior: Behavior, beliefs: Beliefs) -> float:
        """Return the most that an action gains at any information set, over the payoff scale."""
        worst = 0.0
        for player, paid, outlooks in self.outlooks(behavior):
            for members, belief in zip(self._members[player], beliefs[player], strict=True):
                chances = belief.tolist()
                gain = max(
                    sum(p * gain for p, gain in zip(chances, gains, strict=True))
                    for gains in self._gains(members, outlooks)
                )
                if gain > 0:
                    here = _mixed(chances, [outlooks[number] for number in members])
                    worst = max(worst, float(paid.regret(gain, here.spread, here.leaf)))
        return worst

    def dominated_actions(self, behavior: Behavior, tol: float) -> Iterator[str]:
        """Describe each action in use that loses more than `tol` to another at every node."""
        tree = self._tree
        for player, paid, outlooks in self.outlooks(behavior):
            for number, members in enumerate(self._members[player]):
                gains, names = np.array(self._gains(members, outlooks)), tree.infosets[player]
                for action in np.flatnonzero(weights := behavior[player][number]):
                    losses = weights[action] * (gains - gains[action])
                    better = int(losses.min(axis=1).argmax())
                    if losses[better].min() > 0 and all(
                        paid.regret(loss, outlooks[node].spread, outlooks[node].leaf) > tol
                        for loss, node in zip(losses[better], members, strict=True)
                    ):
                        worse, best = (
                            action_name(names[number].actions, int(j)) for j in (action, better)
                        )
                        yield (
                            f"at {tree.infoset_name(player, number)}, {tree.players[player]} gives "
                            f"probability {weights[action]:.3g} to {worse}, which is dominated: it "
                            f"is worse than {best} under every belief"
                        )

    def _branch_weights(self, behavior: Behavior) -> list[Sequence[Fraction | float]]:
        nodes, play = self._tree.nodes, [[mixed.tolist() for mixed in own] for own in behavior]
        return [
            play[node.mover][node.infoset]
            if node.mover >= 0
            else [nodes[child].probability for child in below]
            for node, below in zip(nodes, self._children, strict=True)
        ]

    def outlooks(self, behavior: Behavior) -> Iterator[tuple[int, OwnPayoffs, dict[int, _Outlook]]]:
        """Yield each player, their payoffs, and what they can expect from each node."""
        weights, nodes = self._branch_weights(behavior), self._tree.nodes
        leaves = [number for number, node in enumerate(nodes) if node.mover == LEAF]
        for player, game in enumerate(self._tree.leaf_payoffs):
            paid = own_payoffs(game, 0, rational=False)
            outlooks = {
                leaves[leaf]: _Outlook(leaf, 1.0, payoff)
                for leaf, payoff in enumerate(paid.table.tolist())
            }
            for number in reversed(range(len(nodes))):
                if below := self._children[number]:
                    outlooks[number] = _mixed(weights[number], [outlooks[each] for each in below])
            yield player, paid, outlooks

    def _gains(self, members: list[int], outlooks: dict[int, _Outlook]) -> list[list[float]]:
        """Return, per action and node, how much more it earns than the play at that set."""
        return [
            [outlooks[child].over(outlooks[node]) for child, node in zip(row, members, strict=True)]
            for row in zip(*(self._children[number] for number in members), strict=True)
        ]


def _mixed(weights: Sequence[Fraction | float], outlooks: list[_Outlook]) -> _Outlook:
    pairs = [(float(p), each) for p, each in zip(weights, outlooks, strict=True) if p]
    if len(pairs) == 1:
        return pairs[0][1]
    weight, top = max(pairs, key=lambda pair: pair[0] * pair[1].chance)
    offset = sum(p * (each.anchor - top.anchor + each.offset) for p, each in pairs)
    spread = sum(p * (abs(each.anchor - top.anchor) + each.spread) for p, each in pairs)
    return _Outlook(top.leaf, weight * top.chance, top.anchor, offset, spread)


def _log(weight: Fraction | float) -> int:
    if not weight:
        return _LOG_OF_ZERO
    top, bottom = weight.as_integer_ratio()
    # A fraction may be too small for a float, so its powers of two are counted apart.
    twos = bottom.bit_length() - top.bit_length()
    return round(math.log((top << twos) / bottom) * _LOG_UNITS) - twos * _LOG_OF_TWO
