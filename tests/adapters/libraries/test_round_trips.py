import io
from fractions import Fraction

import nashpy
import numpy as np
import pandas as pd
import pygambit
import pytest
from hypothesis import given
from hypothesis import strategies as st
from quantecon.game_theory import NormalFormGame

import grm_plugin as grm
from grm_validation import strategies
from support import CONGESTION_AGG, CONGESTION_BAGG, FORGETFUL, POKER, POKER_GBT, run_python

FLOATS = st.floats(-1e12, 1e12)
# An outcome inside the tree, and a leaf with none.
ENTRY_FEE = """EFG 2 R "" { "A" "B" }
p "" 1 1 "" { "in" "out" } 0
p "" 2 1 "" { "l" "r" } 1 "fee" { -0.5, 1/3 }
t "" 2 "won" { 2, 0 }
t "" 0
t "" 0
"""
UNEVEN = np.random.default_rng(0).permutation(72).reshape(3, 2, 3, 4)


@given(strategies.games((1, 4), (1, 3), st.fractions(-99, 99, max_denominator=50) | FLOATS))
def test_gambit_round_trip(game):
    assert grm.as_game(grm.to_gambit(game)) == game


@given(strategies.games(payoffs=FLOATS))
def test_nashpy_round_trip(game):
    assert grm.as_game(grm.to_nashpy(game)) == game


@given(strategies.games((1, 4), (1, 3), FLOATS))
def test_quantecon_round_trip(game):
    assert grm.as_game(grm.to_quantecon(game)) == game


def test_axis_order_cell_by_cell():
    gambit, quantecon = pygambit.Game.from_arrays(*UNEVEN), NormalFormGame((2, 3, 4))
    ours_in_gambit, ours_in_quantecon = grm.to_gambit(UNEVEN), grm.to_quantecon(UNEVEN)
    for cell in np.ndindex(2, 3, 4):
        quantecon[cell] = expected = [own[cell] for own in UNEVEN]
        assert [ours_in_gambit[cell][player] for player in ours_in_gambit.players] == expected
        assert list(ours_in_quantecon[cell]) == expected
    assert np.array_equal(grm.as_game(gambit).payoffs, UNEVEN)
    assert np.array_equal(grm.as_game(quantecon).payoffs, UNEVEN)


def test_unsigned_nashpy_zero_sum_game():
    game = grm.as_game(nashpy.Game(np.array([[1, 2], [3, 0]], dtype=np.uint8)))
    assert game.payoffs[1].tolist() == [[-1, -2], [-3, 0]]


def test_labels_reach_gambit():
    labels = {"players": ['say "hi"', "a\\b"], "strategies": [["2", "1"], ["x", "Zoë"]]}
    back = grm.as_game(grm.to_gambit(grm.Game(np.eye(2), **labels, title="T")))
    assert (back.title, back.players) == ("T", ('say "hi"', "a\\b"))
    assert back.strategies == (("2", "1"), ("x", "Zo\\xeb"))


def test_null_outcomes_pay_nothing():
    table = pygambit.Game.from_arrays([[1, 2]], [[3, "1/3"]])
    table.delete_outcome(table[0, 0])
    exact = grm.as_game(table).exact_payoffs
    assert [own.tolist() for own in exact] == [[[0, 2]], [[0, Fraction(1, 3)]]]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("efg", POKER),
        ("efg", ENTRY_FEE),
        ("efg", FORGETFUL),
        ("agg", CONGESTION_AGG),
        ("bagg", CONGESTION_BAGG),
    ],
)
def test_other_gambit_games_as_objects_and_files(kind, text, write):
    peer = getattr(pygambit, f"read_{kind}")(io.StringIO(text))
    game = grm.as_game(peer)
    assert np.array_equal(game.exact_payoffs, peer.to_arrays())
    assert grm.load(write(f"game.{kind.upper()}", text.encode("utf-16"))) == game
    assert grm.solve(peer).converged
    if peer.is_tree:
        assert grm.as_tree(peer).plan_counts == game.shape


def test_gbt_file(write):
    assert grm.load(write("poker.gbt", POKER_GBT)).shape == (4, 2)


def test_data_frames_keep_labels_and_align_by_them():
    rows, columns = pd.Index(["up", "down"], name="Ann"), pd.Index(["l", "m", "r"], name="Bob")
    first = pd.DataFrame([[1, 2, 3], [4, 5, 6]], rows, columns)
    game = grm.as_game([first, (10 * first).iloc[::-1, ::-1]])
    assert (game.players, game.strategies) == (("Ann", "Bob"), (("up", "down"), ("l", "m", "r")))
    assert np.array_equal(game.payoffs[1], 10 * first)
    assert grm.as_game(first.map(lambda value: (value, 10 * value))) == game
    assert grm.Game(first, (10 * first).T) == game
    with pytest.raises(ValueError, match="row labels of player 2"):
        grm.Game(first, first.T.rename_axis(index=None, columns=None))


def test_square_frames_with_swapped_axes_and_series_go_by_label():
    moves = ["quiet", "talk"]
    ann = pd.DataFrame([[3, 0], [5, 1]], pd.Index(moves, name="Ann"), pd.Index(moves, name="Bob"))
    bob = ann.rename_axis(index="Bob", columns="Ann")
    game = grm.Game(ann, bob)
    assert game.payoffs[1].tolist() == [[3, 5], [0, 1]]
    talk = pd.Series({"talk": 1.0, "quiet": 0.0})
    assert grm.regret(game, [talk, talk]) == 0
    assert grm.solve(game, start=[talk, talk]).method == "start"
    with pytest.raises(ValueError, match="not labelled by"):
        grm.regret(game, [talk, talk.rename({"talk": "shout"})])


def test_the_lowest_small_integer_does_not_wrap_around():
    matrix = np.array([[-128, 1], [0, 127]], dtype=np.int8)
    for source in (matrix, grm.to_nashpy(matrix), nashpy.Game(matrix)):
        assert grm.as_game(source).payoffs[1].tolist() == [[128, -1], [0, -127]]


def test_imports_are_light():
    code = "import sys, grm_plugin.cli; print(*sys.modules)"
    loaded = set(run_python(code).split())
    assert not loaded & {"numba", "scipy", "nashpy", "pygambit", "matplotlib", "pandas", "tqdm"}
