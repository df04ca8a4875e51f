"""The tree solver's answer as an equilibrium of the strategic form."""

from dataclasses import replace

import numpy as np

from grm_adapters import Behavior, Floats, Game, Objects, Tree
from grm_adapters.forms.plans import Plans
from grm_plugin.search.base import Options
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.solution import Solution
from grm_plugin.tables.exact import simple_weight
from grm_plugin.tables.problem import Problem
from grm_validation.metrics import SAME_DISTANCE

from .induction import Induction


def solve_in_plans(tree: Tree, table: Game, exact: bool, options: Options) -> Solution:
    # Chance narrows the table's payoff ranges, which regret is a share of.
    ranges = zip(table.payoff_ranges, tree.leaf_payoffs, strict=True)
    share = min((own / leaves.payoff_ranges[0] for own, leaves in ranges if own), default=1.0)
    induction = Induction(tree, exact, options._replace(tol=options.tol * min(1.0, share)), None)
    found = induction.run()
    profile = Plans(tree).mixed(found.behavior, exact)
    flat = np.concatenate(profile).astype(float)
    checked = Problem(table, options.tol).solution(flat, found.method, flat, found.steps, 1)
    if exact:
        checked = replace(checked, profile=profile, payoffs=found.payoffs, gain=found.gain)
        checked = replace(checked, regret=found.regret, converged=found.regret <= options.tol)
    return replace(checked, behavior=found.behavior, moved=induction.moved, _trace=found._trace)


def keeping_off_path(exact: Behavior, floats: Behavior) -> Behavior:
    """Plans say nothing of sets that their own player avoids, but the tree's solver did."""

    def chosen(new: Objects, old: Floats) -> Objects:
        is_same = np.abs(new - old).max() <= SAME_DISTANCE
        return new if is_same else as_fractions(map(simple_weight, old))

    return tuple(tuple(map(chosen, *own)) for own in zip(exact, floats, strict=True))
