"""Backward induction over the subgames of a tree."""

import operator
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Behavior, Floats, Tree
from grm_adapters.forms.behaviors import (
    expected_payoffs,
    infosets_reached,
    leaf_chances,
    pure_behavior,
)
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.payoffs import over_one_denominator
from grm_adapters.forms.profiles import as_strategy
from grm_adapters.forms.tree import node_columns
from grm_plugin.search.base import Options, Tally
from grm_plugin.search.driver import run
from grm_plugin.search.plan import check_method
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.shrinking import UNSHRUNK
from grm_validation.tree_judge import TreeJudge

from .piece_problem import PieceProblem, Values
from .plan import OPENING, plan
from .search import NashSearch, PieceAnswer, PieceSearch
from .solution import TreeSolution
from .subgames import Choice, Piece, Subgames

# Floats that span the whole range still resolve the default tolerance on this share of it.
_FINEST_IN_FLOATS = 1e-7
# A look at the clock costs as much as a dozen nodes.
_NODES_PER_LOOK = 4096


class Induction:
    """Solves the subgames from the leaves up, each with those below it replaced by their values."""

    def __init__(
        self, tree: Tree, exact: bool, options: Options, start: Behavior | None, cut: bool = True
    ) -> None:
        if options.method is not None:
            check_method(options.method, [*OPENING, *plan([UNSHRUNK])])
        self._tree, self._tol, self._exact, self._start = tree, options.tol, exact, start
        self._clock, self._subgames, self._tally = options.clock, Subgames(tree, cut), Tally()
        # Gains add up along a play, so the pieces on it share the tolerance.
        share = (1e-11 if exact else 0.9 * self._tol) / max(self._subgames.longest_chain(), 1)
        self._options = options._replace(tol=max(share, min(self._tol, 1e-14)))
        scales = [conditioned(own).scales[0] for own in tree.leaf_payoffs]
        self._has_outliers = any(
            own.has_outliers or own.finest < _FINEST_IN_FLOATS * own.range for own in scales
        )
        # Huge payoffs that cancel would leave nothing but rounding in floats.
        self._rational = exact or self._has_outliers
        self._columns = node_columns(tree)
        payoffs, self._finest = zip(*map(self._leaf_values, range(len(tree.players))), strict=True)
        values = np.empty(len(tree.nodes), dtype=object)
        values[self._columns.mover == LEAF] = np.fromiter(zip(*payoffs, strict=True), object)
        self._values: list[Any] = values.tolist()
        # The best child of each node that is a subgame of one move, and the play in the pieces.
        self._best_child = [0] * len(tree.nodes)
        self._play: dict[tuple[int, int], Any] = {}
        self._known: dict[object, tuple[PieceAnswer, Values]] = {}
        self._methods: list[str] = []
        self._solved = self._all_exact = True
        self.moved, self.unsolved, self._is_best_everywhere = False, 0, True

    def _leaf_values(self, player: int) -> tuple[list[Any], float | Fraction]:
        """Return the payoffs less their origin, and their finest scale in the same unit."""
        leaves = self._tree.leaf_payoffs[player]
        scale, unit = conditioned(leaves).scales[0], conditioned(leaves).units[0]
        origin, finest = scale.ordinary.origin, scale.finest or 1
        if not self._rational:
            return ((scale.payoffs - origin) / finest).tolist(), 1.0
        exact, common = over_one_denominator(leaves.exact_payoffs[0], unless_long=True)
        exact = exact - exact[np.argmax(scale.payoffs == origin)]
        return exact.tolist(), common * unit * Fraction(finest)

    def run(self) -> TreeSolution:
        """One pass backwards, in which each node offers its value to a parent that chooses."""
        columns, subgames, values = self._columns, self._subgames, self._values
        # A piece is worked out as a whole, as chance's move is, and the nodes within it wait.
        chooser, roots = np.full(len(values), LEAF), subgames.roots
        chooser[roots] = np.where(subgames.begins_piece[roots], CHANCE, columns.mover[roots])
        parents, choosers, best_child = columns.parent.tolist(), chooser.tolist(), self._best_child
        for node in reversed(range(len(values))):
            is_slow = choosers[node] == CHANCE
            if (is_slow or node % _NODES_PER_LOOK == 0) and self._gives_up(node):
                break
            if is_slow:
                values[node] = self._value_of(node)
            elif choosers[node] >= 0:
                self._methods.append("backward-induction")
                if self._start:
                    self._keep_start(node)
            if node and (mover := choosers[parent := parents[node]]) >= 0:
                rival = values[parent]
                if rival is None or values[node][mover] >= rival[mover]:
                    values[parent], best_child[parent] = values[node], node
        return self._checked()

    def _keep_start(self, number: int) -> None:
        """At a subgame of one move, the start's play stays if it takes only the best actions."""
        assert self._start
        node, values = self._tree.nodes[number], self._values
        mixed = self._start[node.mover][node.infoset]
        used = [values[child] for child in np.compress(mixed > 0, self._subgames.children(number))]
        if all(own[node.mover] == values[number][node.mover] for own in used):
            self._play[node.mover, node.infoset] = mixed
            chances = (
                as_fractions(mixed[mixed > 0]) if self._rational else mixed[mixed > 0].tolist()
            )
            values[number] = mean_values(chances, used)

    def _gives_up(self, node: int) -> bool:
        """Tell whether time has run out for the subgames from this node back, once one is done."""
        roots = self._subgames.roots
        left = int(roots.searchsorted(node, "right"))
        self._clock.status = f"{len(roots) - left:,} of {len(roots):,} subgames"
        if left in (0, len(roots)) or self._clock.running():
            return False
        self.unsolved, self._solved, self._all_exact = left, False, False
        self._methods.append("first-action")
        self._best_child[: node + 1] = [0] * (node + 1)
        return True

    def _value_of(self, root: int) -> Values:
        if self._subgames.begins_piece[root]:
            return self._solve(self._subgames.piece(root))
        below = self._subgames.children(root)
        chances = [self._tree.nodes[child].probability for child in below]
        return mean_values(chances, map(self._values.__getitem__, below))

    def _solve(self, piece: Piece) -> Values:
        values = [self._values[end.node] for end in piece.ends]
        start = self._start and [p for c in piece.choices for p in self._start[c.player][c.infoset]]
        # The stages of a repeated game differ only by what was paid before them.
        key = (
            piece.structure,
            tuple(a - b for own in values for a, b in zip(own, values[0], strict=True)),
            tuple(start or ()),
        )
        if key not in self._known:
            problem = PieceProblem(piece, values, self._finest, self._has_outliers)
            answer = self._search(problem, np.array(start) if start else None)
            above = [a - b for a, b in zip(problem.values(answer.behavior), values[0], strict=True)]
            self._known[key] = answer, above
            self._is_best_everywhere &= piece.reaches_every_choice(answer.behavior)
        answer, extra = self._known[key]
        for choice in piece.choices:
            self._keep(choice, answer)
        self._methods.append(answer.method)
        return [a + b for a, b in zip(extra, values[0], strict=True)]

    def _keep(self, choice: Choice, answer: PieceAnswer) -> None:
        self._play[choice.player, choice.infoset] = answer.behavior[choice.moves]

    def _search_of(self, problem: PieceProblem, options: Options) -> PieceSearch[Any]:
        return NashSearch(problem, options)

    def _search(self, problem: PieceProblem, start: Floats | None) -> PieceAnswer:
        search = self._search_of(problem, self._options._replace(start=start))
        search.tally = self._tally
        answer = run(search)
        exact = search.made_exact(answer) if self._exact else None
        if exact:
            self.moved |= exact.moved
            self._tally.record(exact.method, 0, exact.regret)
        self._all_exact &= exact is not None
        self._solved &= (exact or answer).regret <= self._tol
        return exact or answer

    def _behavior(self) -> Behavior:
        """Take the best child at a subgame of one move, and the first where none is known."""
        play = pure_behavior(self._tree, self._best_child, Fraction if self._exact else float)
        for (player, number), mixed in self._play.items():
            checked = as_strategy(mixed, None, "the play that was found")
            play[player][number][:] = as_fractions(mixed) if self._exact else checked
        return play

    def _checked(self) -> TreeSolution:
        tree, exact, behavior = self._tree, self._exact, self._behavior()
        # The judge's walk shares nothing with the sequence form.
        rational = False if self.unsolved or not self._rational else exact or None
        found = TreeJudge(tree, rational).regret_of(behavior)
        regret, payoffs = float(found.regret), found.payoffs
        if exact:
            payoffs = expected_payoffs(tree, leaf_chances(tree, behavior))
            if found.regret or not self._all_exact:
                regret = max(regret, float(np.finfo(float).eps))
        method = ", ".join(dict.fromkeys(reversed(self._methods))) or "backward-induction"
        converged = self._solved and regret <= self._tol
        figures = payoffs, regret, converged, method, found.gain, self._tally.steps
        labels = tree.title, tree.players, tree.infosets
        reached, everywhere = infosets_reached(tree, behavior), self._is_best_everywhere
        if moves := self._methods.count("backward-induction"):
            self._tally.record("backward-induction", moves, regret)
        trace = tuple(self._tally.trace.values())
        return TreeSolution(
            behavior, *figures, *labels, reached, _is_best_everywhere=everywhere, _trace=trace
        )


def mean_values(chances: Iterable[Any], values: Iterable[Values]) -> Values:
    return [sum(map(operator.mul, chances, own)) for own in zip(*values, strict=True)]
