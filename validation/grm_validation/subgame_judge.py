"""Regret in the worst subgame, reached or not. A subgame perfect equilibrium has none."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from grm_adapters import Tree
from grm_adapters.convert import whole_behavior
from grm_adapters.forms.node_columns import are_subgame_roots
from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.profiles import SIMPLEX_TOLERANCE
from grm_adapters.forms.tree import branch_names, moves_to, node_columns

from .belief_judge import BeliefJudge
from .measurement import Measurement
from .tree_judge import Play, PlayAt, TreeJudge, losses_of, plan_of

# Of a longer way to a subgame, the last moves are named.
_MOST_MOVES = 8
# What a player's best plan gains in each subgame where it does, with the subgame's root.
_Gains = list[tuple[Any, int]]


class SubgameJudge(TreeJudge):
    """One pass from the leaves up shows where a player gains, and those subgames are measured."""

    def __init__(self, tree: Tree, rational: bool | None = None) -> None:
        super().__init__(tree, rational)
        columns = node_columns(tree)
        is_root, parents = are_subgame_roots(columns), columns.parent
        # A piece reaches from a subgame's root to the next roots, if that takes over one move.
        in_piece = np.isin(parents, parents[~is_root]) | (~is_root[parents] & (parents >= 0))
        self._pieces: dict[int, list[int]] = defaultdict(list)
        piece_of: dict[int, int] = {}
        for node in np.flatnonzero(in_piece).tolist():
            parent = parents.item(node)
            piece_of[node] = parent if is_root[parent] else piece_of[parent]
            self._pieces[piece_of[node]].append(node)
        self._ends = {node for node in piece_of if is_root[node]}
        self._parents, self._movers = parents.tolist(), columns.mover.tolist()
        self._upward = np.flatnonzero(is_root & ((columns.mover != LEAF) | ~in_piece))[
            ::-1
        ].tolist()
        # The profiles of one list differ in few pieces.
        self._known: dict[object, tuple[Any, Any]] = {}

    def measure(self, profile: Any, tolerance: float = SIMPLEX_TOLERANCE) -> Measurement:
        return super().measure(whole_behavior(self.game, profile, tolerance), tolerance)

    def regret_of(self, behavior: Sequence[Play]) -> Measurement:
        whole, worst = super().regret_of(behavior), self.worst_subgame(behavior)
        return replace(worst, profile=behavior, payoffs=whole.payoffs) if worst else whole

    def worst_subgame(self, behavior: Sequence[Play]) -> Measurement | None:
        """Of subgames that are equally bad, the smallest is named. None means that nobody gains."""
        play = self._reader(behavior)
        weights = self._weights(behavior, play)
        gains = [list(self._gains(play, weights, player)) for player in range(len(self._payoffs))]
        if not any(gains):
            return None
        roots = self._worst_roots(behavior, gains)
        found = [(self._measured(play, player, root), root) for player, root in roots]
        worst, root = max(found, key=lambda each: (each[0].regret, each[1]))
        deviation = worst.deviation and f"in {self._subgame_name(root)}, {worst.deviation}"
        return replace(worst, deviation=deviation, gain=max(each.gain for each, _ in found))

    def _worst_roots(self, behavior: Any, gains: list[_Gains]) -> Iterator[tuple[int, int]]:
        """Yield players and subgames. Beside huge payoffs, a small gain may be the worst."""
        floats = tuple(tuple(np.array(mixed, dtype=float) for mixed in own) for own in behavior)
        for player, paid, outlooks in BeliefJudge(self.game).outlooks(floats):
            worst, where, whole_range = 0.0, 0, self._payoffs[player].range
            for gain, root in (ranked := sorted(gains[player], reverse=True)):
                rounded, at = float(gain / whole_range) * paid.range, outlooks[root]
                if worst >= 1 or rounded <= worst * paid.scale.finest:
                    break
                worst, where = max(
                    (worst, where), (float(paid.regret(rounded, at.spread, at.leaf)), root)
                )
            yield from ((player, root) for root in ({0, where, ranked[0][1]} if ranked else ()))

    def _weights(self, behavior: Sequence[Play], play: PlayAt) -> list[Any]:
        """Return the chance of each node, given its parent. Pure play is read all at once."""
        nodes, columns = self.game.nodes, node_columns(self.game)
        mixes: list[Any] = list(chain.from_iterable(behavior))
        firsts = np.cumsum([0, *map(len, mixes)])
        is_used = np.concatenate([*mixes, [0]], dtype=object).astype(bool)
        parents, movers = columns.parent[1:], columns.mover[columns.parent[1:]]
        sets = np.where(movers == CHANCE, len(mixes), columns.infoset[parents])
        weights = [1, *is_used[firsts[sets] + columns.action[1:] * (movers >= 0)].tolist()]
        is_mixed = np.add.reduceat(is_used, firsts) != 1
        for number in (1 + np.flatnonzero(is_mixed[sets])).tolist():
            node, above = nodes[number], nodes[nodes[number].parent]
            if above.mover == CHANCE:
                weights[number] = node.probability if self.rational else float(node.probability)
            else:
                weights[number] = play(above.mover, above.infoset)[node.action]
        return weights

    def _gains(self, play: PlayAt, weights: list[Any], player: int) -> Iterator[tuple[Any, int]]:
        table = np.zeros(len(weights), dtype=object)
        table[node_columns(self.game).mover == LEAF] = self._payoffs[player].table
        values, gains, best = table.tolist(), [0] * len(weights), list[Any]([None]) * len(weights)
        parents, movers, pieces, ends = self._parents, self._movers, self._pieces, self._ends
        for node in self._upward:
            if node in pieces:
                within = itemgetter(*pieces[node])
                key = node, player, within(weights), within(values), within(gains)
                if key not in self._known:
                    self._known[key] = self._in_piece(play, player, node, values, gains)
                values[node], gains[node] = self._known[key]
            elif movers[node] == player and best[node] is not values[node]:
                gains[node] = best[node] - values[node]
            value, gain, parent = values[node], gains[node], parents[node]
            if gain and gain > 0:
                yield gain, node
            if not node or node in ends:
                continue
            # Sums of Fractions are slow, and pure play needs none.
            if (weight := weights[node]) is True:
                values[parent], gains[parent] = value, gain
            elif weight:
                values[parent] += weight * value
                gains[parent] += gain and weight * gain
            if movers[parent] == player:
                most = value + gain if gain else value
                if best[parent] is None or most > best[parent]:
                    best[parent] = most

    def _in_piece(
        self, play: PlayAt, player: int, root: int, values: list[Any], gains: list[Any]
    ) -> tuple[Any, Any]:
        """Return the player's value and gain, from those at the ends of the piece."""
        ends, before = self._walk(play, player, root, self._ends)
        own = {infoset: play(player, infoset) for infoset in before}
        plan = plan_of(own, before)
        losses = losses_of(own, before, ends.values(), (values[end] + gains[end] for end in ends))
        chances = {end: reach * plan[move] for end, (reach, move) in ends.items()}
        value, later = (sum(p * of[end] for end, p in chances.items()) for of in (values, gains))
        gain = later + sum(plan[before[at]] * loss for at, (loss, _) in losses.items())
        return int(value) if value == int(value) else value, gain or 0

    def _subgame_name(self, root: int) -> str:
        moves = moves_to(self.game, self._branch_names, root)
        way = ", ".join(["..."] * (len(moves) > _MOST_MOVES) + moves[-_MOST_MOVES:])
        return f"the subgame after {way}" if root else "the whole tree"

    @functools.cached_property
    def _branch_names(self) -> list[str]:
        return branch_names(self.game)
