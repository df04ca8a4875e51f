import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.matrix,
        np.asfortranarray,
        *(lambda a, t=t: np.array(a, t) for t in (np.uint8, np.int64, np.float32, object, str)),
    ],
)
def test_array_kinds_and_the_zero_sum_form(convert):
    game = grm.Game(convert([[1, 2, 3], [4, 5, 200]]))
    assert game == grm.Game([[1, 2, 3], [4, 5, 200]], [[-1, -2, -3], [-4, -5, -200]])


def test_exact_payoffs_are_kept():
    game = grm.Game([Fraction(1, 3), Decimal("0.1"), "2/7", 10**30 + 1, 0.1])
    assert game.exact_payoffs[0].tolist() == [
        Fraction(1, 3), Fraction(1, 10), Fraction(2, 7), 10**30 + 1, Fraction(1, 10)
    ]  # fmt: skip
    assert grm.Game(np.array([2**63 - 1, 0])).exact_payoffs[0][0] == 2**63 - 1
    assert grm.Game([0.1, 1 / 3]).exact_payoffs[0].tolist() == [Fraction(0.1), Fraction(1 / 3)]


def test_a_game_is_immutable_and_leaves_the_callers_array_alone():
    mine = np.eye(2)
    game = grm.Game(mine, mine)
    mine[0, 0] = 9
    for each in (game, pickle.loads(pickle.dumps(game))):
        assert each.payoffs[0][0, 0] == 1
        with pytest.raises(ValueError, match="read-only"):
            each.payoffs[0][0, 0] = 5
        with pytest.raises(AttributeError, match="immutable"):
            each.title = "changed"


def test_labels_are_made_distinct():
    game = grm.Game([1, 2, 3, 4], strategies=[["a", "a", "a_1", ""]])
    assert game.strategies == (("a_2", "a_3", "a_1", "_1"),)


GOOD = [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("payoffs", "cause"),
    [
        ([[1, np.nan], [3, 4]], r"at \[0, 1\] is NaN"),
        ([[1, 2], [-np.inf, 4]], "is infinite"),
        ([[1j, 2], [3, 4]], "complex"),
        (np.array([[1j, 2], [3, 4]], dtype=object), "complex"),
        ([[], []], "empty"),
        ([[1, 2], [3]], "ragged"),
        ([[1, 2, 3], [4, 5, 6]], "does not match"),
        ([[1, None], [3, 4]], "not a number"),
        ([[1, 10**400], [3, 4]], "too large"),
        (np.ma.masked_equal(GOOD, 2), "masked"),
    ],
)
def test_bad_payoffs_name_the_player_and_the_cause(payoffs, cause):
    with pytest.raises(ValueError, match=rf"player 2 \('Bob'\).*{cause}"):
        grm.Game(GOOD, payoffs, players=["Ann", "Bob"])


@pytest.mark.parametrize("thing", [None, 3, {"a": 1}, "game.nfg"])
def test_what_is_no_game(thing):
    with pytest.raises(TypeError, match="expected a game"):
        grm.solve(thing)


def test_limits_can_be_raised():
    huge = np.broadcast_to(0.0, (10**5, 10**5))
    with pytest.raises(grm.GameTooLargeError, match="max_cells"):
        grm.Game(huge)
    crowd = [np.zeros((1,) * 33)] * 33
    with pytest.raises(grm.GameTooLargeError, match="max_players"):
        grm.Game(*crowd)
    grm.set_limits(max_players=33)
    assert grm.solve(crowd).converged


@pytest.mark.parametrize("size", [1e-9, 1, 999, 1e9, 1e15, 1e300])
@pytest.mark.parametrize("digits", [1, 14, 15, 16, 17])
def test_floats_are_decimals_if_all_have_at_most_15_digits(size, digits):
    draws = np.random.default_rng(0).uniform(-size, size, 200)
    floats = [float(f"{each:.{digits}g}") for each in draws]
    short = all(each.is_integer() or float(f"{each:.15g}") == each for each in floats)
    meant = [Fraction(repr(each) if short and each % 1 else each) for each in floats]
    assert grm.Game(floats).exact_payoffs[0].tolist() == meant
