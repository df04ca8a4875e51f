"""A sequential equilibrium of each piece makes one of the tree, as no belief leaves a subgame."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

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
_TREMBLE, LEAST_TREMBLE = 1e-18, 1e-322


class SequentialInduction(Induction):
    def __init__(self, tree: Tree, exact: bool, options: Options, start: Behavior | None) -> None:
        super().__init__(tree, exact, options, start)
        self._tremble = tremble_of(tree)
        self._trembles: dict[tuple[int, int], Sequence[float]] = {}

    def _keep(self, choice: Choice, answer: PieceAnswer) -> None:
        super()._keep(choice, answer)
        self._trembles[choice.player, choice.infoset] = answer.trembles[choice.moves]

    def _search_of(self, problem: PieceProblem, options: Options) -> SequentialSearch:
        return SequentialSearch(problem, options, self._tremble)

    def _checked(self) -> TreeSolution:
        return with_beliefs(super()._checked(), self._tree, self._trembles, self._tol)


def tremble_of(tree: Tree) -> float:
    scales = [conditioned(own).scales[0] for own in tree.leaf_payoffs]
    finest = min((own.finest / own.range for own in scales if own.range), default=1.0)
    return max(_TREMBLE * finest, LEAST_TREMBLE)


def with_beliefs(
    found: TreeSolution, tree: Tree, given: Mapping[Any, Sequence[float]], tol: float
) -> TreeSolution:
    """Judge it at every information set. Where no trembles are given, all are equally rare."""
    behavior = tuple(tuple(np.asarray(m, dtype=float) for m in own) for own in found.behavior)
    tremble = tremble_of(tree)
    trembles = tuple(
        tuple(
            np.array(given.get((player, number)) or np.maximum(mixed, tremble))
            for number, mixed in enumerate(own)
        )
        for player, own in enumerate(behavior)
    )
    judge = BeliefJudge(tree)
    regret = judge.regret(behavior, beliefs := judge.beliefs(trembles))
    return replace(
        found,
        converged=found.converged and regret <= tol,
        trembles=trembles,
        beliefs=beliefs,
        sequential_regret=regret,
        _tree=tree,
    )
