"""A tree plays alike, whichever function is given it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.files.efg import read_efg
from grm_validation import strategies
from support import ENTRY, FORGETFUL, run_python

REPLY = grm.move("Firm", None, {"fight": (0, 0), "yield": (2, 2)})
THREAT = grm.Tree.build(["New", "Firm"], grm.move("New", None, {"out": (1, 5), "in": REPLY}))
KUHN = grm.example("kuhn-poker")


def flat(behavior):
    return [p for own in behavior for mixed in own for p in mixed]


@pytest.mark.parametrize("tree", [THREAT, grm.to_gambit(THREAT, as_tree=True)])
def test_no_entry_point_makes_the_empty_threat(tree):
    for found in grm.solve(tree), grm.solve(tree, exact=True), *grm.solve_many([tree]):
        assert type(found) is grm.Solution
        assert (found.payoffs, flat(found.behavior)) == ((2, 2), [0, 1, 0, 1])
    result = grm.grm_solve(tree)
    assert result.use_strategic
    assert [result.equilibria[0].payoff(each) for each in result.game.players] == [2, 2]
    judged = grm.cross_check(tree, references=[]).candidates
    assert [each.payoffs for each in judged if each.counts] == [(2, 2)]


@settings(max_examples=60)
@given(strategies.trees((1, 3), 3, st.integers(0, 9) | st.just(-(10**12))))
def test_solve_plays_as_solve_tree_does(tree):
    found = grm.solve(tree)
    grm.assert_equilibrium(grm.as_game(tree), found.profile)
    grm.assert_equilibrium(tree, found.behavior)
    assert flat(found.behavior) == pytest.approx(flat(grm.solve_tree(tree).behavior), abs=1e-6)


def test_a_start_in_the_table_may_keep_the_threat():
    found = grm.solve(THREAT, start=[[1, 0], [1, 0]])
    assert (found.payoffs, flat(found.behavior)) == ((1, 5), [1, 0, 1, 0])


def test_a_table_and_a_forgetful_tree_have_no_behaviour():
    assert grm.solve(grm.as_game(THREAT)).behavior is None
    assert grm.solve(read_efg(FORGETFUL)).behavior is None


@pytest.mark.parametrize("select", [None, "sequential"])
def test_a_tree_sets_out_from_its_start(select):
    left = grm.move("B", "unseen", {"l": (2, 1), "r": (0, 0)})
    right = grm.move("B", "unseen", {"l": (0, 0), "r": (1, 2)})
    tree = grm.Tree.build(["A", "B"], grm.move("A", None, {"l": left, "r": right}))
    for near, payoffs in ([0.9, 0.1], (2, 1)), ([0.1, 0.9], (1, 2)):
        found = grm.solve_tree(tree, start=[[near], [near]], select=select)
        assert found.payoffs == pytest.approx(payoffs)


def test_a_start_that_is_subgame_perfect_is_kept_and_another_is_not():
    found = grm.solve_tree(KUHN, seed=3)
    again = grm.solve_tree(KUHN, start=found)
    assert (again.method, flat(again.behavior)) == ("start", pytest.approx(flat(found.behavior)))
    assert grm.solve_tree(THREAT, start=[[[1, 0]], [[1, 0]]]).payoffs == (2, 2)
    with pytest.raises(ValueError, match="information set"):
        grm.solve_tree(KUHN, start=[[[1, 0]], [[1, 0]]])


def test_the_strategic_form_needs_no_pygambit(write):
    code = f"""
import sys; sys.modules["pygambit"] = None
import grm_plugin as grm
tree = grm.load_tree(path := {str(write("entry.efg", ENTRY))!r})
print(grm.load(path) == grm.as_game(tree), grm.solve(tree).payoffs, len(grm.all_equilibria(tree)))
"""
    assert run_python(code).strip() == "True (1.0, 1.0) 3"
