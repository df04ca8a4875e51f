from itertools import permutations

import numpy as np
import planted
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.support.worker import stream
from grm_validation import strategies
from grm_validation.auditing import relations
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


@given(strategies.games((1, 3), (1, 3)))
def test_each_relation_holds_once_it_is_imposed(game):
    def is_symmetric(table):
        orders = permutations(range(len(table)))
        return all(np.array_equal(table[o[0]].transpose(o), table[0]) for o in orders)

    def is_common(table):
        return (table == table[0]).all()

    def sums(table):
        return set(table.sum(axis=0).flat)

    laws = {
        relations.zero_sum: lambda t: sums(t) == {0},
        relations.constant_sum: lambda t: len(sums(t)) == 1,
        relations.common: is_common,
        relations.symmetric: is_symmetric,
        relations.symmetric_common: lambda t: is_symmetric(t) and is_common(t),
        relations.symmetric_constant_sum: lambda t: is_symmetric(t) and len(sums(t)) == 1,
        relations.skew_symmetric: lambda t: is_symmetric(t) and sums(t) == {0},
    }
    for relation, holds in laws.items():
        assert holds(table := relation(np.array(game.exact_payoffs)))
        assert len(table) != 2 or np.array_equal(relation(table), table)
