import numpy as np
import pytest

import grm_plugin as grm
from support import KNOWN, PAPER, PENNIES, extreme_equilibria


def paper_run(name, **options):
    case = PAPER[name]
    return grm.iterate(case["payoffs"], case["start"], case["rate"], record=True, **options)


@pytest.mark.parametrize("stride", [1, 25])
@pytest.mark.parametrize("name", PAPER)
def test_verdicts_on_the_papers_games(name, stride):
    expected = "cycling" if name == "3X3-1eq3sp" else "converging"
    assert grm.diagnose(paper_run(name, stride=stride)).verdict == expected


@pytest.mark.parametrize("seed", range(4))
def test_shapley_cycles_with_the_period_that_is_reported(seed):
    game = KNOWN["shapley-cycle"]["payoffs"]
    run = grm.iterate(game, grm.random_profile(game, seed), record=True)
    found = grm.diagnose(run)
    assert found.verdict == "cycling"
    lap_on, half_on = (
        grm.iterate(game, run.last, iterations=round(found.period / k)) for k in (1, 2)
    )
    assert grm.distance(lap_on.last, run.last) < 0.02 * found.amplitude
    assert found.amplitude < grm.distance(half_on.last, run.last) < 2.02 * found.amplitude


def test_a_slow_spiral_is_no_cycle():
    run = grm.iterate(PENNIES, [[0.9, 0.1], [0.5, 0.5]], 0.001, 300_000, record=True, stride=10)
    assert grm.diagnose(run).verdict == "converging"


@pytest.mark.parametrize("iterations", [1, 2, 300])
def test_a_short_run_is_undetermined(iterations):
    assert grm.diagnose(paper_run("3X3-1eq3sp", iterations=iterations)).verdict == "undetermined"


@pytest.mark.parametrize(("metric", "combine"), [("sum", sum), ("max", max)])
def test_d_and_q(metric, combine):
    run = paper_run("3X3-1eq2sp", iterations=5)
    d = [combine(np.linalg.norm(own[t + 1] - own[t]) for own in run.path) for t in range(4)]
    found = grm.diagnose(run, metric)
    assert np.allclose(found.d, d)
    assert np.allclose(found.q, np.divide(d[1:], d[:-1]))


def test_a_run_without_a_record_is_refused():
    with pytest.raises(ValueError, match="record=True"):
        grm.diagnose(grm.iterate(PENNIES))


@pytest.mark.parametrize("rate", [None, 1e-5])
@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("3X3-1eq1sp", ["attractor"]),
        ("3X3-1eq2sp", ["attractor"]),
        ("3X3-2eq2sp", ["attractor", "attractor", "repellor"]),
        ("3X3-1eq3sp", ["repellor"]),
    ],
)
def test_attractors_and_repellors(name, verdicts, rate):
    game = grm.example(name)
    assert [
        grm.stability(game, each, rate=rate).verdict for each in extreme_equilibria(name)
    ] == verdicts


def test_stability_can_be_undetermined_and_needs_an_equilibrium():
    assert grm.stability(np.zeros((2, 2, 2)), [[1, 0], [1, 0]]).verdict == "undetermined"
    with pytest.raises(ValueError, match="not an equilibrium"):
        grm.stability(PENNIES, [[1, 0], [1, 0]])


def test_basins():
    two = grm.basins(grm.example("3X3-2eq2sp"), 30)
    assert len(two.equilibria) == 2
    assert sum(two.shares) == pytest.approx(1)
    none = grm.basins(grm.example("3X3-1eq3sp"), 30)
    assert none.equilibria == ()
    assert none.cycling > 0.6


def test_scale_and_rate_sweeps_agree_once_scaled_back():
    game, factors = grm.example("3X3-1eq2sp"), np.array([0.1, 10, 1])
    rates = grm.sweep_rates(game, 1e-5 * factors, iterations=2000)
    scales = grm.sweep_scales(game, factors, rate=1e-5, iterations=2000)
    assert np.allclose(rates.regret_sums, scales.regret_sums)
    assert scales.best.tolist() == [10, 10]
    assert grm.distance(rates.best_profile, grm.iterate(game, None, rates.best, 2000).best) == 0
