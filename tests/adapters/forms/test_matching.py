"""What has labels is matched by them, in every form."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import grm_plugin as grm

pytestmark = pytest.mark.filterwarnings("error")

PLACES, DAYS = ["cinema", "pub"], ["mon", "tue", "wed"]
A, B = np.arange(12.0).reshape(2, 2, 3) ** 2
EVENING = grm.NetworkGame({("Ann", "Bo"): (A, B)}, strategies=[PLACES, DAYS])
TABLE = grm.as_game(EVENING)


def frame(payoffs):
    return pd.DataFrame(payoffs, pd.Index(PLACES, name="Ann"), pd.Index(DAYS, name="Bo"))


def shuffled(table):
    return table.iloc[::-1, [2, 0, 1]]


MEETINGS = {
    "frames": (shuffled(frame(A)), frame(B).iloc[::-1]),
    "transposed frames": (frame(A).T, shuffled(frame(B)).T),
    "frames of roles": (
        frame(A).rename_axis(index="R", columns="C"),
        frame(B).T.rename_axis(index="C", columns="R"),
    ),
    "a frame and an array": (shuffled(frame(A)), B),
    "a frame of pairs": shuffled(frame(A).map(lambda a: (a, B[a == A][0]))),
    "a game": grm.Game(B.T, A.T, players=["Bo", "Ann"], strategies=[DAYS, PLACES]),
    "a game of roles": grm.Game(shuffled(frame(A)), frame(B), players=["Row", "Column"]),
    "a game to rename": grm.Game(A, B, strategies=[["u", "d"], DAYS]),
    "Gambit's game": grm.to_gambit(grm.Game(shuffled(frame(B)).T, frame(A))),
    "numbered labels": grm.Game(A, B, players=[1, 2]),
    "default labels": (pd.DataFrame(A), pd.DataFrame(B)),
    "default labels, shuffled": (shuffled(pd.DataFrame(A)), pd.DataFrame(B)),
}


@pytest.mark.parametrize("name", MEETINGS)
def test_a_meeting_is_matched_to_its_key_and_the_strategies(name):
    assert grm.NetworkGame({("Ann", "Bo"): MEETINGS[name]}, strategies=[PLACES, DAYS]) == EVENING
    assert grm.NetworkGame({(0, 1): MEETINGS[name]}, ["Ann", "Bo"], [PLACES, DAYS]) == EVENING


@pytest.mark.parametrize("key", list(permutations("abc")))
def test_a_game_means_the_same_under_any_order_of_its_key(key):
    payoffs = np.random.default_rng(0).random((3, 2, 3, 4))
    game = grm.Game(*payoffs, players=["a", "b", "c"], strategies=[PLACES, DAYS, list("wxyz")])
    assert grm.as_game(grm.NetworkGame({key: game}, game.players)) == game


def test_a_player_takes_the_labels_of_the_first_meeting_that_has_some():
    taste = pd.Series({"pub": 1, "cinema": 0})
    game = grm.NetworkGame({("Bo",): pd.Series([0, 0, 0]), ("Ann", "Bo"): TABLE, ("Ann",): taste})
    assert game.strategies == (tuple(DAYS), tuple(PLACES))
    assert game.meetings[1,][0].tolist() == [0, 1]


def in_a_table(series, labels):
    return grm.Game(series, strategies=[labels]).payoffs[0]


def in_a_row(series, labels):
    return grm.Game([series, series], strategies=[DAYS[:2], labels]).payoffs[0][0]


def in_a_cell(series, labels):
    return np.ravel(grm.Game.from_cells([[series]], players=labels).payoffs)


def in_a_network(series, labels):
    return grm.NetworkGame({("Ann",): (series,)}, strategies=labels).meetings[0,][0]


def for_like_players(series, labels):
    return grm.SymmetricGame(3, labels, lambda _: series).payoffs[0]


def at_a_leaf(series, labels):
    tree = grm.Tree.build(labels, grm.move(labels[0], None, {"end": series}))
    return tree.nodes[-1].payoffs


def for_a_type(series, labels):
    return grm.bayesian_game([1], [[series]], strategies=labels).meetings[0,][0]


FORMS = [in_a_table, in_a_row, in_a_cell, in_a_network, for_like_players, at_a_leaf, for_a_type]


@pytest.mark.parametrize("read", FORMS)
@pytest.mark.parametrize(
    ("series", "labels"),
    [
        (pd.Series({"pub": 7, "cinema": 5}), PLACES),
        (pd.Series([5, 7]), PLACES),
        (pd.Series([7, 5], [1, 2]), [2, 1]),
        (pd.Series([7, 5], [20.0, 10.0]), [10, 20]),
    ],
)
def test_a_series_is_matched_in_every_form(read, series, labels):
    before = series.copy()
    assert list(read(series, labels)) == [5, 7]
    assert series.equals(before)


@pytest.mark.parametrize("read", [in_a_table, in_a_network, for_like_players, at_a_leaf])
def test_default_labels_are_positions_even_among_numbers(read):
    assert list(read(pd.Series([5, 7]), [1, 0])) == [5, 7]


@pytest.mark.parametrize("read", FORMS)
def test_labels_that_cannot_be_matched_are_named(read):
    with pytest.raises(ValueError, match=r"has \['opera'\] and is not labelled by \['cinema'\]"):
        read(pd.Series({"pub": 7, "opera": 5}), PLACES)


def test_repeated_labels_in_another_order_are_refused():
    with pytest.raises(ValueError, match="once each"):
        grm.Game(pd.DataFrame(A, columns=list("aab")), pd.DataFrame(B, columns=list("baa")))


@pytest.mark.parametrize("players", [(0, 1), (1, 2)])
def test_numbers_that_could_be_names_or_positions_warn(players):
    with pytest.warns(UserWarning, match="taken as positions"):
        game = grm.NetworkGame({players[::-1]: grm.Game(A, B, players=players)})
    assert game.meetings[1, 0][0].tolist() == A.tolist()


def test_a_partial_renaming_warns():
    with pytest.warns(UserWarning, match="'Bo'.*'Cy'.*by position"):
        game = grm.NetworkGame({("Ann", "Cy"): TABLE})
    assert game.meetings[0, 1][1].tolist() == B.tolist()


@pytest.mark.parametrize(
    ("meetings", "message"),
    [
        ({("Cy", "Ann"): TABLE}, r"meeting \('Cy', 'Ann'\).*'Bo'.*'Cy'"),
        ({("Ann", "Bo"): TABLE, ("Ann",): pd.Series({"in": 1, "out": 0})}, "'in', 'out'.*'pub'"),
    ],
)
def test_a_meeting_that_cannot_be_matched_is_named(meetings, message):
    with pytest.raises(ValueError, match=message):
        grm.NetworkGame(meetings)


def test_the_labels_given_to_a_table_order_its_frames_or_replace_theirs():
    first, second = shuffled(frame(A)), frame(B).T
    assert grm.Game(first.T, second, players=["Ann", "Bo"], strategies=[PLACES, DAYS]) == TABLE
    texts = {"players": ["x", "y"], "strategies": [["u", "d"], ["l", "m", "r"]]}
    assert grm.Game(frame(A), shuffled(frame(B)).T, **texts) == grm.Game(A, B, **texts)
    assert grm.Game(pd.DataFrame(A), frame(B), players=["Ann", "Bo"]) == TABLE


def test_like_players_take_the_labels_of_the_first_answer():
    game = grm.SymmetricGame(2, 2, lambda others: pd.Series(others, PLACES).sort_values())
    wanted = game.others if game.strategies[0] == tuple(PLACES) else game.others[:, ::-1]
    assert sorted(game.strategies[0]) == PLACES
    assert game.payoffs.tolist() == wanted.tolist()


def test_a_prior_is_matched_to_the_types():
    payoffs = np.random.default_rng(0).random((2, 2, 3, 2, 2))
    texts = {"players": ["Ann", "Bo"], "types": [PLACES, DAYS]}
    game = grm.bayesian_game(A / A.sum(), payoffs, **texts)
    assert grm.bayesian_game(shuffled(frame(A / A.sum())).T, payoffs, **texts) == game


def test_a_doubt_about_a_prior_warns():
    prior = pd.DataFrame(np.full((2, 3), 1 / 6), index=PLACES, columns=["L", "R", "p"])
    with pytest.warns(UserWarning, match="'p'"):
        grm.bayesian_game(prior, np.zeros((2, 2, 3, 2, 2)))


def test_behaviour_is_matched_to_the_actions():
    tree = grm.Tree.build(["Ann"], grm.move("Ann", None, {"cinema": [0], "pub": [1]}))
    assert grm.regret(tree, [[pd.Series({"pub": 1, "cinema": 0})]]) == 0
