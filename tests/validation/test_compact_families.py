import numpy as np
import pytest
from hypothesis import find, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from grm_validation.families import COMPACT_FAMILIES


@pytest.mark.parametrize("family", COMPACT_FAMILIES)
def test_a_family_is_seeded_and_refuses_a_vast_size_at_once(family):
    assert grm.random_game(family, [3] * 4, 1) == grm.random_game(family, [3] * 4, 1)
    assert isinstance(grm.random_game(family, [2, 2]), grm.NetworkGame | grm.SymmetricGame)
    with pytest.raises(grm.GameTooLargeError):
        grm.random_game(family, [500] * 1000)


@pytest.mark.parametrize(
    ("family", "meetings"), [("polymatrix", 190), ("torus", 40), ("triples", 20)]
)
def test_who_meets(family, meetings):
    game = grm.random_game(family, [2, 3] * 10)
    assert (len(game.meetings), game.shape) == (meetings, (2, 3) * 10)


def test_rho_reaches_from_zero_sum_to_common_payoffs():
    for rho in -1, 1:
        meetings = grm.random_game("hubs", [3] * 9, rho=rho).meetings.values()
        assert all(np.allclose(own, rho * theirs) for own, theirs in meetings)


def test_like_players_share_their_strategies_and_a_random_profile():
    first, *rest = grm.random_profile(grm.random_game("congestion", [3] * 5))
    assert np.array_equal([first] * 4, rest)
    with pytest.raises(ValueError, match="equal numbers"):
        grm.random_game("congestion", [2, 3])


@given(strategies.network_games() | strategies.bayesian_games() | strategies.symmetric_games())
def test_a_drawn_game_prints_as_the_call_that_builds_it(game):
    assert np.array_equal(
        grm.as_game(eval(repr(game), vars(grm))).payoffs, grm.as_game(game).payoffs
    )


def test_the_strategies_reach_what_they_promise():
    assert find(strategies.network_games(), lambda game: 3 in map(len, game.meetings))
    assert find(strategies.bayesian_games(), lambda game: "never" in "".join(game.players))


@given(st.data())
def test_the_sizes_that_were_asked_for(data):
    pairs = data.draw(strategies.network_games(players=4, actions=2, members=2))
    assert (pairs.shape, set(map(len, pairs.meetings))) == ((2,) * 4, {2})
    assert data.draw(strategies.bayesian_games(3, 2, types=2)).shape == (2,) * 6
    assert data.draw(strategies.symmetric_games(7, 2)).shape == (2,) * 7
