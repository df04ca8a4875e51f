"""GRM at every information set, with the players in turn, and best responses to where it ends."""

import numpy as np

from grm_adapters.forms.payoffs import Floats
from grm_plugin.runtime.clock import Clock

from .conditions import SequenceConditions

_RATE = 2.0
_TREMBLE = 1e-7


def run_grm(conditions: SequenceConditions, plan: Floats, steps: int, clock: Clock) -> Floats:
    """Return the plan of least regret that was seen. Payoffs lie on [0, 1]."""
    form = conditions.form
    behavior, best, least = form.behavior(plan), plan, np.inf
    for _ in range(steps):
        if not clock.running():
            break
        total = 0.0
        for mover in range(len(form.movers)):
            plan = form.plan(behavior)
            actions, infosets = form.backed_up(conditions.values(plan), behavior)
            regrets = np.maximum(actions - infosets[form.choice_of], 0.0) * (form.owner == mover)
            total += regrets.sum()
            # Counterfactual values shrink with the chance of getting there, starving the step.
            sizes = np.sqrt(np.maximum.reduceat(actions, form.firsts))[form.choice_of]
            push = _RATE * regrets / (sizes + 1e-300)
            behavior = (behavior + push) / (1 + form.sums(push))[form.choice_of]
        if total < least:
            best, least = plan, total
    return best


def best_responses(conditions: SequenceConditions, plan: Floats) -> Floats:
    """Let each player in turn switch to a pure best response.

    The others tremble a little, so that play makes sense where they were not meant to get.
    """
    form = conditions.form
    behavior, uniform = form.behavior(plan), form.behavior(np.ones(form.size))
    for mover in range(len(form.movers)):
        shaky = form.plan((1 - _TREMBLE) * behavior + _TREMBLE * uniform)
        reply = form.highest(form.backed_up(conditions.values(shaky))[0])
        behavior = np.where(form.owner == mover, reply, behavior)
    return form.plan(behavior)
