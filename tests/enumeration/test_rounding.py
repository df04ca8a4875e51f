"""A game computed in floats has the equilibria of the same game computed in Fractions."""

import warnings
from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm
from grm_adapters.forms.rounding import as_meant


def grids(size, step, players=2):
    return np.indices((size,) * players).astype(object) * step


def bertrand(number, steps=10):
    mine, theirs = grids(7, number(1) / steps)
    profit = (mine - number(1) / steps) * np.where(mine < theirs, 2, (mine == theirs) * 1) / 2
    return profit, profit.T


def cournot(number, steps=10, firms=2):
    quantities = grids(7, number(1) / steps, firms)
    return quantities * (1 - quantities.sum(axis=0)) - quantities * (number(1) / steps)


def public_good(number, steps=10):
    gifts = grids(4, number(3) / steps)
    return 1 - gifts + number(1) / 3 * gifts.min(axis=0) * 3


def first_price(number, steps=10):
    mine, theirs = grids(7, number(1) / steps)
    surplus = (number(6) / steps - mine) * np.where(mine > theirs, 2, (mine == theirs) * 1) / 2
    return surplus, surplus.T


def floats(model, *args):
    return grm.Game(*np.array(model(float, *args), dtype=float))


def profiles(found):
    return {tuple(map(tuple, each.profile)) for each in found}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("steps", [7, 10, 12, 100])
@pytest.mark.parametrize("model", [bertrand, cournot, public_good, first_price])
def test_textbook_games(model, steps):
    game, exact = floats(model, steps), grm.Game(*model(Fraction, steps))
    found, wanted = grm.all_equilibria(game), grm.all_equilibria(exact)
    assert found.complete
    assert profiles(found) == profiles(wanted)
    assert not wanted.rounding_undone
    for each in found:
        grm.assert_equilibrium(game, each)
    best = grm.solve(game, select="welfare", exact=True)
    assert sum(best.payoffs) == max(sum(each.payoffs) for each in wanted)


def test_bertrand_says_how_it_was_read(cli, tmp_path):
    game = floats(bertrand)
    found = grm.all_equilibria(game)
    assert found.rounding_undone
    assert "rounding" in repr(found)
    assert found.components[0][0] is found[0]
    best = grm.solve(game, select="welfare")
    assert (best.payoffs, best.rounding_undone) == (pytest.approx((0.1, 0.1)), True)
    assert len(grm.cross_check(game, references=[]).complete_list) == len(found)
    np.savez(path := tmp_path / "bertrand.npz", *game.payoffs)
    assert "within rounding" in cli("solve", path, "--all")[1]


def test_three_firms():
    def pure(game):
        found = grm.all_equilibria(game)
        return profiles(each for each in found if each.method == "pure-enumeration")

    wanted = pure(grm.Game(*cournot(Fraction, 9, 3)))
    assert len(wanted) == 7
    assert pure(floats(cournot, 9, 3)) == wanted


def test_ties_that_are_left_get_a_warning():
    root = np.sqrt(2)
    game = grm.Game([[1 / root, 0], [root / 2, 1]], np.eye(2))
    with pytest.warns(grm.ConvergenceWarning, match="rounding.*Fractions"):
        grm.all_equilibria(game)
    with pytest.warns(grm.ConvergenceWarning, match="rounding"):
        grm.solve(game, select="welfare")


def test_a_tie_among_irrational_payoffs():
    payoffs = np.sqrt(np.arange(2, 11).reshape(3, 3) + 0.1)
    payoffs[:2, 0] = 0.3, 0.1 + 0.2
    exact = as_meant(grm.Game(payoffs, payoffs)).game.exact_payoffs[0]
    assert (exact[1, 0], exact[1, 1]) == (Fraction(3, 10), Fraction(payoffs[1, 1]))


@pytest.mark.parametrize(
    "column",
    [
        [10**15, 10**15 + 1, 0],
        [Fraction(0.3), Fraction(0.1 + 0.2), 0],
        ["0.3", "0.30000000000000004", "0"],
        [0.25, 0.5, 1e30],
        [0.1, 0.2, -1e300],
        [1e-20, 2.5e-20, 7e-20],
        -np.exp(-np.arange(60.0)),
        np.random.default_rng(0).random(5000),
    ],
)
def test_other_payoffs_stay_as_they_are(column):
    game = grm.Game(np.array(column, dtype=object))
    with warnings.catch_warnings(action="error"):
        assert not grm.all_equilibria(game).rounding_undone
