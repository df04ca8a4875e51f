import copy
import pickle

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.algorithms import cfr, exploitability
from open_spiel.python.games import iterated_prisoners_dilemma as dilemma

import grm_plugin as grm

GOOFSPIEL = "goofspiel(num_cards=3,imp_info=True,points_order=random)"
GAMES = [
    "kuhn_poker",
    "kuhn_poker(players=3)",
    # Not every action is legal in these.
    "liars_dice(dice_sides=3)",
    "leduc_poker",
    "nim(pile_sizes=2;3)",
    # In these all move at once.
    GOOFSPIEL,
    f"turn_based_simultaneous_game(game={GOOFSPIEL})",
    "matrix_rpsw",
    "blotto(coins=3,fields=2,players=3)",
]


def noisy(game):
    return policy.TabularPolicy(game).copy_with_noise(1.0, 1.0, np.random.RandomState(0))


def gains(game, played):
    return exploitability.nash_conv(game, played, return_only_nash_conv=False).player_improvements


@pytest.mark.parametrize("name", GAMES)
def test_our_answer_is_unexploitable_by_openspiels_own_measure(name):
    game = pyspiel.load_game(name)
    made = grm.to_openspiel(game, grm.solve_tree(game))
    assert type(made) is policy.TabularPolicy
    assert not made.action_probability_array[made.legal_actions_mask == 0].any()
    assert exploitability.nash_conv(game, made) < 1e-7
    grm.assert_equilibrium(game, made)


@pytest.mark.parametrize("name", GAMES)
def test_a_policys_gain_is_the_one_that_openspiel_finds(name):
    game = pyspiel.load_game(name)
    (judged,) = grm.cross_check(game, played := noisy(game), references=[]).candidates
    assert judged.gain == pytest.approx(max(gains(game, played)))
    assert judged.regret == grm.regret(game, played) > 0
    with pytest.raises(AssertionError, match="gains"):
        grm.assert_equilibrium(game, played)


def test_policies_of_every_kind_and_source():
    game = pyspiel.load_game("kuhn_poker")
    slow, fast = cfr.CFRSolver(game), pyspiel.CFRSolver(game)
    for _ in range(20):
        slow.evaluate_and_update_policy()
        fast.evaluate_and_update_policy()
    learned = [slow.average_policy(), fast.average_policy(), fast.tabular_average_policy()]
    given = {"cfr": learned, "solver": policy.UniformRandomPolicy}
    found = [each.gain for each in grm.cross_check(game, given, references=[]).candidates]
    expected = [*[learned[0]] * 3, policy.UniformRandomPolicy(game)]
    assert found == pytest.approx([max(gains(game, each)) for each in expected])
    assert grm.regret(grm.as_tree(game), learned[0]) == grm.regret(game, learned[0])


def test_a_simultaneous_game_takes_policies_of_its_turn_based_form_and_of_cpp():
    game = pyspiel.load_game(GOOFSPIEL)
    in_turns = pyspiel.convert_to_turn_based(game)
    assert grm.regret(game, played := noisy(in_turns)) == grm.regret(in_turns, played)
    native = policy.python_policy_to_pyspiel_policy(played := noisy(game))
    assert grm.regret(game, native) == grm.regret(game, played)


@pytest.mark.parametrize("name", ["kuhn_poker", "matrix_rpsw", "blotto(coins=4)"])
def test_an_answer_in_the_strategic_form_becomes_a_policy_too(name):
    game = pyspiel.load_game(name)
    for found in grm.solve(game), grm.solve(game, exact=True):
        assert exploitability.nash_conv(game, grm.to_openspiel(game, found)) < 1e-9


@pytest.mark.parametrize("name", ["goofspiel(num_cards=3)", "oshi_zumo(coins=3,size=1,horizon=3)"])
def test_games_whose_strings_do_not_tell_players_or_histories_apart(name):
    game = pyspiel.load_game(name)
    found, random = grm.solve_tree(game), np.random.default_rng(0)
    made = grm.to_openspiel(game, found)
    assert isinstance(made, policy.TabularPolicy)
    assert exploitability.nash_conv(game, copy.copy(made)) < 1e-9
    fickle = [[random.dirichlet(np.ones(len(mix))) for mix in own] for own in found.behavior]
    made = pickle.loads(pickle.dumps(grm.to_openspiel(game, fickle)))
    assert grm.regret(game, made) == grm.regret(game, fickle) > 0


def test_a_player_with_nothing_to_do_while_the_other_moves():
    class State(dilemma.IteratedPrisonersDilemmaState):
        def _legal_actions(self, player):
            return [] if (player, self._current_iteration) == (0, 2) else [0, 1]

    class Game(dilemma.IteratedPrisonersDilemmaGame):
        def new_initial_state(self):
            return State(self, 0.125)

    game = Game({"termination_probability": 0.125, "max_game_length": 3})
    assert grm.regret(game, grm.to_openspiel(game, grm.solve_tree(game))) == 0
    assert grm.regret(game, policy.UniformRandomPolicy(game)) > 0


def test_what_does_not_fit_is_named():
    kuhn, dice = map(pyspiel.load_game, ["kuhn_poker", "liars_dice(dice_sides=2)"])
    with pytest.raises(ValueError, match="another game"):
        grm.regret(dice, noisy(kuhn))
    with pytest.raises(ValueError, match="which is a tree"):
        grm.regret(grm.as_game(kuhn), noisy(kuhn))
    with pytest.raises(ValueError, match="does not know its game"):
        grm.regret(grm.as_tree(kuhn), pyspiel.UniformRandomPolicy(kuhn))
    report = grm.cross_check(kuhn, policy.TabularPolicy(kuhn, players=[0]), references=[])
    assert (report.ok, "nothing for Player 2" in str(report)) == (False, True)
    with pytest.raises(TypeError, match="expected the OpenSpiel game"):
        grm.to_openspiel(grm.as_tree(kuhn), grm.solve_tree(kuhn))
    with pytest.raises(ValueError, match="information sets"):
        grm.to_openspiel(dice, grm.solve_tree(kuhn))


def test_a_game_in_which_nobody_moves_has_no_policy():
    game = pyspiel.load_efg_game('EFG 2 R "" { "A" "B" }\n""\nt "" 1 "" { 1, 2 }\n')
    with pytest.raises(ValueError, match="nobody moves"):
        grm.to_openspiel(game, grm.solve_tree(game))
