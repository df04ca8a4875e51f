"""A sequential equilibrium of one piece: GRM leads, and the finishes take turns."""

import contextlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, count, islice
from typing import Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.search.finishes import Lead, Setting, Step, path_following
from grm_plugin.search.options import Options
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.shrinking import RATIOS
from grm_plugin.tables.schedule import INTERIOR, Entry

from ..piece_problem import PieceProblem
from ..search import Answer, PieceDriver
from .agent_form import AgentForm
from .conditions import AgentConditions

# Newton's method and rounding leave a tremble within this factor of the size that was meant.
_TREMBLE_SLACK = 1e4
# The path divides a payoff by a tremble, which overflows if payoffs go beyond this.
_LARGEST_PAYOFF = 1e140
_UNSHRUNK = np.inf
# An answer with the first regret shows its supports, and with the second only rounding is left.
_NEAR, _ROUNDING = 1e-9, 1e-12
# The denominators tried for play that no exact equation settles.
_DENOMINATORS = (12, 10**4, 10**15)
# Pokers and small trees are solved within this many linear solves of the plain path. Beyond that it
# tends to wind for thousands, and long leads get this share of the work.
_LONG_WAIT, _LONG_SHARE = 300, 4.0
# Most paths from a long lead arrive within these solves. Such a lead takes about half their time.
_FIRST_SOLVES, _STEPS_PER_SOLVE = 600, 5
# A lead sets out from a Dirichlet draw, a little of which keeps the prior well inside.
_CONCENTRATION, _LEAD_SHARE = 10.0, 0.99


class SequentialSearch(PieceDriver[AgentConditions]):
    def __init__(self, problem: PieceProblem, options: Options, tremble: float) -> None:
        super().__init__(problem, options, needs_shrinking=False)
        self._tremble, self._agents = tremble, AgentForm(problem.form, problem.piece.ends)
        self._true = AgentConditions(self._agents, problem.payoffs, tremble)
        # Huge payoffs decide how rare a tremble is, and so the beliefs: they go first as they are.
        # Shrunk, they suit stakes that grow steeply from move to move.
        if problem.has_outliers:
            self.ratios = [_UNSHRUNK, RATIOS[0]]

    def stand_in(self, ratio: float) -> AgentConditions:
        problem = self._problem
        payoffs = _capped(problem.payoffs) if ratio == _UNSHRUNK else problem.unit_payoffs(ratio)
        return AgentConditions(self._agents, payoffs, self._tremble)

    def finishes(self, conditions: AgentConditions) -> Sequence[Entry]:
        if conditions.stretch > 1:
            # Only the path, which is followed in logarithms, spans many powers of ten.
            return [each for each in INTERIOR if each.finish is path_following.finish]
        long_leads = partial(self._after_long_leads, conditions)
        return [*INTERIOR, Entry("path-following", long_leads, _LONG_SHARE, _LONG_WAIT)]

    def _after_long_leads(self, conditions: AgentConditions, setting: Setting) -> Iterator[Step]:
        """Follow the path from GRM's best point, and double the lead if the path runs long."""
        random = np.random.default_rng(setting.seed)
        for solves in (_FIRST_SOLVES * 2**attempt for attempt in count()):
            start = conditions.normalized(random.gamma(_CONCENTRATION, size=conditions.size))
            lead = self.lead(conditions, start, _STEPS_PER_SOLVE * solves)
            prior = _LEAD_SHARE * lead.point + (1 - _LEAD_SHARE) * start
            yield from islice(path_following.steps_from(setting, prior, lead), solves)

    def checked(self, point: Floats, method: str, lead: Lead) -> Answer:
        behavior = self._problem.form.behavior(point * (point > _TREMBLE_SLACK * self._tremble))
        return self._judged(behavior.tolist(), point, method)

    def _judged(self, behavior: Sequence[Any], trembles: Floats, method: str) -> Answer:
        floats = np.array(behavior, dtype=float)
        whole_plans = self._problem.judged(self._problem.form.plan(floats))[0]
        regret = max(whole_plans, self._true.regret(floats, trembles))
        return Answer(regret, behavior, method, trembles=trembles.tolist())

    def made_exact(self, found: Answer) -> Answer | None:
        with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
            for near in chain([found], self.answers()):
                for exact in self._exact_beside(near) if near.regret <= _NEAR else ():
                    if exact.regret <= _ROUNDING:
                        return exact
                self.options.clock.check()
        return None

    def _exact_beside(self, near: Answer) -> Iterator[Answer]:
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
