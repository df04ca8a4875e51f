import pickle
from itertools import product

import nashpy
import numpy as np
import pytest

import grm_plugin as grm

RANDOM = np.random.default_rng(0)
A, B = RANDOM.random((2, 2, 3))
TRIPLE, COSTS = RANDOM.random((3, 4, 2, 3)), RANDOM.random(2)
MEETINGS = {(0, 1): (A, B), (2, 0, 1): TRIPLE, (0,): (COSTS,)}


def test_a_player_earns_the_sum_of_their_meetings():
    game = grm.NetworkGame(MEETINGS)
    assert game.shape == (2, 3, 4)
    table = np.array(grm.as_game(game).payoffs)
    for a, b, c in product(*map(range, game.shape)):
        third, first, second = TRIPLE[:, c, a, b]
        assert table[:, a, b, c] == pytest.approx(
            [A[a, b] + first + COSTS[a], B[a, b] + second, third]
        )
    assert game.payoff_ranges[0] == pytest.approx(np.ptp(A) + np.ptp(TRIPLE[1]) + np.ptp(COSTS))


@pytest.mark.parametrize(
    ("keys", "players", "labels", "shape"),
    [
        ((7, 2), None, ("2", "7"), (3, 2)),
        (("z", (0, 1)), None, ("z", "(0, 1)"), (2, 3)),
        (("z", "a"), ["a", "z"], ("a", "z"), (3, 2)),
        ((1, 0), ["Ann", "Bo"], ("Ann", "Bo"), (3, 2)),
        ((1, "1"), None, ("1_1", "1_2"), (2, 3)),
    ],
)
def test_the_order_of_players(keys, players, labels, shape):
    game = grm.NetworkGame({keys: (A, B)}, players)
    assert (game.players, game.shape) == (labels, shape)


@pytest.mark.parametrize(
    "meeting", [grm.Game(A, -A), nashpy.Game(A), A, A.tolist(), np.array([A, -A])]
)
def test_a_meeting_is_any_game(meeting):
    assert grm.NetworkGame({(0, 1): meeting}) == grm.NetworkGame({(0, 1): (A, -A)})


def test_strategies_are_labelled_by_player_and_let_someone_meet_nobody():
    game = grm.NetworkGame({("a", "b"): (A, B)}, list("abc"), {"a": ["x", "y"], "c": ["z"]})
    assert game.strategies == (("x", "y"), ("1", "2", "3"), ("z",))
    assert grm.as_game(game).payoffs[2].max() == 0


def test_it_is_immutable_and_apart_from_the_callers_arrays():
    mine = A.copy()
    built = grm.NetworkGame({(0, 1): (mine, B)}, title="Pair")
    mine[:] = 0
    for game in built, pickle.loads(pickle.dumps(built)):
        assert game == grm.NetworkGame({(0, 1): (A, B)}, title="Pair") != grm.NetworkGame(MEETINGS)
        assert hash(game) == hash(built)
        with pytest.raises(AttributeError, match="immutable"):
            game.title = ""
        with pytest.raises(ValueError, match="read-only"):
            game.meetings[0, 1][0][0, 0] = 1


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({(1, 2): (A, B)}, r"meeting \(1, 2\) gives player 1 2 strategies, but meeting \(0, 1\)"),
        ({(2, 3): (A, B.T)}, r"meeting \(2, 3\)"),
        ({(2, 3): (A, B * np.nan)}, r"meeting \(2, 3\): the payoff of player 3 at \[0, 0\] is NaN"),
        ({(2, 3, 4): (A, B)}, r"meeting \(2, 3, 4\).*3 payoff array"),
        ({(2, 2): (A, B)}, r"meeting \(2, 2\) has a player twice"),
        ({2: (COSTS,)}, "meeting 2 must be a tuple"),
        ({(2, 3): "text"}, r"meeting \(2, 3\)"),
        ({(2,): ([2**60, 2**60 + 1],)}, r"meeting \(2,\).*less than floats can hold"),
        ({(0,): ([0, 1e308],)}, "player 0 add up to more than a float holds"),
    ],
)
def test_bad_input_names_the_meeting(fault, message):
    with pytest.raises((ValueError, TypeError), match=message):
        grm.NetworkGame({(0, 1): (A, B)} | fault)


def test_limits_count_what_is_stored():
    ring = {(i, (i + 1) % 500): (np.eye(2), np.eye(2)) for i in range(500)}
    grm.set_limits(max_cells=4000)
    game = grm.NetworkGame(ring)
    for needs_table in grm.as_game, grm.all_equilibria, grm.to_gambit:
        with pytest.raises(grm.GameTooLargeError, match=r"whole table.*500 players"):
            needs_table(game)
    grm.set_limits(max_cells=3999)
    with pytest.raises(grm.GameTooLargeError, match="4,000 payoff cells"):
        grm.NetworkGame(ring)


def test_a_view_of_little_memory_is_refused_before_it_is_copied():
    vast = np.broadcast_to(0.0, (10**6, 10**6))
    with pytest.raises(grm.GameTooLargeError, match=r"meeting \(0, 1\)"):
        grm.NetworkGame({(0, 1): (vast, vast)})
