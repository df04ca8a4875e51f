import tracemalloc

import numpy as np
import pytest

import grm_plugin as grm
from support import BATTLE, PAPER, both_ways


@pytest.mark.parametrize("case", PAPER.values(), ids=PAPER)
def test_published_figures(case):
    run = grm.iterate(case["payoffs"], case["start"], case["rate"], case["iterations"])
    assert np.round(run.best, 4).tolist() == case["published_best"]
    assert run.regret_sums.round(4).tolist() == case["published_regret_sums"]


@pytest.mark.parametrize("shape", [(5,), (1, 1), (3, 7), (37, 21), (2, 9, 4), (3, 1, 2, 4, 2)])
@both_ways
def test_kernels_follow_the_plain_step(shape):
    game = grm.random_game("uniform", shape)
    profile, rates = grm.random_profile(game), np.linspace(0.05, 0.2, len(shape))
    run = grm.iterate(game, profile, rates, 150, record=True)
    for k in range(150):
        assert grm.distance([own[k] for own in run.path], profile) < 1e-11
        sums = [own.sum() for own in grm.regret_vectors(game, profile)]
        assert np.allclose(run.regret_path[k], sums, rtol=0, atol=1e-11)
        profile = grm.step(game, profile, rates)
    assert grm.distance(run.last, profile) < 1e-11
    lowest = np.argmin(run.regret_path.sum(axis=1))
    assert grm.distance(run.best, [own[lowest] for own in run.path]) == 0


def test_the_incremental_step_does_not_drift():
    game = grm.random_game("zero-sum", (60, 40))
    run = grm.iterate(game, rate=0.1, iterations=300_000)
    fresh = [own.sum() for own in grm.regret_vectors(game, run.best)]
    assert np.allclose(run.regret_sums, fresh, rtol=0, atol=1e-11)


def test_a_stride_thins_the_record_and_changes_nothing_else():
    game = grm.random_game("uniform", (90, 80))
    whole, thin = (grm.iterate(game, iterations=9001, record=True, stride=s) for s in (1, 100))
    assert np.array_equal(thin.path[1], whole.path[1][::100])
    assert grm.distance(thin.best, grm.iterate(game, iterations=9001).best) < 1e-12


def test_memory_does_not_grow_without_a_record():
    assert grm.iterate(BATTLE, iterations=1).path is None
    tracemalloc.start()
    grm.iterate(BATTLE, iterations=3_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": [[0.5, 0.5], [0.7, 0.7]]}, "player 2 is off the simplex: it sums to 1.4"),
        ({"start": [[1.5, -0.5], [1, 0]]}, "player 1 is off the simplex: -0.5 is negative"),
        ({"start": [[1, 0], [np.nan, 1]]}, "player 2 holds NaN"),
        ({"start": [[1, 0], [1j, 1]]}, "player 2 is not a list of real numbers"),
        ({"start": [[1, 0, 0], [1, 0]]}, "player 1 has shape"),
        ({"start": [[1, 0]]}, "each of the 2 players"),
        ({"rate": [1, 0]}, "rate of player 2 must be positive"),
        ({"rate": np.nan}, "rate of player 1 must be positive"),
        ({"rate": [1, 1, 1]}, "rate has 3 entries"),
        ({"rate": 1e308}, "overflows"),
        ({"iterations": 0}, "at least 1"),
        ({"iterations": 10**12, "record": True}, "record is too large.*stride="),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        grm.iterate(BATTLE, **options)
