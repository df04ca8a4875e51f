import pickle
from fractions import Fraction
from itertools import chain

import numpy as np
import pyspiel
import pytest

import grm_plugin as grm
from grm_plugin.analysis.refining.answers import rough_profile, views_of
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from support import BATTLE, PENNIES, entry_game, simultaneous_stages, two_givers

KUHN = grm.example("kuhn-poker")


def rounded(profile, decimals):
    return [np.array(own, float).round(decimals) for own in profile]


def noisy(profile, seed):
    random = np.random.default_rng(seed)
    return [0.98 * own + 0.02 * random.dirichlet(np.ones(len(own))) for own in profile]


def test_it_stays_where_solve_leaves():
    game, start = grm.Game([[1.0001, 0], [0, 1]], [[1, 0], [0, 2]]), [[2 / 3, 1 / 3], [0.5, 0.5]]
    found = grm.refine(game, start)
    assert (found.converged, found.method, found.stopped) == (True, "newton", "converged")
    assert found.profile[1] == pytest.approx([1 / 2.0001, 1.0001 / 2.0001], abs=1e-14)
    assert found.distance == pytest.approx(grm.distance(start, found))
    assert "at distance 3.5e-05" in str(found)
    assert pickle.loads(pickle.dumps(found)).distance == found.distance
    assert grm.solve(game).distance is None


@pytest.mark.parametrize("shape", [(8, 8), (3, 3, 3), (2, 2, 2, 2, 2)])
def test_a_rounded_regular_equilibrium_refines_to_itself_or_to_one_as_near(shape):
    indices = set()
    # The last two have a weight that rounds to zero.
    for seed in [*range(25), 285, 339]:
        game = grm.random_game("uniform", shape, seed)
        listed = grm.all_equilibria(game)
        assert listed.complete
        for each in filter(lambda each: each.index, listed):
            for decimals in 3, 2:
                rough = [own / own.sum() for own in rounded(each.profile, decimals)]
                found = grm.refine(game, rough)
                assert grm.regret(game, found) <= 1e-9
                assert found.distance <= grm.distance(rough, each) + 1e-9
            indices.add(each.index)
    assert indices == {1, -1}


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("zero-sum", (30, 30)),
        ("covariance", (6, 6, 6)),
        ("torus", (3,) * 400),
        ("triples", (3,) * 60),
        ("congestion", (3,) * 40),
    ],
)
def test_a_slightly_wrong_support_is_put_right(family, shape):
    game = grm.random_game(family, shape, 3)
    known = grm.solve(game)
    for rough in rounded(known.profile, 2), noisy(known.profile, 0):
        found = grm.refine(game, rough)
        assert grm.regret(game, found) <= 1e-9
        assert found.distance <= 1.2 * grm.distance(rough, known)


def test_a_network_too_large_to_factor_blindly():
    game = grm.random_game("torus", (3,) * 900, 0)
    known = grm.solve(game)
    assert grm.refine(game, noisy(known.profile, 1)).converged


def test_weights_may_sum_to_nearly_one_and_are_not_changed():
    game, rough = grm.Game(np.eye(3)), np.full((2, 3), 0.33)
    assert grm.refine(game, rough).profile[0] == pytest.approx([1 / 3] * 3)
    assert (rough == 0.33).all()
    with pytest.raises(ValueError, match=r"sums to 0\.6"):
        grm.refine(game, np.full((2, 3), 0.2))
    with pytest.raises(ValueError, match="radius must be positive"):
        grm.refine(game, rough, radius=0)


def test_an_equilibrium_comes_back_as_it_is():
    found = grm.refine(BATTLE, [[1, 0], [1, 0]])
    assert (found.converged, found.method, found.distance) == (True, "start", 0)


def test_in_a_continuum_it_goes_to_a_near_point():
    # Against the first column, any mixture with at least a third on the first row will do.
    game = grm.Game([[1, 0], [1, 2]], [[2, 0], [0, 1]])
    found = grm.refine(game, [[0.7, 0.3], [0.98, 0.02]])
    assert np.concatenate(found.profile) == pytest.approx([0.7, 0.3, 1, 0], abs=1e-3)
    found = grm.refine(game, [[0.3, 0.7], [1, 0]])
    assert np.concatenate(found.profile) == pytest.approx([1 / 3, 2 / 3, 1, 0], abs=5e-3)


