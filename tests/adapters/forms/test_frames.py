"""DataFrames as pandas reshapes them."""

import numpy as np
import pandas as pd
import pytest

import grm_plugin as grm

pytestmark = pytest.mark.filterwarnings("error")

A, B = np.arange(12).reshape(2, 2, 3) ** 2
LABELS = {"players": ["Ann", "Bo"], "strategies": [["d", "u"], ["l", "m", "r"]]}
GAME, ZERO_SUM = grm.Game(A, B, **LABELS), grm.Game(A, **LABELS)
AXES = {"index": "Ann", "columns": "Bo"}


def long(first="u1", second="u2"):
    outcomes = pd.MultiIndex.from_product(LABELS["strategies"], names=LABELS["players"])
    return pd.DataFrame({second: B.ravel(), first: A.ravel()}, outcomes).reset_index()


@pytest.mark.parametrize("names", [("u1", "u2"), ("Ann gets", "Bo gets"), ("row", "column")])
@pytest.mark.parametrize("make", [grm.Game, grm.as_game])
def test_a_pivot_is_one_table_a_player(names, make):
    pivot = long(*names).pivot(**AXES)
    assert make(pivot) == make(pivot.swaplevel(axis=1)) == GAME
    assert make(pivot[[names[0]]]) == ZERO_SUM
    assert make(long(*names).pivot_table(**AXES, margins=True)) == GAME


def test_tables_that_are_joined_under_the_players_names():
    tables = {"Bo": long().pivot(**AXES, values="u2"), "Ann": long().pivot(**AXES, values="u1")}
    assert grm.as_game(pd.concat(tables, axis=1)) == grm.Game(pd.concat(tables)) == GAME


def test_what_leaves_the_owners_open_warns():
    with pytest.warns(UserWarning, match="in order: y, x"):
        assert grm.as_game(long("x", "y").pivot(**AXES)) == grm.Game(B, A, **LABELS)
    with pytest.warns(UserWarning, match="several levels"):
        grm.as_game(pd.concat({"x": pd.DataFrame(A), "y": pd.DataFrame(B)}, axis=1))


def test_strategies_of_two_named_parts_stay_whole():
    columns = pd.MultiIndex.from_product([[1, 2], ["a", "b", "c"]], names=["price", "place"])
    assert grm.as_game(pd.DataFrame(np.hstack([A, B]), columns=columns)).shape == (2, 6)


@pytest.mark.parametrize("values", [["u1", "u2", "u3"], ["u2"]])
def test_tables_that_make_no_game_of_two_are_refused(values):
    with pytest.raises(ValueError, match="keep one for each of two players"):
        grm.as_game(long().assign(u3=0).pivot(**AXES, values=values))


@pytest.mark.parametrize("aggfunc", ["mean", "sum", "min", "max"])
def test_margins_are_dropped(aggfunc):
    first, second = (
        long().pivot_table(values, **AXES, aggfunc=aggfunc, margins=True) for values in ("u1", "u2")
    )
    assert grm.as_game([first, second]) == GAME
    assert grm.Game(first, **LABELS) == ZERO_SUM
    assert "'All'" in grm.as_game(first).notes[0]
    assert grm.NetworkGame({("Ann", "Bo"): first}).shape == (2, 3)


def test_what_only_sounds_like_a_margin():
    frame = pd.DataFrame(A, columns=["None", "Half", "All"])
    with pytest.raises(ValueError, match=r"'All' is named like a margin.*strategies="):
        grm.as_game(frame)
    assert grm.Game(frame, strategies=frame.axes).shape == (2, 3)
    with pytest.warns(UserWarning, match="'EV' is read as a strategy"):
        assert grm.as_game(frame.rename(columns={"All": "EV"})).shape == (2, 3)
