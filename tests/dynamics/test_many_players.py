import claims
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from support import volunteers

# Payoffs of one sign, since the claims bound rounding by the size of the table's sums.
PAYOFFS = st.integers(0, 100)
FORMS = {
    "network": strategies.network_games(payoffs=PAYOFFS),
    "bayesian": strategies.bayesian_games(payoffs=PAYOFFS, types=(1, 2)),
    "symmetric": strategies.symmetric_games((1, 5), payoffs=PAYOFFS),
}
each_form = pytest.mark.parametrize("form", FORMS)


def draw_situation(data, form):
    game = data.draw(FORMS[form])
    profile = data.draw(strategies.profiles(game))
    if form == "symmetric" and data.draw(st.booleans()):
        profile = profile[:1] * len(profile)
    return game, profile, data.draw(strategies.rates(1e-4, 1e1))


def compiled_step(game, profile, rate, **options):
    return grm.iterate(game, profile, rate, iterations=1, **options).last


@each_form
@given(st.data(), st.sampled_from(["simultaneous", "alternating"]), st.booleans())
def test_a_small_game_takes_its_tables_step(form, data, order, with_alpha):
    game, profile, rate = draw_situation(data, form)
    options = {"order": order, "alpha": grm.alphas.capped(3) if with_alpha else None}
    expected = np.concatenate(grm.step(grm.as_game(game), profile, rate, **options))
    for step in grm.step, compiled_step:
        assert np.concatenate(step(game, profile, rate, **options)) == pytest.approx(
            expected, abs=1e-7
        )


@each_form
@settings(max_examples=50)
@given(st.data(), st.sampled_from([grm.step, compiled_step]))
def test_the_three_theorems_hold(form, data, step):
    game, profile, rate = draw_situation(data, form)
    for theorem in claims.CLAIMS[:3]:
        theorem(lambda _, *rest: step(game, *rest), grm.as_game(game), profile, rate)


@pytest.mark.parametrize("family", ["triples", "congestion"])
@pytest.mark.parametrize("rate", [0.1, [0.1, 0.2, 0.3, 0.4], lambda _: 0.1])
def test_a_whole_run_is_its_tables(family, rate):
    game = grm.random_game(family, [3] * 4)
    ours, theirs = (
        grm.iterate(each, rate=rate, iterations=30, record=True, stride=4)
        for each in (game, grm.as_game(game))
    )
    for name in "best", "regret_sums", "path", "regret_path":
        assert np.allclose(getattr(ours, name), getattr(theirs, name))


def test_a_thousand_players_are_iterated_diagnosed_and_swept():
    game = grm.random_game("torus", [2] * 1000, rho=1)
    run = grm.iterate(game, rate=1, iterations=2000, record=True, stride=10)
    assert grm.diagnose(run).verdict == "converging"
    assert len(repr(run)) < 400
    assert grm.sweep_rates(game, [1e-6, 1], iterations=50).best[0] == 1


def test_weights_do_not_overflow_among_five_thousand():
    game, start = volunteers(5000), [[0.5, 0.5]] * 5000
    for step in grm.step, compiled_step:
        assert step(game, start, 1.0)[-1] == pytest.approx([0.5 / 1.1, 0.6 / 1.1])


def test_a_step_that_would_not_fit_is_refused():
    grm.set_limits(max_cells=10**6)
    with pytest.raises(grm.GameTooLargeError, match="start or move differently"):
        grm.iterate(volunteers(5000), order="alternating")
