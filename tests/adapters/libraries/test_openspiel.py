import numpy as np
import pyspiel
import pytest
from open_spiel.python.games import kuhn_poker

import grm_plugin as grm


@pytest.mark.parametrize("name", ["chess", "go", "connect_four", "backgammon", "goofspiel"])
@pytest.mark.parametrize("solve", [grm.solve, grm.solve_tree])
def test_huge_games_are_refused_unseen(name, solve):
    with pytest.raises(grm.GameTooLargeError, match="random playouts"):
        solve(pyspiel.load_game(name))


def test_a_tree_that_just_fits_is_walked():
    leduc = pyspiel.load_game("leduc_poker")
    grm.set_limits(max_cells=9457 * 50)
    assert len(grm.as_tree(leduc).nodes) == 9457


@pytest.mark.parametrize("number", [np.float64, np.float32, np.int64])
def test_a_python_game_that_returns_numpy_numbers(number):
    class State(kuhn_poker.KuhnPokerState):
        def returns(self):
            return np.array(super().returns(), dtype=number)

        def chance_outcomes(self):
            return [(card, np.float64(chance)) for card, chance in super().chance_outcomes()]

    class Game(kuhn_poker.KuhnPokerGame):
        def new_initial_state(self):
            return State(self)

    assert grm.solve_tree(Game()).payoffs[0] == pytest.approx(-1 / 18)


@pytest.mark.parametrize("players", [2, 3])
def test_a_one_shot_game_is_a_table(players):
    blotto = pyspiel.load_game(f"blotto(coins=3,players={players})")
    table = grm.as_game(blotto)
    assert table.shape == (10,) * players
    (state := blotto.new_initial_state()).apply_actions(cell := [0, 5, 9][:players])
    assert [own[tuple(cell)] for own in table.payoffs] == state.returns()
    grm.assert_equilibrium(blotto, grm.solve(blotto))
    grm.assert_equilibrium(blotto, grm.solve_tree(blotto))


def test_a_repeated_game():
    stage = pyspiel.create_matrix_game([[3, 0], [5, 1]], [[3, 5], [0, 1]])
    game = pyspiel.create_repeated_game(stage, {"num_repetitions": 3})
    assert [len(own) for own in grm.as_tree(game).infosets] == [1 + 4 + 16] * 2
    assert grm.solve_tree(game).payoffs == (3, 3)
    assert grm.solve(pyspiel.create_repeated_game(stage, {"num_repetitions": 2})).payoffs == (2, 2)


def test_goofspiel_whose_strings_forget():
    game = pyspiel.load_game("goofspiel(num_cards=4)")
    with pytest.raises(grm.GameTooLargeError, match="solve_tree"):
        grm.solve(game)
    found = grm.solve_tree(game)
    assert (found.converged, found.payoffs) == (True, pytest.approx((0, 0), abs=1e-9))


@pytest.mark.parametrize("solve", [grm.solve, grm.solve_tree])
def test_a_large_forgetful_game_has_one_reason(solve):
    with pytest.raises(ValueError, match=r"imperfect recall.*too large") as refusal:
        solve(pyspiel.load_game("liars_dice_ir(dice_sides=4)"))
    assert "grm.solve" not in str(refusal.value)


def test_a_tree_is_walked_without_a_progress_bar():
    game = pyspiel.load_game("kuhn_poker")
    assert grm.as_tree(game, progress=False) == grm.as_tree(game)
