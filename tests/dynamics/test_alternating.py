import itertools

import claims
import numpy as np
import pytest
from hypothesis import given, settings

import grm_plugin as grm


@settings(max_examples=50)
@given(claims.situations())
def test_theorems_2_and_3_hold_at_every_alternating_move(situation):
    game, start, rate = situation
    path = grm.iterate(game, start, rate, 8, record=True, order="alternating").path
    for before, after in itertools.pairwise(zip(*path, strict=True)):
        for player in range(len(start)):
            facing = (*after[:player], *before[player:])
            move = claims.Move(game, facing, rate, after, player)
            gain = move.regrets @ move.regrets / (1 / rate + move.regrets.sum())
            assert abs(move.gain - gain) <= 8 * move.gain_error
            left = claims.advantages(game, (*after[: player + 1], *before[player + 1 :]), player)
            assert (
                np.maximum(left, 0).sum() <= move.regrets.sum() + 16 * len(left) * move.gain_error
            )


@pytest.mark.parametrize("shape", [(4,), (5, 7), (3, 4, 2), (2,) * 5])
def test_the_kernels_follow_the_plain_step(shape):
    game = grm.random_game("uniform", shape)
    profile = start = grm.random_profile(game)
    for _ in range(30):
        profile = grm.step(game, profile, 0.7, order="alternating")
    assert (
        grm.distance(grm.iterate(game, start, 0.7, 30, order="alternating").last, profile) < 1e-12
    )


@pytest.mark.parametrize("seed", range(3))
def test_it_gets_close_on_zero_sum_games(seed):
    game = grm.random_game("zero-sum", (100, 100), seed)
    assert grm.regret(game, grm.iterate(game, iterations=5000, order="alternating").best) < 1e-4


def test_an_unknown_order():
    with pytest.raises(ValueError, match="alternating"):
        grm.iterate([[1]], order="random")
