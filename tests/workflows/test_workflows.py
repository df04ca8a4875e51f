import io

import nashpy
import numpy as np
import pygambit
import pytest

import grm_plugin as grm
from support import BATTLE, CONGESTION_AGG, CONGESTION_BAGG, FORGETFUL, POKER, hard_game, run_python


def test_nashpy_takes_the_pairs():
    game = nashpy.Game(np.array([[3, 0], [1, 2]]))
    ((row, column),) = grm.geometrical_regret_matching(game)
    assert np.allclose(game[row, column], [1.5, -1.5])
    assert len(list(grm.geometrical_regret_matching(grm.to_nashpy(BATTLE), starts=100))) == 3


def test_gambit_result_on_a_tree():
    game = pygambit.read_efg(io.StringIO(POKER))
    result = grm.grm_solve(game, rational=True)
    assert isinstance(result, pygambit.nash.NashComputationResult)
    (profile,) = result.equilibria
    assert profile.game == result.game == game
    assert profile.max_regret() == 0
    assert profile.as_behavior().payoff("Holder") == pygambit.Rational(1, 3)
    assert grm.grm_solve(game.mixed_behavior_profile()).equilibria[0].max_regret() < 1e-12


@pytest.mark.parametrize(("kind", "text"), [("agg", CONGESTION_AGG), ("bagg", CONGESTION_BAGG)])
def test_gambit_action_graph_games(kind, text):
    game = getattr(pygambit, f"read_{kind}")(io.StringIO(text))
    found = grm.grm_solve(game, starts=100).equilibria
    assert len(found) == 3
    assert max(each.max_regret() for each in found) < 1e-12


@pytest.mark.parametrize("rational", [False, True])
def test_gambit_three_uneven_players(rational):
    game = grm.to_gambit(grm.random_game("zero-sum", (2, 3, 4), 1))
    (profile,) = grm.grm_solve(game, rational=rational).equilibria
    assert isinstance(profile, pygambit.MixedStrategyProfileRational) == rational
    assert profile.max_regret() < 1e-9


def test_gambit_start_profile_is_used_and_left_alone():
    game = grm.to_gambit(BATTLE)
    start = game.mixed_strategy_profile([[0.1, 0.9], [0.1, 0.9]])
    assert grm.distance(grm.grm_solve(start).equilibria[0], [[0, 1], [0, 1]]) == 0
    assert grm.distance(start, [[0.1, 0.9], [0.1, 0.9]]) == 0


def test_imperfect_recall_points_to_solve():
    with pytest.raises(ValueError, match=r"imperfect recall.*grm\.solve"):
        grm.grm_solve(pygambit.read_efg(io.StringIO(FORGETFUL)))


def test_nothing_unconverged_is_handed_out():
    game = hard_game((150, 150))
    with pytest.warns(grm.ConvergenceWarning):
        assert list(grm.geometrical_regret_matching(grm.to_nashpy(game), timeout=0)) == []
    with pytest.warns(grm.ConvergenceWarning):
        assert grm.grm_solve(grm.to_gambit(game), timeout=0).equilibria == []


def test_register_is_opt_in():
    code = """
import nashpy, pygambit, grm_plugin as grm
print(hasattr(nashpy.Game, "geometrical_regret_matching"), hasattr(pygambit.nash, "grm_solve"))
grm.register()
print(len(list(nashpy.Game([[1]]).geometrical_regret_matching())))
print(pygambit.nash.grm_solve(pygambit.Game.new_table([2, 2])).method)
"""
    assert run_python(code).split() == ["False", "False", "1", "grm"]
