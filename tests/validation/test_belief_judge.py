from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm
from grm_adapters.forms.behaviors import as_behavior
from grm_validation.belief_judge import BeliefJudge
from support import auditing

HIDE = [0, 1]


def judged(tree, behavior, trembles):
    judge = BeliefJudge(tree)
    beliefs = judge.beliefs(as_behavior(tree, trembles))
    return judge.regret(as_behavior(tree, behavior), beliefs), beliefs


def test_a_set_that_is_never_reached_has_its_regret():
    trembles = [[[3e-20, 1], [1e-20, 1]], [[0.3, 0.7]]]
    regret, beliefs = judged(auditing(), [[HIDE, HIDE], [[0.3, 0.7]]], trembles)
    assert beliefs[1][0] == pytest.approx([0.75, 0.25], abs=1e-14)
    assert regret == pytest.approx(0.3 / 4)
    assert judged(auditing(), [[HIDE, HIDE], [[0, 1]]], trembles)[0] == 0


def test_beliefs_survive_a_depth_at_which_floats_underflow():
    trembles = [[[2e-20, 1]] + [[1e-20, 1]] * 1999, [[0.5, 0.5]]]
    _, beliefs = judged(auditing(1000), trembles, trembles)
    assert beliefs[1][0] == pytest.approx([2 / 3, 1 / 3], abs=1e-13)


def test_chances_below_any_float_and_of_zero():
    def tree(first, second):
        guess = grm.move("A", "blind", {"x": (0,), "y": (1,)})
        odds = {"a": (first, guess), "b": (second, guess), "c": (1 - first - second, (0,))}
        return grm.Tree.build(["A"], grm.chance(odds))

    rare = Fraction(1, 10**400)
    for odds, belief in [((rare, 3 * rare), 0.25), ((0, rare), 0), ((0, 0), 0.5)]:
        _, beliefs = judged(tree(*odds), [[[0, 1]]], [[[0.5, 0.5]]])
        assert beliefs[0][0] == pytest.approx([belief, 1 - belief], abs=1e-13)


@pytest.mark.parametrize("offset", [0, -(10**12)])
def test_a_huge_payoff_elsewhere_excuses_nothing(offset):
    reply = grm.move("A", "late", {"worse": (offset + 3,), "better": (offset + 4,)})
    tree = grm.Tree.build(["A"], grm.move("A", "early", {"out": (10**12,), "in": reply}))
    behavior = [[[1, 0], [0.1, 0.9]]]
    assert judged(tree, behavior, np.full((1, 2, 2), 0.5))[0] > 0.01
    assert len(grm.cross_check(tree, behavior, references=[]).candidates[0].notes) == 1
