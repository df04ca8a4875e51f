import math

import claims
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from support import BATTLE, PENNIES

ALPHAS = [grm.alphas.power(2), grm.alphas.capped(3), grm.alphas.tanh(5), math.log1p, None]


@pytest.mark.parametrize("compiled", [False, True])
@given(data=st.data(), game=strategies.games((1, 3)), rate=strategies.rates(1e-4, 10))
def test_generalised_gain_formula(compiled, data, game, rate):
    profile = data.draw(strategies.profiles(game))
    choices = st.sampled_from(ALPHAS[:3] if compiled else ALPHAS)
    alpha = [[data.draw(choices) for _ in range(size)] for size in game.shape]
    if compiled:
        moved = grm.iterate(game, profile, rate, 1, alpha).last
    else:
        moved = grm.step(game, profile, lambda now: rate * (1 + now[0][0]), alpha)
        rate *= 1 + profile[0][0]
    for player, own in enumerate(alpha):
        move = claims.Move(game, profile, rate, moved, player)
        shaped = np.array([f(x) if f else x for f, x in zip(own, move.regrets, strict=True)])
        expected = shaped @ move.regrets / (1 / rate + shaped.sum())
        # Regrets reach 200, where squaring multiplies an error by 400.
        error = len(own) * 400 * (claims.EPS + 2 * len(own) * rate * move.payoff_error) * 200
        assert abs(move.gain - expected) <= error


@pytest.mark.parametrize("shape", [(4, 5), (2, 3, 4)])
@pytest.mark.parametrize("alpha", ALPHAS[:3], ids=repr)
def test_compiled_alphas_match_the_same_function_in_python(shape, alpha):
    game = grm.Game(*(10 * own for own in grm.random_game("uniform", shape).payoffs))
    fast, slow = (
        grm.iterate(game, rate=0.01, iterations=200, alpha=each, record=True, stride=7)
        for each in (alpha, lambda x: alpha(x))
    )
    assert grm.distance(fast.path, slow.path).max() < 1e-12
    assert np.allclose(fast.regret_path, slow.regret_path, atol=1e-11)
    assert grm.distance(fast.best, slow.best) < 1e-12


def test_an_alpha_that_vanishes_above_zero_stalls_away_from_equilibrium():
    start = [0.51, 0.49], [0.5, 0.5]
    assert grm.distance(grm.step(PENNIES, start, 1, lambda x: max(x - 0.5, 0)), start) == 0
    assert grm.regret(PENNIES, start) > 0


def shifted(x):
    return x + 1


def negative(x):
    return -x


def unbounded(x):
    return math.inf if x else 0


@pytest.mark.parametrize("alpha", [shifted, negative, unbounded])
def test_a_bad_alpha_is_refused_by_name(alpha):
    with pytest.raises(ValueError, match=rf"alpha {alpha.__name__} \(player 2"):
        grm.iterate(BATTLE, alpha=[None, alpha])


def test_a_bad_rate_function_is_refused():
    with pytest.raises(ValueError, match="player 2 must be positive"):
        grm.iterate(BATTLE, rate=lambda profile: (1, -1))


@given(data=st.data(), game=strategies.games((1, 4), (1, 3)), rate=strategies.rates())
def test_agents_contract_toward_their_targets(data, game, rate):
    start, aims = (data.draw(strategies.profiles(game)) for _ in range(2))
    moved = grm.iterate_targets(lambda _: aims, start, rate, 1).last
    for before, after, aim in zip(start, moved, aims, strict=True):
        expected = math.dist(before, aim) / (1 + rate)
        assert abs(math.dist(after, aim) - expected) <= 8 * len(aim) * claims.EPS


def test_targets_find_a_stationary_distribution():
    chain = np.array([[0.9, 0.1], [0.5, 0.5]])
    maps = [lambda states: states[0] @ chain, lambda states: states[0][::-1]]
    run = grm.iterate_targets(maps, [[0, 1], [0, 1]], record=True)
    assert np.allclose(run.last, [[5 / 6, 1 / 6], [1 / 6, 5 / 6]])
    assert grm.diagnose(run).verdict == "converging"


def test_a_target_off_the_simplex_is_refused():
    with pytest.raises(ValueError, match="target of player 1 is off the simplex"):
        grm.iterate_targets(lambda states: [2 * states[0]], [[0.5, 0.5]])
