import pickle
from itertools import product

import numpy as np
import pytest

import grm_plugin as grm
from grm_adapters.forms.counts import all_counts, number_of_counts, places, successors


def lopsided(others):
    return np.sin(others @ [1, 10, 100] * np.arange(1, 4))


@pytest.mark.parametrize("players", [1, 2, 4])
def test_its_table_pays_by_the_others_counts(players):
    table = grm.as_game(grm.SymmetricGame(players, 3, lopsided))
    for cell, player in product(np.ndindex(table.shape), range(players)):
        others = np.bincount(np.delete(cell, player), minlength=3)
        assert table.payoffs[player][cell] == lopsided(others)[cell[player]]


@pytest.mark.parametrize(("players", "strategies"), [(0, 3), (4, 1), (3, 4), (7, 2)])
def test_counts_are_listed_once_each_and_found_again(players, strategies):
    counts = all_counts(players, strategies)
    assert (counts.sum(axis=1) == players).all()
    assert places(counts).tolist() == list(range(number_of_counts(players, strategies)))
    larger = all_counts(players + 1, strategies)[successors(players, strategies)]
    assert (larger == counts[:, None] + np.eye(strategies)).all()


def test_it_pickles_without_its_function_and_is_immutable():
    built = grm.SymmetricGame(["Ann", "Bo"], ["in", "out"], lambda others: others / 2)
    game = pickle.loads(pickle.dumps(built))
    assert game == built
    assert (game.players, game.strategies[1]) == (("Ann", "Bo"), ("in", "out"))
    with pytest.raises(ValueError, match="read-only"):
        game.payoffs[0, 0] = 1


def test_the_function_may_change_its_argument_and_reuse_its_answer():
    answer = np.empty(2)

    def untidy(others):
        answer[:], others[:] = others, 0
        return answer

    game = grm.SymmetricGame(5, 2, untidy)
    assert np.array_equal(game.payoffs, game.others)


@pytest.mark.parametrize("answer", [[1], [1, np.nan], None, ["a", "b"]])
def test_a_bad_answer_names_the_counts(answer):
    with pytest.raises(ValueError, match=r"payoffs\(\[1, 3\]\) returned.*2 finite numbers"):
        grm.SymmetricGame(5, 2, lambda others: answer if others[0] == 1 else [0, 0])


@pytest.mark.parametrize(("players", "strategies"), [(100, 10), (10**6, 50), (10**12, 10**9)])
def test_too_many_counts_are_refused_before_any_call(players, strategies):
    with pytest.raises(grm.GameTooLargeError, match="like players"):
        grm.SymmetricGame(players, strategies, lambda _: pytest.fail("it was called"))


def test_sizes_of_groups_are_not_taken_for_labels_in_silence():
    with pytest.raises(ValueError, match=r"\[5, 5\] is 2 players.*NetworkGame"):
        grm.SymmetricGame([5, 5], 3, lopsided)
    with pytest.warns(UserWarning, match=r"\[3, 7\] is 2 players"):
        assert grm.SymmetricGame(np.array([3, 7]), 3, lopsided).players == ("3", "7")
    for labels in range(2), iter([1, 2]), ["5", "5"]:
        assert grm.SymmetricGame(labels, [0, 5, 10], lopsided).shape == (3, 3)
