from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import grm_plugin as grm
from grm_plugin.analysis import security
from grm_validation import strategies
from support import CHICKEN, FRIENDS, TRAP, hard_game


def guaranteed(game, found, player):
    rows = np.moveaxis(game.exact_payoffs[player], player, 0).reshape(game.shape[player], -1)
    return min(found.profile[player] @ rows)


def test_known_levels():
    found = grm.maxmin(FRIENDS)
    assert found.values == (Fraction(6, 5),) * 2
    assert list(found.profile[0]) == [Fraction(2, 5), Fraction(3, 5)]
    assert "Ann     6/5             opera     2/5" in str(found)
    assert found.to_frame().probability.tolist() == [0.4, 0.6, 0.6, 0.4]
    assert grm.maxmin(CHICKEN).values == (2, 2)
    assert grm.maxmin(grm.example("kuhn-poker")).values == (Fraction(-1, 18), Fraction(1, 18))
    assert grm.maxmin(grm.Game([1, 5, 2])).values == (5,)


def test_the_others_act_together():
    """Mixing on their own, the others could hold the first player only to -1/4."""
    table = np.zeros((3, 2, 2, 2))
    table[0, 0, 0, 0] = table[0, 1, 1, 1] = -1
    assert grm.maxmin(table).values == (Fraction(-1, 2), 0, 0)


def test_tiny_margins_huge_penalties_and_rounding():
    tiny = Fraction(1, 10**30)
    assert grm.maxmin(grm.Game([[1 + tiny, 1], [1, 1 + tiny]])).values[0] == 1 + tiny / 2
    assert grm.maxmin([[3, 0], [0, 2], [-1e12, 1]]).values[0] == Fraction(6, 5)
    assert grm.maxmin([[0.1 + 0.2, 1], [0.2, 2]]).values[0] == Fraction(3, 10)


@pytest.mark.parametrize("shape", [(7, 9), (40, 30), (4, 5, 3)])
def test_the_levels_agree_with_a_linear_program(shape):
    game = grm.random_game("uniform", shape)
    found = grm.maxmin(game)
    for player, own in enumerate(game.payoffs):
        rows = np.moveaxis(own, player, 0).reshape(shape[player], -1)
        least_mass = linprog(np.ones(len(rows)), -rows.T, -np.ones(rows.shape[1])).fun
        assert guaranteed(game, found, player) == found.values[player]
        assert float(found.values[player]) == pytest.approx(1 / least_mass)


@given(strategies.games(players=(1, 3)))
def test_each_equilibrium_pays_at_least_the_security_level(game):
    levels = grm.maxmin(game).values
    for found in grm.all_equilibria(game) if len(game.shape) < 3 else [grm.solve(game)]:
        for payoff, level, width in zip(found.payoffs, levels, game.payoff_ranges, strict=True):
            assert payoff >= level - (1e-6 * width + 1e-9 * abs(level) if len(levels) > 2 else 0)


def test_a_wide_mixture_is_the_best_within_tolerance(monkeypatch):
    game = grm.random_game("uniform", (12, 12))
    best = grm.maxmin(game)
    monkeypatch.setattr(security, "_WIDEST_EXACT", 2)
    found = grm.maxmin(game)
    assert (best.exact, found.exact, found.converged) == (True, False, True)
    assert "within tolerance" in str(found)
    for player, value in enumerate(found.values):
        assert best.values[player] - 1e-10 < value <= guaranteed(game, found, player)


def test_out_of_time_the_values_are_still_guaranteed():
    game = hard_game((60, 60))
    with pytest.warns(grm.ConvergenceWarning, match="may be able to guarantee more"):
        found = grm.maxmin(game, timeout=0)
    assert not found.converged
    assert "NOT CONVERGED" in str(found)
    for player, value in enumerate(found.values):
        assert value <= guaranteed(game, found, player) < value + 1e-9


def test_a_label_stays_text():
    found = grm.maxmin(grm.Game([[1]], players=[TRAP, "b"], title=TRAP))
    assert "<script>" not in found._repr_html_()
    assert "\x1b" not in str(found)
