"""A sequential equilibrium of one piece: GRM leads, and the finishes take turns."""

import contextlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Lead, Stage
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.shrinking import RATIOS, UNSHRUNK

from ..piece_problem import PieceProblem
from ..search import PieceAnswer, PieceSearch
from .agent_form import AgentForm
from .conditions import AgentConditions
from .plan import plan

# Newton's method and rounding leave a tremble within this factor of the size that was meant.
_TREMBLE_SLACK = 1e4
# The path divides a payoff by a tremble, which overflows if payoffs go beyond this.
_LARGEST_PAYOFF = 1e140
# An answer with the first regret shows its supports, and with the second only rounding is left.
_NEAR, _ROUNDING = 1e-9, 1e-12
# The denominators tried for play that no exact equation settles.
_DENOMINATORS = (12, 10**4, 10**15)


class SequentialSearch(PieceSearch[AgentConditions]):
    def __init__(self, problem: PieceProblem, options: Options, tremble: float) -> None:
        if options.start is not None:
            options = options._replace(start=np.maximum(options.start, tremble))
        # Huge payoffs decide how rare a tremble is, and so the beliefs: they go first as they are.
        # Shrunk, they suit stakes that grow steeply from move to move.
        super().__init__(problem, options, [UNSHRUNK, RATIOS[0]][: 1 + problem.has_outliers])
        self._tremble, self._agents = tremble, AgentForm(problem.form, problem.piece.ends)
        self._true = AgentConditions(self._agents, problem.payoffs, tremble)

    def plan(self) -> list[Stage]:
        return plan(self.ratios, self._problem.has_outliers, self._problem.form.size)

    def stand_in(self, ratio: float) -> AgentConditions:
        problem = self._problem
        is_true = ratio == UNSHRUNK and problem.has_outliers
        payoffs = _capped(problem.payoffs) if is_true else problem.unit_payoffs(ratio)
        return AgentConditions(self._agents, payoffs, self._tremble)

    def checked(self, point: Floats, method: str, lead: Lead) -> PieceAnswer:
        behavior = self._problem.form.behavior(point * (point > _TREMBLE_SLACK * self._tremble))
        return self._judged(behavior.tolist(), point, method)

    def _judged(self, behavior: Sequence[Any], trembles: Floats, method: str) -> PieceAnswer:
        floats = np.array(behavior, dtype=float)
        whole_plans = self._problem.judged(self._problem.form.plan(floats))[0]
        regret = max(whole_plans, self._true.regret(floats, trembles))
        return PieceAnswer(regret, behavior, method, trembles=trembles.tolist())

    def made_exact(self, found: PieceAnswer) -> PieceAnswer | None:
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            for near in chain([found], self._other_answers()):
                for exact in self._exact_beside(near) if near.regret <= _NEAR else ():
                    if exact.regret <= _ROUNDING:
                        return exact
        return None

    def _exact_beside(self, near: PieceAnswer) -> Iterator[PieceAnswer]:
        """Yield exact Nash equilibria that follow `near` where their own player never gets."""
        form, floats = self._problem.form, np.array(near.behavior)
        trembles = np.where(floats > 0, self._tremble, near.trembles)
        for exact in self._exact.beside(floats):
            behavior = np.array(exact)
            unreached = form.sums(form.plan((behavior > 0).astype(float))) == 0
            for largest in _DENOMINATORS:
                for number in np.flatnonzero(unreached):
                    moves = form.choice_of == number
                    short = [Fraction(each).limit_denominator(largest) for each in floats[moves]]
                    behavior[moves] = as_fractions(short if any(short) else floats[moves])
                shaken = np.where(behavior > 0, behavior.astype(float), trembles)
                yield self._judged(behavior.tolist(), shaken, near.method)


def _capped(payoffs: Floats) -> Floats:
    """Let the very largest payoffs grow as logarithms, which keeps their order."""
    excess = np.log(np.maximum(np.abs(payoffs) / _LARGEST_PAYOFF, 1.0))
    capped: Floats = np.clip(payoffs, -_LARGEST_PAYOFF, _LARGEST_PAYOFF) * (1 + excess)
    return capped
