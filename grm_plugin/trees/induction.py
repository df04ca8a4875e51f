"""Backward induction over the subgames of a tree."""

import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Behavior, Tree
from grm_adapters.forms.behaviors import infosets_reached
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.nodes import CHANCE, LEAF
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.solving.options import Options
from grm_plugin.solving.rational import as_fractions
from grm_validation.tree_judge import TreeJudge

from .piece_problem import PieceProblem, Values
from .search import Answer, PieceDriver, PieceSearch
from .solution import TreeSolution
from .subgames import Choice, Piece, Subgames

# Floats that span the whole range still resolve the default tolerance on this share of it.
_FINEST_IN_FLOATS = 1e-7


class Induction:
    """Solves the subgames from the leaves up, each with those below it replaced by their values."""

    def __init__(self, tree: Tree, tol: float, exact: bool, options: Options) -> None:
        self._tree, self._tol, self._exact = tree, tol, exact
        self._options, self._clock, self._subgames = options, options.clock, Subgames(tree)
        # Gains add up along a play, so the pieces on it share the tolerance.
        self._piece_tol = (1e-11 if exact else 0.9 * tol) / max(self._subgames.longest_chain(), 1)
        scales = [conditioned(own).scales[0] for own in tree.leaf_payoffs]
        self._has_outliers = any(
            own.has_outliers or own.finest < _FINEST_IN_FLOATS * own.range for own in scales
        )
        # Huge payoffs that cancel would leave nothing but rounding in floats.
        self._rational = exact or self._has_outliers
        leaves = [number for number, node in enumerate(tree.nodes) if node.mover == LEAF]
        columns, self._finest = zip(*map(self._leaf_values, range(len(tree.players))), strict=True)
        self._values: dict[int, Values] = dict(zip(leaves, zip(*columns, strict=True), strict=True))
        self._play: list[list[Sequence[Any]]] = [[()] * len(own) for own in tree.infosets]
        self._known: dict[object, tuple[Answer, Values]] = {}
        self._methods: list[str] = []
        self._steps, self._solved, self._all_exact = 0, True, True
        self.moved, self.unsolved = False, 0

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
        roots = list(self._subgames.roots())
        for done, root in enumerate(roots):
            self._clock.status = f"{done:,} of {len(roots):,} subgames"
            if done and not self._clock.running():
                self._give_up(len(roots) - done)
                break
            if self._subgames.is_one_move(root):
                self._values[root] = self._one_move(root)
            else:
                self._values[root] = self._solve(self._subgames.piece(root))
        return self._checked()

    def _give_up(self, left: int) -> None:
        self.unsolved, self._solved, self._all_exact = left, False, False
        self._methods.append("first-action")
        for play, infosets in zip(self._play, self._tree.infosets, strict=True):
            for number, infoset in enumerate(infosets):
                play[number] = play[number] or [1] + [0] * (len(infoset.actions) - 1)

    def _one_move(self, root: int) -> Values:
        nodes, below = self._tree.nodes, self._subgames.children[root]
        values, node = [self._values.pop(child) for child in below], nodes[root]
        if node.mover == CHANCE:
            chances = [nodes[child].probability for child in below]
            return [sum(map(operator.mul, chances, own)) for own in zip(*values, strict=True)]
        best = max(range(len(below)), key=lambda action: values[action][node.mover])
        self._play[node.mover][node.infoset] = [int(action == best) for action in range(len(below))]
        self._methods.append("backward-induction")
        return values[best]

    def _solve(self, piece: Piece) -> Values:
        values = [self._values.pop(end.node) for end in piece.ends]
        # The stages of a repeated game differ only by what was paid before them.
        key = (
            tuple(choice._replace(infoset=0) for choice in piece.choices),
            tuple(end[1:] for end in piece.ends),
            tuple(a - b for own in values for a, b in zip(own, values[0], strict=True)),
        )
        if key not in self._known:
            problem = PieceProblem(piece, values, self._finest, self._has_outliers)
            answer = self._search(problem)
            above = [a - b for a, b in zip(problem.values(answer.behavior), values[0], strict=True)]
            self._known[key] = answer, above
        answer, extra = self._known[key]
        for choice in piece.choices:
            self._keep(choice, answer)
        self._methods.append(answer.method)
        return [a + b for a, b in zip(extra, values[0], strict=True)]

    def _keep(self, choice: Choice, answer: Answer) -> None:
        self._play[choice.player][choice.infoset] = answer.behavior[choice.moves]

    def _search_of(self, problem: PieceProblem) -> PieceDriver[Any]:
        return PieceSearch(problem, self._options)

    def _search(self, problem: PieceProblem) -> Answer:
        search = self._search_of(problem)
        answer = search.run(max(self._piece_tol, min(self._tol, 1e-14)))
        exact = search.made_exact(answer) if self._exact else None
        self._steps += search.steps
        self.moved |= exact is not None and exact.moved
        self._all_exact &= exact is not None
        self._solved &= (exact or answer).regret <= self._tol
        return exact or answer

    def _checked(self) -> TreeSolution:
        tree, exact = self._tree, self._exact
        behavior = tuple(
            tuple(as_fractions(mixed) if exact else np.array(mixed, dtype=float) for mixed in own)
            for own in self._play
        )
        # The judge's walk shares nothing with the sequence form.
        rational = False if self.unsolved or not self._rational else exact or None
        found = TreeJudge(tree, rational).measure(behavior)
        regret, payoffs = float(found.regret), found.payoffs
        if exact:
            payoffs = _exact_payoffs(tree, behavior)
            if found.regret or not self._all_exact:
                regret = max(regret, float(np.finfo(float).eps))
        method = ", ".join(dict.fromkeys(reversed(self._methods))) or "backward-induction"
        converged = self._solved and regret <= self._tol
        figures = payoffs, regret, converged, method, found.gain, self._steps
        labels = tree.title, tree.players, tree.infosets
        return TreeSolution(behavior, *figures, *labels, infosets_reached(tree, behavior))


def _exact_payoffs(tree: Tree, behavior: Behavior) -> tuple[Any, ...]:
    reach = [Fraction(1)]
    for node in tree.nodes[1:]:
        above = tree.nodes[node.parent]
        chosen = behavior[above.mover][above.infoset][node.action] if above.mover >= 0 else 1
        reach.append(reach[node.parent] * chosen * node.probability)
    chances = [p for p, node in zip(reach, tree.nodes, strict=True) if node.mover == LEAF]
    reached = np.flatnonzero(weights := np.array(chances))
    return tuple(weights[reached] @ own.exact_payoffs[0][reached] for own in tree.leaf_payoffs)
