import json
from fractions import Fraction

import numpy as np
import pygambit
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.files.efg import read_efg
from grm_validation import strategies
from grm_validation.subgame_judge import SubgameJudge
from grm_validation.tree_judge import TreeJudge
from support import BATTLE, ENTRY, FORGETFUL, public_trees, subgames_of

PERFECT = {"concept": "subgame-perfect"}
MARKET = read_efg(ENTRY)
THREAT, YIELDING = [[[1, 0]], [[1, 0]]], [[[0, 1]], [[0, 1]]]
FIGHT = "in the subgame after enter, Incumbent gains 1 by a plan that plays yield at information"


def centipede(length):
    node = (length, length)
    for step in reversed(range(length)):
        take = (step + 2, step - 1)[:: -1 if step % 2 else 1]
        node = grm.move("AB"[step % 2], None, {"take": take, "pass": node})
    return grm.Tree.build(["A", "B"], node)


@given(strategies.trees((1, 3), 4) | public_trees((1, 3)), st.booleans(), st.randoms())
def test_the_gain_is_the_largest_in_any_subgame(tree, rational, random):
    def mix(width):
        odds = np.array([random.choice([0, 0, 1, 2]) for _ in range(width)], dtype=object)
        odds[random.randrange(width)] += 1
        return odds * Fraction(1, odds.sum())

    behavior = [[mix(len(at.actions)) for at in own] for own in tree.infosets]
    gains = [
        TreeJudge(part).measure([[behavior[p][j] for j in own] for p, own in enumerate(kept)]).gain
        for part, kept in subgames_of(tree)
    ]
    found = SubgameJudge(tree, rational).measure(behavior)
    assert found.gain == pytest.approx(max(gains, default=0), abs=1e-10)
    assert found.regret >= TreeJudge(tree, rational).measure(behavior).regret


def test_an_empty_threat_fails_and_the_failure_says_where_who_and_how():
    assert (grm.regret(MARKET, THREAT), grm.regret(MARKET, THREAT, **PERFECT)) == (0, 0.5)
    grm.assert_equilibrium(MARKET, YIELDING, 0, **PERFECT)
    with pytest.raises(AssertionError, match=f"not a subgame perfect equilibrium.*{FIGHT}"):
        grm.assert_equilibrium(MARKET, THREAT, **PERFECT)


def test_a_better_plan_is_named_with_all_its_changes():
    later = grm.move("A", "later", {"low": [0], "high": [1]})
    dice = grm.chance({"one": ("1/2", later), "two": ("1/2", [8])})
    tree = grm.Tree.build(["A"], grm.move("A", "first", {"stop": [0], "go": dice}))
    plan = "plays go at information set 1 .first. and high at information set 2 .later."
    with pytest.raises(
        AssertionError, match=f"in the whole tree, A gains 4.5 by a plan that {plan}"
    ):
        grm.assert_equilibrium(tree, [[[1, 0], [1, 0]]], **PERFECT)


def test_a_huge_payoff_elsewhere_hides_no_threat():
    reply = grm.move("B", None, {"fight": (-5, 0), "yield": (1, 1)})
    doom = grm.move("B", None, {"bad": (-9, -(10**15) - 1000), "less": (-9, -(10**15))})
    abyss = grm.chance({"in": ("1/2", doom), "out": ("1/2", (-9, 0))})
    tree = grm.Tree.build(["A", "B"], grm.move("A", None, {"out": (0, 2), "in": reply, "x": abyss}))
    assert grm.regret(tree, [[[1, 0, 0]], [[1, 0], [0, 1]]], **PERFECT) > 0.1


def test_any_depth_is_judged_and_a_long_way_is_cut_short():
    tree = centipede(3000)
    behavior = grm.solve_tree(tree).behavior
    assert grm.regret(tree, behavior, **PERFECT) == 0
    behavior[1][-1][:] = 0, 1
    with pytest.raises(AssertionError, match=r"after \.\.\., pass, (pass, ){7}[AB] gains"):
        grm.assert_equilibrium(tree, behavior, **PERFECT)


def test_cross_check_holds_candidates_to_the_concept_but_not_references():
    report = grm.cross_check(MARKET, [THREAT, YIELDING], **PERFECT)
    assert [each.ok for each in report.candidates] == [False, True]
    assert FIGHT in str(report)
    assert report.to_dict()["concept"] == "subgame-perfect"
    assert any(run.equilibria for run in report.references)
    assert not any(run.findings for run in report.references)
    ours = grm.cross_check(grm.to_gambit(MARKET, as_tree=True), references=[], **PERFECT)
    assert str(ours).startswith("OK: the candidate is a subgame perfect equilibrium.")


def test_plans_are_judged_where_they_say_what_is_played_everywhere():
    options = {"references": [], "takes": "gambit", "isolate": False, **PERFECT}
    report = grm.cross_check(MARKET, pygambit.nash.enumpure_solve, **options)
    assert sorted(each.ok for each in report.candidates) == [False, True]
    assert grm.regret(MARKET, [[1, 0], [1, 0]], **PERFECT) == 0.5
    tree = centipede(4)
    assert grm.cross_check(tree, grm.solve(tree), references=[], **PERFECT).ok
    with pytest.raises(ValueError, match="do not say what A plays at information set 2; give a"):
        grm.regret(tree, grm.solve(tree).profile, **PERFECT)


@pytest.mark.parametrize("judge", [grm.regret, grm.assert_equilibrium, grm.cross_check])
def test_a_concept_that_does_not_fit_is_refused(judge):
    with pytest.raises(ValueError, match="choose from nash, subgame-perfect"):
        judge(MARKET, THREAT, concept="perfect")
    with pytest.raises(ValueError, match="not a tree"):
        judge(BATTLE, [[1, 0], [1, 0]], **PERFECT)
    with pytest.raises(ValueError, match="imperfect recall"):
        judge(read_efg(FORGETFUL), [[0, 0, 0, 1]], **PERFECT)


def test_the_command_takes_the_concept(cli, write):
    check = "check", "--references", "none", "--concept", "subgame-perfect"
    entry, threat = write("entry.efg", ENTRY), write("threat.json", json.dumps(THREAT))
    status, out, _ = cli(*check, entry, "--profile", threat)
    assert (status, FIGHT in out) == (1, True)
    grm.save(centipede(4), long := entry.with_name("long.efg"))
    solved = write("solved.json", cli("solve", long, "--json")[1])
    assert cli(*check, long, "--profile", solved)[0] == cli(*check, long)[0] == 0
    assert cli(*check, "example:penalty-kick")[0] == 2
    assert cli(*check, "--family", "uniform", "--size", "2x2")[0] == 2
