from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import grm_plugin as grm
from grm_adapters.forms.plans import Plans
from support import auditing, cells_of, is_covered, outcome_of

pytestmark = pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning")
HALF = Fraction(1, 2)


def sequential(tree, **options):
    return grm.all_equilibria(tree, select="sequential", **options)


def signalling(odds, sender, receiver, players=("S", "R")):
    """The payoffs are indexed by type, message and reply."""
    paid = np.stack([sender, receiver][:: 1 if players[0] == "S" else -1], axis=-1).tolist()
    types = {}
    for kind, own in enumerate(paid):
        messages = {m: grm.move("R", m, dict(enumerate(each))) for m, each in enumerate(own)}
        types[kind] = Fraction(odds[kind], sum(odds)), grm.move("S", kind, messages)
    return grm.Tree.build(players, grm.chance(types))


def job_market(levels=2):
    """Schooling costs the able less. The firm wants to pay 4 to them, and 0 to the others."""
    able, school, wage = np.indices((2, levels, 2))
    return signalling([2, 1], 4 * wage - school * np.where(able, 1, 5), wage == able)


@st.composite
def signalling_games(draw):
    shape = draw(st.sampled_from([(2, 2, 2), (2, 2, 3), (2, 3, 2), (3, 2, 2), (3, 2, 3)]))
    random, most = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(2, 12))
    return random.integers(1, 4, shape[0]).tolist(), *random.integers(0, most, (2, *shape))


def is_justified(mixed, payoffs):
    """Tell whether some belief makes every reply in use a best one."""
    edges = [other - payoffs[:, j] for j in np.flatnonzero(mixed) for other in payoffs.T]
    ones = np.ones(len(payoffs))
    return linprog(0 * ones, edges, np.zeros(len(edges)), [ones], [1]).status == 0


@settings(max_examples=40)
@given(signalling_games(), st.booleans())
def test_the_lists_agree_with_the_extreme_equilibria_of_the_table(game, pure):
    tree, receiver = signalling(*game), game[2]
    plays = [Plans(tree).behavior(each.profile) for each in grm.all_equilibria(tree, pure=pure)]
    believable = [
        play
        for play in plays
        if all(is_justified(mixed, receiver[:, m]) for m, mixed in enumerate(play[1]))
    ]
    for select, expected in ("subgame-perfect", plays), ("sequential", believable):
        found = grm.all_equilibria(tree, select=select, pure=pure)
        ours = [outcome_of(tree, each.behavior) for each in found]
        theirs = {outcome_of(tree, play) for play in expected}
        assert found.complete
        assert len(set(ours)) == len(ours)
        assert set(ours) <= theirs
        assert all(is_covered(tree, each, found) for each in theirs)
        assert not pure or set(ours) == theirs


def test_beer_quiche_has_two_pooling_outcomes():
    found = sequential(grm.example("beer-quiche"))
    assert found.complete
    assert [(each.signalling, each.payoffs[0] * 10, each.belief_ranges) for each in found] == [
        ("pooling", 29, {(1, 1): ((0, HALF),)}),
        ("pooling", 21, {(1, 0): ((0, HALF),)}),
    ]
    assert found[0].beliefs[1][1][0] <= HALF
    assert all(each.sequential_regret < 1e-15 for each in found)
    assert ["1", "pooling", "29/10, 9/10", "strong > beer > leave", "9/10"] in cells_of(found)
    assert 'sustained by a belief in "strong, quiche" of 0 to 1/2' in str(found)


def test_the_job_market_separates_and_pools():
    kinds = [(each.signalling, each.payoffs[0] * 3) for each in sequential(job_market())]
    assert kinds == [("pooling", 0), ("separating", 3)]
    separating = [each for each in sequential(job_market(12)) if each.signalling == "separating"]
    assert {int(each.behavior[0][1].argmax()) for each in separating} == {1, 2, 3, 4}


@pytest.mark.parametrize("players", [("S", "R"), ("R", "S")])
def test_a_hybrid_outcome_is_exact(players):
    strong, beer, leave = np.indices((2, 2, 2))
    (found,) = sequential(
        signalling([3, 1], (beer == strong) + 2 * leave, leave == strong, players)
    )
    assert found.signalling == "hybrid"
    assert list(found.behavior[players.index("S")][0]) == [Fraction(2, 3), Fraction(1, 3)]


def test_beliefs_that_sustain_an_outcome_may_be_a_point_or_several_ranges():
    def ranges(sender, receiver):
        paid = [[[[0] * len(own), own] for own in each] for each in (sender, receiver)]
        return sequential(signalling([1, 1], *paid))[0].belief_ranges

    assert ranges([[1, -1], [-1, 1]], [[1, 0], [0, 3]]) == {(1, 1): ((0.75, 0.75),)}
    both_ends = ranges([[-1, 1, -1]] * 2, [[4, 3, 0], [0, 3, 4]])
    assert both_ends == {(1, 1): ((0, 0.25), (0.75, 1))}


def test_a_message_may_end_the_game_and_a_reply_may_be_followed_by_chance():
    assert [each.signalling for each in sequential(auditing())] == ["pooling"]

    def kind(name, prize):
        gamble = grm.chance({"win": (HALF, (2 * prize, 2 * prize)), "lose": (HALF, (0, 0))})
        reply = grm.move("R", "asked", {"yes": gamble, "no": (-1, 0)})
        return HALF, grm.move("S", name, {"ask": reply, "leave": (0, 0)})

    tree = grm.Tree.build(["S", "R"], grm.chance({"good": kind("good", 1), "bad": kind("bad", -1)}))
    assert {each.signalling for each in sequential(tree)} == {"pooling", "separating"}


def test_cheap_talk_joins_the_babbling_outcomes():
    kind, _, reply = np.indices((2, 2, 2))
    found = sequential(signalling([2, 1], reply, reply == kind))
    assert (found.complete, len(found.components)) == (True, 1)
    assert {each.payoffs for each in found} == {(0, Fraction(2, 3))}


def test_other_trees_get_what_is_found_and_a_warning():
    tree = auditing(steps=2)
    assert len(grm.all_equilibria(tree, select="subgame-perfect", pure=True)) > 1
    with pytest.warns(grm.ConvergenceWarning, match="only in a signalling game"):
        found = sequential(tree)
    assert not found.complete
    assert {each.payoffs for each in found} == {(0, 0)}
    assert all(each.behavior[1][0][1] == 1 and each.beliefs for each in found)
    assert "There may be others" in str(found)


def test_a_search_that_runs_out_of_time_keeps_what_it_found(ticking_clock):
    with pytest.warns(grm.ConvergenceWarning, match="timeout"):
        found = sequential(job_market(12), timeout=2)
    assert (found.complete, len(found) > 0) == (False, True)
