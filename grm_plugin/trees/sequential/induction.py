"""A sequential equilibrium of each piece makes one of the tree, as no belief leaves a subgame."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grm_adapters import Behavior, Tree
from grm_adapters.forms.conditioning import conditioned
from grm_plugin.search.base import Options
from grm_validation.belief_judge import BeliefJudge

from ..induction import Induction
from ..piece_problem import PieceProblem
from ..search import PieceAnswer
from ..solution import TreeSolution
from ..subgames import Choice
from .search import SequentialSearch

# A tremble moves no value by more than this share of a payoff scale, as far as floats reach.
_TREMBLE, _LEAST_TREMBLE = 1e-18, 1e-322


class SequentialInduction(Induction):
    def __init__(self, tree: Tree, exact: bool, options: Options, start: Behavior | None) -> None:
        super().__init__(tree, exact, options, start)
        scales = [conditioned(own).scales[0] for own in tree.leaf_payoffs]
        finest = min((own.finest / own.range for own in scales if own.range), default=1.0)
        self._tremble = max(_TREMBLE * finest, _LEAST_TREMBLE)
        self._trembles: dict[tuple[int, int], Sequence[float]] = {}

    def _keep(self, choice: Choice, answer: PieceAnswer) -> None:
        super()._keep(choice, answer)
        self._trembles[choice.player, choice.infoset] = answer.trembles[choice.moves]

    def _search_of(self, problem: PieceProblem, options: Options) -> SequentialSearch:
        return SequentialSearch(problem, options, self._tremble)

    def _checked(self) -> TreeSolution:
        found = super()._checked()
        behavior = tuple(tuple(np.asarray(m, dtype=float) for m in own) for own in found.behavior)
        trembles = tuple(
            tuple(
                np.array(self._trembles.get((player, number)) or np.maximum(mixed, self._tremble))
                for number, mixed in enumerate(own)
            )
            for player, own in enumerate(behavior)
        )
        judge = BeliefJudge(self._tree)
        regret = judge.regret(behavior, beliefs := judge.beliefs(trembles))
        return replace(
            found,
            converged=found.converged and regret <= self._tol,
            trembles=trembles,
            beliefs=beliefs,
            sequential_regret=regret,
            _tree=self._tree,
        )
