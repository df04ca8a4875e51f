import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import grm_plugin as grm
from grm_validation import strategies

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DILEMMA = [[(3, 3), (0, 5)], [(5, 0), (1, 1)]]
A, B = [[3, 0], [5, 1]], [[3, 5], [0, 1]]


def numbered_cells(shape, cell=tuple):
    payoffs = np.arange(len(shape) * np.prod(shape)).reshape(len(shape), *shape)

    def nested(part):
        return cell(part.tolist()) if part.ndim == 1 else [nested(each) for each in part]

    return nested(np.moveaxis(payoffs, 0, -1)), grm.Game(*payoffs)


@given(strategies.games(players=(1, 4)))
def test_any_game_can_be_written_as_cells(game):
    cells = np.stack(game.payoffs, axis=-1)
    assert (
        grm.Game.from_cells(cells) == grm.Game.from_cells(cells.tolist()) == grm.Game(*game.payoffs)
    )


def test_cells_keep_labels_and_exact_numbers():
    game = grm.Game.from_cells([[("1/3", 0.5), (Fraction(2, 7), 0.1)]])
    assert game.exact_payoffs[0].tolist() == [[Fraction(1, 3), Fraction(2, 7)]]
    game = grm.Game.from_cells([[(2**60 + 1, 0.5)]], players=["Ann", "Bo"], title="T")
    assert (game.exact_payoffs[0][0, 0], game.players, game.title) == (
        2**60 + 1,
        ("Ann", "Bo"),
        "T",
    )
    assert grm.Game.from_cells(pd.DataFrame(DILEMMA)).payoffs[1].tolist() == B


@pytest.mark.parametrize(
    "cells", [A, [], 3, [[(1, 2), (3, 4)], [(5, 6)]], [[(1, 2), (3,)]], [[(1, 2, 3), (4, 5, 6)]]]
)
def test_bad_cells(cells):
    with pytest.raises(ValueError, match="in each cell a payoff for every player"):
        grm.Game.from_cells(cells)


@pytest.mark.parametrize("shape", [(3, 3), (3, 2), (4, 1), (2, 2, 2), (2, 3, 3), (2,) * 4])
def test_tuples_that_can_only_be_cells_are_read_so(shape):
    cells, game = numbered_cells(shape)
    assert grm.as_game(cells) == grm.Game(cells) == game
    with pytest.raises(ValueError, match="from_cells"):
        grm.solve(numbered_cells(shape, list)[0])


@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (1, 2), (3, 2, 2)])
@pytest.mark.parametrize("call", [grm.as_game, grm.solve, grm.all_equilibria, grm.to_quantecon])
def test_where_both_readings_fit_the_caller_is_warned(shape, call):
    cells, _ = numbered_cells(shape)
    with pytest.warns(UserWarning, match="from_cells") as heard:
        call(cells)
    assert heard[0].filename == __file__


def test_the_released_reading_stays():
    with pytest.warns(UserWarning, match="from_cells"):
        assert grm.as_game(DILEMMA) == grm.Game(*DILEMMA)
    assert grm.as_game([A, B]) == grm.as_game([tuple(map(tuple, each)) for each in (A, B)])
    assert grm.as_game([(1, 2), (3, 4)]) == grm.Game([[1, 2], [3, 4]])


def test_bare_json(write, cli):
    both = write("both.json", json.dumps(DILEMMA))
    with pytest.warns(UserWarning, match='"cells"'):
        assert grm.load(both) == grm.Game(*DILEMMA)
    assert '{"cells": [...]}' in cli("solve", both)[1]
    assert grm.load(write("a.json", json.dumps({"cells": DILEMMA}))) == grm.Game(A, B)
    assert grm.load(write("b.json", json.dumps({"payoffs": [A, B]}))) == grm.Game(A, B)
    cells, game = numbered_cells((3, 2))
    assert grm.load(only := write("only.json", json.dumps(cells))) == game
    assert "read as a cell" in cli("show", only)[1]


@pytest.mark.parametrize("kind", [list, np.array, pd.DataFrame])
@pytest.mark.parametrize("call", [grm.solve, grm.all_equilibria, grm.equilibria, grm.grm_solve])
def test_two_matrices_are_told_what_to_type(call, kind):
    with pytest.raises(TypeError, match=rf"write {call.__name__}\(\[A, B\]\)"):
        call(kind(A), kind(B))


@pytest.mark.parametrize("payoffs", [[A, B], np.array([A, B]), DILEMMA])
def test_a_list_of_arrays_is_told_what_to_type(payoffs):
    with pytest.raises(ValueError, match=r"Game\(A, B\).*from_cells"):
        grm.Game(payoffs)
