"""A tree, with a mixture at each information set.

An action's value is its player's payoff after it, weighted by the chance that the others and chance
lead there. Where that is counted from each subgame's own root, equilibria are subgame perfect.
"""

from functools import cached_property
from itertools import chain, islice
from typing import Any, Self

import numpy as np

from grm_adapters import Behavior, Floats, Ints, Tree, split
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.node_columns import are_subgame_roots
from grm_adapters.forms.nodes import LEAF, action_name, depths_of
from grm_adapters.forms.tree import node_columns
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Lead
from grm_plugin.trees.solution import TreeSolution, judged
from grm_plugin.trees.systems import Entries, as_matrix
from grm_validation.subgame_judge import SubgameJudge
from grm_validation.tree_judge import TreeJudge

from .view import View


class TreeView(View):
    """A move goes by the node that it leads to."""

    def __init__(self, tree: Tree, options: Options) -> None:
        if not any(tree.infosets):
            raise ValueError("no player moves in this tree; grm.solve_tree gives its payoffs")
        super().__init__(tree, [len(each.actions) for each in chain(*tree.infosets)], options)
        self.in_subgames, columns = True, node_columns(tree)
        self._parents, self._leaves = columns.parent, columns.mover == LEAF
        self._is_root = are_subgame_roots(columns)
        # By node: who moved to it, or below 0; and where that action stands in a flat behaviour.
        self._movers = np.append(columns.mover, LEAF)[columns.parent]
        self._moves = moves = np.flatnonzero(self._movers >= 0)
        self._places = np.zeros(len(tree.nodes), np.int64)
        self._places[moves] = self._firsts[columns.infoset[columns.parent[moves]]]
        self._places[moves] += columns.action[moves]
        depths = np.array(depths_of(tree.nodes))
        self._levels = np.split(depths.argsort(), np.bincount(depths).cumsum())[1:-1]
        self._is_own = self._movers[:, None] == np.arange(len(tree.players))

    @property
    def has_subgames(self) -> bool:
        return bool((self._is_root & ~self._leaves)[1:].any())

    def uncut(self) -> Self:
        """Return the view that counts from the tree's root alone, for any Nash equilibrium."""
        twin = self.of(self.game)
        twin.in_subgames, twin._is_root = False, self._parents < 0
        return twin

    @cached_property
    def _odds(self) -> Floats:
        return np.array([node.probability for node in self.game.nodes], float)

    @cached_property
    def _scales(self) -> list[Any]:
        return [conditioned(own).scales[0] for own in self.game.leaf_payoffs]

    def _ordinary_ranges(self) -> Floats:
        """Values shrink with the odds that chance gives their information set."""
        ranges = [own.ordinary.range for own in self._scales]
        by_chance, moves = self._down(self._odds[:, None])[:, 0], self._moves
        shares = np.bincount(self._places[moves], by_chance[self._parents[moves]])[self._firsts]
        weighed: Floats = np.repeat(ranges, list(map(len, self.game.infosets))) * shares
        return weighed

    def _chances(self, x: Floats) -> Floats:
        """Return each node's chance, given its parent."""
        return np.where(self._movers >= 0, x[self._places], self._odds)

    def _down(self, factors: Floats) -> Floats:
        """Return, by node and player, the product of the factors since the last root."""
        products = np.ones(factors.shape)
        for nodes in self._levels:
            reached = products[self._parents[nodes]] * factors[nodes]
            products[nodes] = np.where(self._is_root[nodes, None], 1.0, reached)
        return products

    def _walks(self, chances: Floats) -> tuple[Floats, Floats]:
        """Return, by node and player, the chance that the others lead there, and what it pays."""
        paid = np.zeros(self._is_own.shape)
        paid[self._leaves] = np.transpose([own.payoffs - own.ordinary[0] for own in self._scales])
        for nodes in reversed(self._levels):
            np.add.at(paid, self._parents[nodes], chances[nodes, None] * paid[nodes])
        return self._down(np.where(self._is_own, 1.0, chances[:, None])), paid

    def values(self, x: Floats) -> Floats:
        (led, paid), moves = self._walks(self._chances(x)), self._moves
        terms = led[self._parents[moves], self._movers[moves]] * paid[moves, self._movers[moves]]
        return np.bincount(self._places[moves], terms, self.size).astype(float)

    def jacobian(self, x: Floats) -> Any:
        """Climb from every move. It changes the values of those above it, and they its weight."""
        led, paid = self._walks(chances := self._chances(x))
        parents, movers, places, low = self._parents, self._movers, self._places, self._moves
        # The chance of the way between the two; and that of the others' part, within a subgame.
        high, way, lead = parents[low], np.ones(len(low)), np.ones(len(low))
        parts: list[Entries] = []
        while len(low):
            self.options.clock.check()
            upper, lower, lead = movers[high], movers[low], lead * ~self._is_root[high]
            player, above = np.maximum(upper, 0), parents[high]
            on_upper = way * led[above, player] * paid[low, player]
            on_lower = lead * led[above, lower] * paid[low, lower] * (upper != lower)
            for row, column, rates in (high, low, on_upper), (low, high, on_lower):
                kept = (upper >= 0) & (rates != 0)
                parts.append((places[row[kept]], places[column[kept]], rates[kept]))
            way, lead = way * chances[high], lead * np.where(upper == lower, 1.0, chances[high])
            kept = (above > 0) & ((way != 0) | (lead != 0))
            low, high, way, lead = low[kept], above[kept], way[kept], lead[kept]
        rows, columns, entries = map(np.concatenate, zip(*parts, strict=True))
        return as_matrix((rows, columns, entries), self.size)

    def reach(self, x: Floats) -> Floats:
        own = self._down(np.where(self._is_own, self._chances(x)[:, None], 1.0))
        reach, moves = np.ones(self.size), self._moves
        reach[self._places[moves]] = own[self._parents[moves], self._movers[moves]]
        return reach

    def flat(self, profile: Any) -> Floats:
        return super().flat(list(chain(*profile)))

    def profile(self, whole: Floats) -> Behavior:
        mixtures = iter(split(whole, self.sizes))
        return tuple(tuple(islice(mixtures, len(own))) for own in self.game.infosets)

    def labels(self, place: int) -> tuple[str, str]:
        move: Ints = self._moves[self._places[self._moves] == place][0]
        node = self.game.nodes[self._parents[move]]
        actions = self.game.infosets[node.mover][node.infoset].actions
        action = action_name(actions, self.game.nodes[move].action)
        where = self.game.infoset_name(node.mover, node.infoset)
        return self.game.players[node.mover], f"{action} at {where}"

    def checked(self, x: Floats, method: str, lead: Lead) -> TreeSolution:
        tree, behavior = self.game, self.profile(x)
        found = (SubgameJudge if self.in_subgames else TreeJudge)(tree).regret_of(behavior)
        figures = found.payoffs, float(found.regret), found.gain
        return judged(tree, behavior, *figures, self.options.tol, method)
