import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from grm_validation.joint_judge import JointJudge
from support import CHICKEN, incentive_rows

CONCEPTS = "correlated", "coarse-correlated"
RPS = grm.Game([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])
LIGHTS = [[0.5, 0.25], [0.25, 0]]
LOPSIDED = np.array([[0.7, 0.1], [0.2, 0]])


def regret(game, joint):
    return grm.regret(game, joint, concept="correlated")


def test_a_third_on_each_tie_is_coarse_and_not_correlated():
    assert grm.regret(RPS, np.eye(3) / 3, concept="coarse-correlated") == 0
    assert regret(RPS, np.eye(3) / 3) == 0.5


def test_a_failure_says_who_is_told_what():
    with pytest.raises(
        AssertionError, match=r"told to play swerve, Ann gains 0\.625 by .* drive on"
    ):
        grm.assert_equilibrium(CHICKEN, LOPSIDED, concept="correlated")
    with pytest.raises(AssertionError, match=r"before being told anything, Ann gains 0\.5 by"):
        grm.assert_equilibrium(CHICKEN, LOPSIDED, concept="coarse-correlated")
    grm.assert_equilibrium(CHICKEN, LOPSIDED, tol=0.1, concept="correlated")


@settings(max_examples=40)
@given(strategies.games((1, 3), (1, 3), st.integers(-9, 9)), st.integers(0, 99), st.booleans())
def test_the_gain_is_the_textbooks(game, seed, rational):
    joint = np.random.default_rng(seed).dirichlet(np.ones(game.payoffs[0].size))
    found = []
    for concept in CONCEPTS:
        rows = incentive_rows(game, concept != "correlated")
        gain = max((own @ joint).max(axis=1).clip(0).sum() for own in rows)
        found.append(JointJudge(game, concept, rational).measure(joint.reshape(game.shape)))
        assert found[-1].gain == pytest.approx(gain, abs=1e-12)
    assert found[1].regret <= found[0].regret + 1e-12


@settings(max_examples=40)
@given(strategies.games((2, 3), (1, 3)), st.integers(0, 99))
def test_a_profile_means_its_product_so_nash_is_correlated(game, seed):
    profile, nash = grm.random_profile(game, seed), grm.solve(game)
    for concept in CONCEPTS:
        grm.assert_equilibrium(game, nash, concept=concept)
        expected = pytest.approx(grm.regret(game, profile), abs=1e-12)
        assert grm.regret(game, profile, concept=concept) == expected


@pytest.mark.parametrize("concept", CONCEPTS)
def test_a_forbidden_move_hides_nothing(concept):
    table = np.pad(CHICKEN.payoffs, [(0, 0), (0, 1), (0, 1)])
    table[0, 2], table[1, :, 2] = -1e12, -1e12
    assert grm.regret(table, np.pad(LOPSIDED, (0, 1)), concept=concept) > 0.01
    grm.assert_equilibrium(table, np.pad(LIGHTS, (0, 1)), concept=concept)


def test_fractions_are_judged_exactly():
    tight = np.array([[4, 2], [2, 1]]) * Fraction(1, 9)
    grm.assert_equilibrium(CHICKEN, tight, tol=0, concept="correlated")
    assert regret(CHICKEN, tight + np.array([[1, -1], [0, 0]]) * Fraction(1, 10**30)) > 0


def test_labels_are_matched_in_every_layout():
    labels = CHICKEN.strategies[0]
    wide = pd.DataFrame(LOPSIDED, labels, labels).rename_axis(index="Ann", columns="Bob")
    series = wide.stack().iloc[::-1]
    long = series.rename("probability").reset_index()
    layouts = [wide.iloc[::-1], wide.T, series, long.iloc[1:, ::-1]]
    assert {regret(CHICKEN, each) for each in layouts} == {regret(CHICKEN, LOPSIDED)}
    with pytest.raises(ValueError, match="brake"):
        regret(CHICKEN, wide.rename(index={"swerve": "brake"}))
    with pytest.raises(ValueError, match="a cell twice"):
        regret(CHICKEN, pd.concat([long, long]))


@pytest.mark.parametrize(
    ("joint", "cause"),
    [
        (np.array([[0.75, 0.5], [-0.25, 0]]), "negative"),
        (np.full((2, 2), 0.3), "sum"),
        (np.full((2, 2), np.nan), "finite|NaN|nan"),
        (np.eye(3) / 3, r"shape \(3, 3\); give an array of the game's shape \(2, 2\)"),
        ([0.25] * 4, r"shape \(4,\)"),
    ],
)
def test_what_is_no_distribution_is_refused(joint, cause):
    with pytest.raises(ValueError, match=cause):
        regret(CHICKEN, joint)
    with pytest.raises(AssertionError, match=cause):
        grm.assert_equilibrium(CHICKEN, joint, concept="correlated")


def test_other_forms_are_judged_in_their_table():
    tree = grm.example("beer-quiche")
    found = grm.solve_tree(tree)
    assert max(regret(tree, found), regret(tree, found.behavior)) < 1e-9
    even = [[[0.5, 0.5]] * 2] * 2
    assert regret(tree, even) == regret(tree, np.full((4, 4), 1 / 16)) > 0
    crowd = grm.SymmetricGame(3, ["in", "out"], lambda others: [1 - others[0], 0])
    assert regret(crowd, np.eye(8)[0].reshape(2, 2, 2)) == 0.5


@pytest.mark.parametrize("isolate", [False, True])
def test_cross_check_takes_joints_profiles_and_solvers(isolate):
    candidates = {
        "lights": LIGHTS,
        "profile": [[1, 0], [0, 1]],
        "two": [np.array(LIGHTS), LOPSIDED],
        "solver": lambda game: np.full(game.shape, 1 / 4),
        "wrong shape": np.eye(3) / 3,
    }
    report = grm.cross_check(
        CHICKEN, candidates, references=[], isolate=isolate, concept="correlated"
    )
    assert [each.ok for each in report.candidates] == [True, True, True, False, False, False]
    assert "told to play drive on" in report.candidates[4].detail
    assert json.loads(json.dumps(report.to_dict()))["candidates"][0]["profile"] == LIGHTS


def test_no_reference_misses_what_is_no_nash_equilibrium():
    reference = ["nashpy.support_enumeration"]
    report = grm.cross_check(CHICKEN, LIGHTS, references=reference, concept="correlated")
    assert report.ok
    assert (len(report.references[0].equilibria), report.references[0].missed) == (3, 0)
    assert "only some of the correlated ones" in str(report)
