import numpy as np
import pytest

import grm_plugin as grm

PRIOR = np.array([[0.1, 0.2, 0.0], [0.4, 0.3, 0.0]])
PAYOFFS = np.random.default_rng(0).random((2, 2, 3, 2, 4))


def test_each_type_is_paid_what_it_expects_given_itself():
    table = grm.as_game(grm.bayesian_game(PRIOR, PAYOFFS))
    assert table.shape == (2, 2, 4, 4, 4)
    first, second = [1, 0], [3, 1, 2]
    paid = [own[*first, *second] for own in table.payoffs]
    by_types = np.array([[PAYOFFS[:, s, t, first[s], second[t]] for t in range(3)] for s in (0, 1)])
    assert paid[:2] == pytest.approx((PRIOR * by_types[..., 0]).sum(1) / [0.3, 0.7])
    assert paid[2:] == pytest.approx((PRIOR * by_types[..., 1]).sum(0) / 0.5)


def test_types_are_labelled_and_one_of_zero_chance_says_so():
    types = [["weak", "strong"], ["a", "b", "c"]]
    game = grm.bayesian_game(PRIOR, PAYOFFS, players=["Ann", "Bo"], types=types)
    assert game.players == ("Ann, weak", "Ann, strong", "Bo, a", "Bo, b", "Bo, c (never occurs)")
    assert game.payoff_ranges[-1] == 0


@pytest.mark.parametrize(
    ("prior", "payoffs", "message"),
    [
        (2 * PRIOR, PAYOFFS, "sums to 2"),
        (-PRIOR, PAYOFFS, r"prior at \[0, 0\] is -0.1"),
        (PRIOR.T, PAYOFFS, "index every player's by the types"),
        (PRIOR, PAYOFFS[:1], "as many payoff arrays"),
        (PRIOR, PAYOFFS + np.inf, r"Player 1 for types \[0, 0\] and actions \[0, 0\]"),
    ],
)
def test_bad_input(prior, payoffs, message):
    with pytest.raises(ValueError, match=message):
        grm.bayesian_game(prior, payoffs)
