import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_plugin.enumeration.selections.perfection import is_perfect_exactly, is_perfect_in_floats
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.rational import as_fractions
from grm_validation import strategies
from grm_validation.dominance import is_plainly_undominated

TIES = st.integers(0, 2)
HAIR = Fraction(1, 10**30)
NASTY = TIES | st.sampled_from([-(10**12), HAIR, 1 + HAIR])


def is_dominated(game, profile, player):
    """It is not, if some fully mixed strategy holds all gains over it to zero."""
    rows = game.exact_payoffs[player].T if player else game.exact_payoffs[player]
    gains = rows - as_fractions((profile[player] > 0).tolist()) @ rows
    found = grm.all_equilibria(grm.Game(gains))
    return found[0].payoffs[0] > 0 or not sum(each.profile[1] for each in found).all()


@pytest.mark.filterwarnings("ignore:the equilibrium found in floats")
@given(strategies.games(2, (1, 4), TIES) | strategies.games(2, (2, 4), NASTY), st.booleans())
def test_no_strategy_is_weakly_dominated(game, exact):
    found = grm.solve(game, select="perfect", exact=exact)
    grm.assert_equilibrium(game, found, 0 if exact else 1e-9)
    assert not any(is_dominated(game, found.profile, player) for player in (0, 1))


@settings(max_examples=60)
@given(strategies.games(2, (1, 4), TIES))
def test_the_proofs_and_the_note_agree_with_the_definition(game):
    for each in grm.all_equilibria(game):
        dominated = [is_dominated(game, each.profile, player) for player in (0, 1)]
        floats = tuple(own.astype(float) for own in each.profile)
        assert is_perfect_exactly(game, each.profile, Clock(60)) == (not any(dominated))
        assert is_perfect_in_floats(game, floats, Clock(60)) == (not any(dominated))
        assert not any(
            dominated[p] and is_plainly_undominated(game, each.profile, p) for p in (0, 1)
        )
        assert len(grm.cross_check(game, each, references=[]).candidates[0].notes) == sum(dominated)


@pytest.mark.parametrize(
    ("gap", "method"), [(1, "pivoting"), (np.pi, "pivoting"), (HAIR, "exact-pivoting")]
)
def test_a_dominated_start_is_left(gap, method):
    game = grm.Game([[1, 1]] * 30 + [[1, 1 + gap], [0, 0]], [[1, 0]] * 32)
    start = [np.eye(32)[0], [1, 0]]
    assert grm.solve(game, start=start).profile[0][0] == 1
    found = grm.solve(game, start=start, select="perfect")
    assert (found.profile[0][30], found.regret, found.method) == (1, 0, method)


def test_a_game_without_ties_keeps_its_answer():
    game = grm.random_game("zero-sum", (30, 30))
    found = grm.solve(game, select="perfect")
    assert all(is_plainly_undominated(game, found.profile, player) for player in (0, 1))
    assert grm.distance(found, grm.solve(game)) == 0


@pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning")
@pytest.mark.parametrize("family", ["degenerate", "duplicated-rows", "all-pay", "pre-emption"])
def test_large_games_with_ties(family):
    game = grm.random_game(family, (100, 100))
    found = grm.solve(game, select="perfect")
    (judged,) = grm.cross_check(game, found, references=[]).candidates
    assert (judged.ok, judged.notes) == (True, ())


def test_a_second_price_auction_is_bid_truthfully_though_floats_break_its_ties():
    mine, theirs = np.indices((11, 11)) / 10
    profit = (0.1 + 0.2 - theirs) * ((mine > theirs) + (mine == theirs) / 2)
    found = grm.solve([profit, profit.T], select="perfect")
    assert (found.profile[0][3], found.profile[1][3], found.rounding_undone) == (1, 1, True)


def test_out_of_time_it_is_not_called_perfect():
    game = grm.Game([[1, 1], [1, 2]], [[1, 0]] * 2)
    with pytest.warns(grm.ConvergenceWarning, match="maybe not a perfect one"):
        assert grm.solve(game, start=[[1, 0], [1, 0]], select="perfect", timeout=1e-9).converged


def test_the_command_and_gambits_entry_point(cli, tmp_path):
    game = grm.Game([[0, 0], [0, 1]], [[0, 0], [0, 1]])
    grm.save(game, path := tmp_path / "game.json")
    answer = json.loads(cli("solve", path, "--select", "perfect", "--exact", "--json")[1])
    assert answer["exact_profile"] == [["0", "1"]] * 2
    (profile,) = grm.grm_solve(peer := grm.to_gambit(game), select="perfect").equilibria
    assert [profile.payoff(player) for player in peer.players] == [1, 1]
    with pytest.raises(ValueError, match="two players"):
        grm.solve(grm.example("volunteers"), select="perfect")
