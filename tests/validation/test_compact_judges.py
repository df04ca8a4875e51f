import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from grm_validation.verdicts import judge_of
from support import volunteers

GAMES = strategies.network_games() | strategies.bayesian_games() | strategies.symmetric_games()
DILEMMA = np.array([[3.0, 0], [5, 1]])


@given(GAMES, st.data())
def test_a_small_game_has_its_tables_gains(game, data):
    profile, table = data.draw(strategies.profiles(game)), grm.as_game(game)
    ours, theirs = (judge_of(each).measure(profile) for each in (game, table))
    assert ours.gain == pytest.approx(theirs.gain, abs=1e-11)
    assert ours.payoffs == pytest.approx(theirs.payoffs, abs=1e-11)
    if isinstance(game, grm.SymmetricGame):
        assert ours.regret == pytest.approx(float(theirs.regret), abs=1e-11)


def test_a_range_is_the_sum_of_the_tables_ranges():
    game = grm.NetworkGame({(0, 1): (DILEMMA, 0 * DILEMMA), (0,): ([1.5, 0],)})
    assert grm.regret(game, [[1, 0], [1, 0]]) == pytest.approx(0.5 / 6.5)
    with pytest.raises(AssertionError, match=r"player 0 gains 0\.5 by switching to strategy 2"):
        grm.assert_equilibrium(game, [[1, 0], [1, 0]])


@pytest.mark.parametrize("huge", [1e10, 1e30, 1e300])
@pytest.mark.parametrize("where", ["in the table", "in a meeting of its own", "among like players"])
def test_a_penalty_that_nobody_incurs_excuses_nothing(huge, where):
    own = np.pad(DILEMMA, (0, 1))
    if where == "in a meeting of its own":
        game = grm.NetworkGame({(0, 1): (own, own.T), (0,): [0, 0, -huge], (1,): [0, 0, -huge]})
    else:
        own[2] = -huge
        game = grm.NetworkGame({(0, 1): (own, own.T)})
    if where == "among like players":
        game = grm.SymmetricGame(40, 3, lambda others: own @ others)
    assert grm.regret(game, [[1, 0, 0]] * len(game.shape)) > 0.01
    assert grm.regret(game, [[0, 1, 0]] * len(game.shape)) == 0


def test_huge_amounts_that_cancel_hide_no_gain():
    prize, zero = np.array([[0.0], [1e30]]), np.zeros((2, 1))
    game = grm.NetworkGame({(0, 1): (prize, zero), (0,): [0, 1], (0, 2): (-prize, zero)})
    assert judge_of(game).measure([[1, 0], [1], [1]]).gain == 1
    assert grm.regret(game, [[1, 0], [1], [1]]) > 0.01


@pytest.mark.parametrize(("unit", "offset"), [(1e-200, 0), (1e200, 0), (1, 2.0**40)])
def test_units_and_offsets_change_no_verdict(unit, offset):
    def ring(own):
        return grm.NetworkGame({(i, (i + 1) % 5): (own, own.T) for i in range(5)})

    profile = grm.random_profile(ring(DILEMMA))
    expected = grm.regret(ring(DILEMMA), profile)
    assert grm.regret(ring(unit * DILEMMA + offset), profile) == pytest.approx(expected)


def test_five_thousand_volunteers_alike_or_not():
    game, waits = volunteers(5000), 0.2 ** (1 / 4999)
    assert grm.regret(game, [[1 - waits, waits]] * 5000) < 1e-12
    assert grm.regret(game, [[0.5, 0.5]] * 5000) == pytest.approx(0.1)
    assert grm.regret(game, [[1, 0]] + [[0, 1]] * 4999) == 0
    assert grm.regret(game, [[1, 0]] * 2 + [[0, 1]] * 4998) == pytest.approx(0.2)
