import claims
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from support import PENNIES


def compiled_step(game, profile, rate):
    return grm.iterate(game, profile, rate, iterations=1).last


@pytest.mark.parametrize("step", [grm.step, compiled_step])
@pytest.mark.parametrize("claim", claims.CLAIMS)
@given(situation=claims.situations())
def test_claim(claim, step, situation):
    claim(step, *situation)


def test_theorem_1_in_all_three_cases_of_its_proof():
    cases = set()
    vectors = st.lists(st.integers(-3, 3), min_size=2, max_size=2).map(np.array).filter(np.any)

    @settings(max_examples=500)
    @given(vectors, vectors, st.sampled_from([0.25, 0.5, 1, 2]))
    def check(u, w, r):
        if (u + r * w).any():
            cases.add(np.sign((u + r * w) @ w))
            assert claims.cosine(u + r * w, w) >= claims.cosine(u, w) - 8 * claims.EPS

    check()
    assert cases == {1, 0, -1}


def faulty(fault):
    def step(game, profile, rate):
        moved = list(profile)
        for player, s in enumerate(profile):
            gains = claims.advantages(game, moved if fault == "sequential" else profile, player)
            gains = -gains if fault == "sign" else gains
            regrets = gains if fault == "no clip" else np.maximum(gains, 0)
            total = 1 if fault == "no normalisation" else 1 + rate * regrets.sum()
            moved[player] = (s + rate * regrets) / total
        return moved

    return step


@pytest.mark.parametrize(
    ("fault", "claim"),
    [
        ("sign", claims.theorem_1_the_angle_closes),
        ("sign", claims.theorem_3_the_regret_sum_falls),
        ("no clip", claims.zero_regret_strategies_lose_weight),
        ("no normalisation", claims.the_step_stays_on_the_simplex),
        ("sequential", claims.relabelling_commutes),
        ("sequential", claims.theorem_2_the_gain_formula),
    ],
)
def test_a_seeded_fault_fails_a_claim(fault, claim):
    @settings(phases=[Phase.generate], report_multiple_bugs=False)
    @given(claims.situations())
    def check_sound_then_faulty(situation):
        try:
            claim(faulty(None), *situation)
        except AssertionError as error:
            raise RuntimeError("the claim fails without the fault") from error
        claim(faulty(fault), *situation)

    with pytest.raises(AssertionError):
        check_sound_then_faulty()


@pytest.mark.parametrize("step", [grm.step, compiled_step])
def test_simultaneous_updates_are_not_monotone(step):
    def payoff_and_regret(profile):
        payoff = profile[0] @ PENNIES.payoffs[0] @ profile[1]
        return payoff, grm.regret_vectors(PENNIES, profile)[0].sum()

    start = np.array([1.0, 0.0]), np.array([1.0, 0.0])
    assert payoff_and_regret(start) == (1, 0)
    assert payoff_and_regret(step(PENNIES, start, 1.5)) == (-0.5, 1)
