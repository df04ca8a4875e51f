import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pyspiel
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from open_spiel.python.algorithms import jpsro
from scipy.optimize import linprog, nnls

import grm_plugin as grm
from grm_plugin.analysis import highs
from grm_validation import strategies
from support import CHICKEN, TRAP, cells_of, incentive_rows

DIGITS = st.integers(-9, 9)
SMALL = strategies.games((1, 3), (1, 4), DIGITS) | strategies.degenerate_games((2, 3))


def checked(game, *arguments, **options):
    found = grm.correlated(game, *arguments, **options)
    assert found.converged
    grm.assert_equilibrium(game, found, concept=found.concept)
    return found


def dense_matrix(game, coarse):
    return np.vstack([own.reshape(-1, own.shape[-1]) for own in incentive_rows(game, coarse)])


def plain_optimum(game, coarse, weights):
    matrix, welfare = dense_matrix(game, coarse), np.tensordot(weights, game.payoffs, 1).ravel()
    return -linprog(-welfare, matrix, np.zeros(len(matrix)), [np.ones(len(welfare))], [1]).fun


def test_the_best_welfare_in_chicken():
    found, exact = checked(CHICKEN), checked(CHICKEN, exact=True)
    assert (found.method, exact.method) == ("linear-programming", "exact-pivoting")
    assert found.payoffs == pytest.approx([21 / 4] * 2)
    assert (exact.payoffs, exact.regret) == ((Fraction(21, 4),) * 2, 0)
    assert (4 * exact.joint).tolist() == [[2, 1], [1, 0]]


def test_weights_of_either_sign():
    assert checked(CHICKEN, weights=[-1, -1], exact=True).payoffs == (Fraction(18, 5),) * 2
    assert checked(CHICKEN, weights=pd.Series({"Bob": 1, "Ann": 0})).payoffs == (2, 7)


@settings(max_examples=60)
@given(SMALL, st.booleans(), st.lists(DIGITS, min_size=3, max_size=3), st.booleans())
def test_the_optimum_is_a_plain_programs(game, coarse, weights, exact):
    weights = weights[: len(game.shape)]
    found = checked(game, "welfare", coarse, weights, exact)
    best = pytest.approx(plain_optimum(game, coarse, weights), abs=1e-7)
    assert float(np.dot(weights, found.payoffs)) == best
    grm.assert_equilibrium(game, found, 0 if exact else 1e-9, concept="coarse-correlated")


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize(
    ("family", "shape", "method"),
    [
        ("uniform", (9, 9, 9), "linear-programming"),
        ("all-pay", (14, 14), "linear-programming"),
        ("zero-sum", (15, 15), "grm+pivoting"),
        ("zero-sum", (7, 7, 7), "dual-gradient"),
    ],
)
def test_each_way_to_the_best_welfare(family, shape, method, coarse):
    found = checked(game := grm.random_game(family, shape, 1), coarse=coarse)
    assert found.method == method
    best = plain_optimum(game, coarse, np.ones(len(shape)))
    assert sum(found.payoffs) == pytest.approx(best, abs=1e-7)


def test_a_program_that_outlasts_a_short_run_goes_on_in_a_thread(monkeypatch):
    game = grm.random_game("all-pay", (14, 14), 1)
    expected = checked(game)
    monkeypatch.setattr(highs, "_SHORT_SECONDS", 0.0)
    found = checked(game)
    assert (found.method, found.payoffs) == (expected.method, pytest.approx(expected.payoffs))


@settings(max_examples=30)
@given(strategies.zero_sum_games(2, (1, 5), DIGITS), st.booleans())
def test_in_a_zero_sum_game_all_pay_the_value(game, coarse):
    value = grm.solve(game, exact=True).payoffs[0]
    assert checked(game, "welfare", coarse, [1, 0], exact=True).payoffs[0] == value
    for options in {"weights": [1, 0]}, {"weights": [0, 1]}, {"select": "max-gini"}:
        assert checked(game, coarse=coarse, **options).payoffs[0] == pytest.approx(value, abs=1e-7)


@settings(max_examples=40)
@given(SMALL, st.booleans())
def test_max_gini_is_the_point_of_the_cone_that_is_nearest_to_all_ones(game, coarse):
    found = checked(game, "max-gini", coarse)
    normals = np.vstack([dense_matrix(game, coarse), -np.eye(found.joint.size)]).T
    nearest = 1 - normals @ nnls(normals, np.ones(found.joint.size), maxiter=10_000)[0]
    assert found.joint.ravel() == pytest.approx(nearest / nearest.sum(), abs=1e-6)


@pytest.mark.parametrize(
    ("family", "shape", "coarse", "method"),
    [
        ("uniform", (4, 3, 5), False, "dual-gradient"),
        ("uniform", (4, 3, 5), True, "dual-gradient"),
        ("all-pay", (8, 8), False, "interior-point"),
    ],
)
def test_max_gini_agrees_with_openspiel(family, shape, coarse, method):
    table = np.array(grm.random_game(family, shape).payoffs)
    repeats = [np.ones(count, int) for count in shape]
    theirs = jpsro.FLAG_TO_FUNC["mgcce" if coarse else "mgce"](table, repeats, True)[0]
    found = checked(table, "max-gini", coarse)
    assert (found.method, found.joint) == (method, pytest.approx(theirs, abs=1e-4))