@pytest.mark.parametrize("exact", [False, True])
def test_a_far_equilibrium_is_not_passed_off(exact):
    far = [[0.8, 0.2], [0.5, 0.5]]
    with pytest.warns(grm.ConvergenceWarning, match="no equilibrium was found near"):
        found = grm.refine(PENNIES, far, exact=exact)
    assert (found.converged, found.stopped) == (False, "exhausted")
    assert grm.distance(found, far) == found.distance == 0
    assert "none found nearby" in str(found)
    assert grm.refine(PENNIES, far, radius=0.31, exact=exact).distance == pytest.approx(0.18**0.5)


def test_out_of_time():
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        assert grm.refine(PENNIES, [[0.51, 0.49], [0.5, 0.5]], timeout=0).stopped == "timeout"


@pytest.mark.parametrize(("unit", "offset"), [(1e300, 0), (1e-300, 0), (1, 1e12)])
def test_units_have_no_say(unit, offset):
    game = grm.Game(*np.array(BATTLE.payoffs) * unit + offset)
    assert grm.refine(game, [[0.61, 0.39], [0.42, 0.58]]).profile[0] == pytest.approx([0.6, 0.4])


@pytest.mark.parametrize("penalty", [1e6, 1e100])
def test_a_tiny_weight_that_deters_comes_back(penalty):
    game = grm.Game([[0, 0], [1, -penalty]], [[1, 0], [0, 1]])
    found = grm.refine(game, [[0.5, 0.5], [1, 0]])
    assert found.profile[1][1] == pytest.approx(1 / (1 + penalty), rel=1e-9, abs=0)


def test_exact_answers():
    found = grm.refine(BATTLE, [[0.59, 0.4], [0.42, 0.58]], exact=True)
    assert (found.profile[0][0], found.regret) == (Fraction(3, 5), 0)
    three = grm.SymmetricGame(3, 2, lambda others: [0.75, others[0] > 0])
    assert grm.refine(three, [0.49, 0.51], exact=True).profile[2][0] == Fraction(1, 2)
    with pytest.raises(ValueError, match="irrational"):
        grm.refine(two_givers(0.3), [0.1, 0.9], exact=True)


def test_like_players_may_play_alike_or_not():
    game = grm.SymmetricGame(1000, 2, lambda others: [0.8, others[0] > 0])
    learned = [[p, 1 - p] for p in np.random.default_rng(0).random(1000) * 0.004]
    for rough in [0, 1], learned:
        assert grm.refine(game, rough).profile[7][0] == pytest.approx(1 - 0.2 ** (1 / 999))
    found = grm.refine(game, [[0.01, 0.99]] * 999 + [[0.98, 0.02]])
    assert [own[0] for own in found.profile] == [0] * 999 + [1]
    # One gives for sure, and two share the second gift.
    found = grm.refine(two_givers(0.3), [[1, 0], [0.69, 0.31], [0.72, 0.28], [0, 1], [0, 1]])
    assert [own[0] for own in found.profile] == pytest.approx([1, 0.7, 0.7, 0, 0])


def test_players_who_were_merged_come_back_as_they_were_given():
    game = grm.SymmetricGame(20, 2, lambda others: [1, 0])
    spread = [[p, 1 - p] for p in np.linspace(0, 1, 20)]
    with pytest.warns(grm.ConvergenceWarning):
        assert grm.distance(grm.refine(game, spread), spread) < 1e-12


def test_a_tree_in_behaviour_and_in_plans():
    rough = [rounded(own, 2) for own in grm.solve_tree(KUHN).behavior]
    found = grm.refine(KUHN, rough)
    assert grm.regret(KUHN, found.behavior) <= 1e-9
    assert 0 < found.distance < 0.05
    assert found.distance == pytest.approx(
        grm.distance([*chain(*rough)], [*chain(*found.behavior)])
    )
    assert grm.refine(KUHN, rough, exact=True).payoffs[0] == Fraction(-1, 18)
    in_plans = grm.refine(KUHN, rounded(grm.solve(KUHN).profile, 2))
    assert max(grm.regret(KUHN, in_plans.profile), grm.regret(KUHN, in_plans.behavior)) <= 1e-9


def test_a_subgame_that_is_never_reached_is_sharpened_too():
    def reply(row):
        cells = {"l": (2, 0), "r": (0, 1)} if row == "u" else {"l": (0, 2), "r": (1, 0)}
        return grm.move("B", "b", cells)

    inside = grm.move("A", "a", {row: reply(row) for row in "ud"})
    tree = grm.Tree.build(["A", "B"], grm.move("A", "first", {"out": (5, 5), "in": inside}))
    found = grm.refine(tree, [[[1, 0], [0.67, 0.33]], [[0.33, 0.67]]])
    assert found.behavior[1][0] == pytest.approx([1 / 3, 2 / 3], abs=1e-12)


