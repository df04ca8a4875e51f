import numpy as np
import planted
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.support.worker import stream
from grm_validation import strategies
from grm_validation.auditing.claims import CLAIMS, is_nondegenerate
from grm_validation.auditing.drawing import draw_games


def drawn(players=2, count=200, seed=0, claims=()):
    return list(*stream(draw_games, players, count, seed, claims, seconds=120))


def test_the_games_run_from_tame_to_nasty():
    games = drawn()
    assert len(set(games)) == 200
    for keeps in CLAIMS.values():
        assert 10 <= sum(map(keeps, games)) <= 190
    sizes = [np.abs(game.payoffs) for game in games]
    assert sum(0 < each.max() < 1e-7 for each in sizes) >= 5
    assert sum(each.min() > 1e8 > np.ptp(each) for each in sizes) >= 5
    assert sum(np.min(game.payoffs) < -1e5 < np.median(game.payoffs) for game in games) >= 5


def test_the_seed_alone_decides_the_games():
    games = drawn(count=30)
    list(stream(print, seconds=60, preload=["grm_plugin", "planted"]))
    assert games == drawn(count=30) != drawn(count=30, seed=1)


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_claim_costs_no_examples(claim):
    games = drawn(3, 30, claims=(claim,))
    assert (len(games), all(map(CLAIMS[claim], games))) == (30, True)


@given(strategies.games(2, (1, 3), st.integers(0, 6)))
@example(grm.Game([[4, 0], [0, 4], [2, 2]], [[1, 0], [0, 1], [1, 2]]))
def test_nondegenerate_means_no_more_best_responses_than_strategies_in_use(game):
    first, second = game.payoffs
    vertices = [planted.vertices(planted.exact(own), 0) for own in (first, second.T)]
    surplus = [best.sum() > np.count_nonzero(mix) for own in vertices for mix, best in own.items()]
    assert is_nondegenerate(game) == (not any(surplus))