def test_it_leads_jpsro_to_the_value_of_kuhn_poker(monkeypatch):
    answers = []

    def meta_solver(meta_game, *_, **__):
        answers.append(checked(meta_game, "max-gini", coarse=True))
        return answers[-1].joint, {}

    monkeypatch.setitem(jpsro.FLAG_TO_FUNC, "grm", meta_solver)
    solvers = {"train_meta_solver": "grm", "eval_meta_solver": "grm"}
    jpsro.run_loop(pyspiel.load_game("kuhn_poker"), "kuhn_poker", iterations=10, **solvers)
    assert answers[-1].payoffs == pytest.approx([-1 / 18, 1 / 18], abs=1e-6)


@pytest.mark.parametrize("select", ["welfare", "max-gini"])
@pytest.mark.parametrize("penalty", [-1e12, -1e300])
@pytest.mark.parametrize("shape", [(3, 3), (7, 6), (4, 3, 3)])
def test_a_forbidden_move_changes_nothing(select, penalty, shape):
    plain = np.array(grm.random_game("covariance", shape).payoffs)
    table = np.concatenate([plain, plain[:, :1] + 1], axis=1)
    table[0, -1] = penalty
    found = checked(table, select)
    assert not found.joint[-1].any()
    assert sum(found.payoffs) == pytest.approx(sum(checked(plain, select).payoffs), abs=1e-6)


@settings(max_examples=30)
@given(strategies.forbidden_games((2, 3), (2, 4)), st.booleans())
# Floats end at a basis from which the exact answer takes pivots.
@example(
    grm.Game([[-1e6, -1e7, 1], [0, 0, 0], [0, 0, 0]], [[0, 0, -1e6], [0, 0, 0], [-1, -1, 0]]), False
)
def test_forbidden_cells_cost_no_welfare(game, coarse):
    found, exact = (checked(game, coarse=coarse, exact=each) for each in (False, True))
    assert sum(found.payoffs) == pytest.approx(float(sum(exact.payoffs)), rel=1e-6, abs=1e-4)


def test_units_do_not_matter():
    first, second = (game := grm.random_game("covariance", (5, 5))).payoffs
    moved = grm.Game(first * 1e-9, second * 1e9 + 1e12)
    assert checked(moved, weights=[1e9, 1e-9]).joint == pytest.approx(checked(game).joint, abs=1e-6)
    assert checked(moved, "max-gini").joint == pytest.approx(
        checked(game, "max-gini").joint, abs=1e-6
    )


def test_other_forms_go_by_their_table():
    assert checked(grm.example("kuhn-poker"), exact=True).payoffs[0] == Fraction(-1, 18)
    assert checked(grm.random_game("symmetric", (2,) * 5)).joint.shape == (2,) * 5
    assert checked(grm.to_nashpy(CHICKEN)).payoffs == checked(grm.to_gambit(CHICKEN)).payoffs
    with pytest.raises(grm.GameTooLargeError):
        grm.correlated(grm.random_game("torus", (3,) * 25))


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("options", [{}, {"select": "max-gini"}, {"exact": True}])
def test_time_runs_out(options):
    game = grm.random_game("all-pay", (25, 25))
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        found = grm.correlated(game, timeout=0.05, **options)
    assert (found.converged, found.stopped) == (False, "timeout")
    assert found.regret == pytest.approx(grm.regret(game, found, concept="correlated"))
    assert str(found).startswith("NOT CONVERGED")


@pytest.mark.parametrize("options", [{}, {"select": "max-gini"}, {"exact": True}])
def test_the_size_limit_holds(options):
    game = grm.random_game("all-pay", (25, 25))
    grm.set_limits(max_cells=20_000)
    with pytest.raises(grm.GameTooLargeError, match="memory"):
        grm.correlated(game, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"select": "best"}, "welfare, max-gini"),
        ({"weights": [1]}, "2 finite numbers"),
        ({"weights": [1, np.nan]}, "2 finite numbers"),
        ({"weights": "11"}, "2 finite numbers"),
        ({"select": "max-gini", "exact": True}, "leave them out"),
        ({"select": "max-gini", "weights": [1, 2]}, "leave them out"),
        ({"coarse": "no"}, "coarse"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        grm.correlated(CHICKEN, **options)


def test_two_players_get_the_joint_table_and_more_the_cells_in_use():
    lines = cells_of(found := grm.correlated(CHICKEN, exact=True))
    assert ["swerve", "1/2", "1/4"] in lines
    assert ["Bob", "21/4"] in lines
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
    assert found.to_frame().iloc[1].tolist() == ["swerve", "drive on", 0.25]
    assert ["help", "wait", "wait", "1"] in cells_of(grm.correlated(grm.example("volunteers")))
    large = grm.correlated(grm.random_game("uniform", (5, 5, 5)), "max-gini")
    assert "Cut short" in str(large)
    assert "Cut short" not in large.to_string()


def test_labels_stay_text():
    labels = {"players": [TRAP, "probability"], "strategies": [[TRAP, "b"]] * 2, "title": TRAP}
    found = grm.correlated(game := grm.Game(*CHICKEN.payoffs, **labels))
    assert "<script>" not in found._repr_html_()
    assert "\x1b" not in str(found) + repr(found)
    grm.assert_equilibrium(game, found.to_frame(), concept="correlated")