@pytest.mark.parametrize("exact", [False, True])
def test_an_empty_threat_is_a_nash_equilibrium(exact):
    found = grm.refine(entry_game(0), [[[0.99, 0.01]], [[0.9, 0.1]]], exact=exact)
    assert list(found.behavior[0][0]) == [1, 0]
    assert found.behavior[1][0][0] == pytest.approx(0.9, abs=1e-4)


@pytest.mark.parametrize("exact", [False, True])
def test_poor_play_where_its_player_never_gets_stays_as_it_is(exact):
    later = grm.move("A", "later", {"good": (-1, 0), "poor": (-9, 0)})
    rows = {"u": {"l": (2, 0), "r": (0, 1)}, "d": {"l": (0, 2), "r": (1, 0)}}
    rows["never"] = {"l": later, "r": later}
    root = grm.move("A", "first", {row: grm.move("B", "b", cells) for row, cells in rows.items()})
    tree = grm.Tree.build(["A", "B"], root)
    found = grm.refine(tree, [[[0.67, 0.33, 0], [0.25, 0.75]], [[0.33, 0.67]]], exact=exact)
    assert grm.regret(tree, found, concept="subgame-perfect") <= (0 if exact else 1e-9)
    assert list(found.behavior[0][1]) == [0.25, 0.75]
    assert found.distance < 0.01


def test_an_exact_answer_keeps_what_ties_leave_free():
    threat = grm.move("B", "threat", {"fight": (-1, 0), "yield": (1, 1)})
    rows = {"u": {"l": (1.0000123, 0), "r": (0, 1)}, "d": {"l": (0, 1), "r": (1, 0)}}
    guess = grm.move("A", "a", {row: grm.move("B", "b", cells) for row, cells in rows.items()})
    market = grm.move("A", "market", {"out": (0, 2), "enter": threat})
    tree = grm.Tree.build(["A", "B"], grm.chance({"x": (0.5, market), "y": (0.5, guess)}))
    found = grm.refine(tree, [[[1, 0], [0.5, 0.5]], [[0.76, 0.24], [0.5, 0.5]]], exact=True)
    assert found.regret == 0
    assert found.distance < 0.01


def test_a_learners_policy_for_three_players():
    game = pyspiel.load_game("kuhn_poker(players=3)")
    learner = pyspiel.CFRPlusSolver(game)
    for _ in range(300):
        learner.evaluate_and_update_policy()
    assert grm.regret(game, learner.average_policy()) > 1e-6
    assert grm.regret(game, grm.refine(game, learner.average_policy())) <= 1e-9


def test_three_players_in_a_tree_are_made_exact_in_its_table():
    def guess(player, moves=()):
        if player == 3:
            return [1 if moves[i] == moves[i - 1] else 0 for i in range(3)]
        return grm.move(player, "blind", {side: guess(player + 1, (*moves, side)) for side in "ht"})

    found = grm.refine(grm.Tree.build(range(3), guess(0)), [[[0.49, 0.51]]] * 3, exact=True)
    assert [own[0][0] for own in found.behavior] == [Fraction(1, 2)] * 3


def test_a_tree_without_moves_is_refused():
    with pytest.raises(ValueError, match="no player moves"):
        grm.refine(grm.Tree.build(["A"], grm.chance({"a": (1, (0,))})), [[]])


@pytest.mark.parametrize(
    "game",
    [
        KUHN,
        simultaneous_stages(2, lambda moves: np.random.default_rng(moves).integers(9, size=2)),
        grm.random_game("symmetric", (3,) * 4),
        grm.random_game("uniform", (3, 4)),
    ],
)
def test_jacobians_match_differences(game):
    is_tree = isinstance(game, grm.Tree)
    given = grm.solve_tree(game) if is_tree else grm.random_profile(game)
    random = np.random.default_rng(0)
    for view in views_of(game, rough_profile(game, given), Options(Clock(60), 1e-9)):
        x, y = (view.normalized(random.random(view.size)) for _ in range(2))
        change = (view.values(x + 1e-6 * (y - x)) - view.values(x - 1e-6 * (y - x))) / 2e-6
        assert view.jacobian(x) @ (y - x) == pytest.approx(change, abs=1e-7)
