from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import grm_plugin as grm
from grm_adapters.forms.profiles import split
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.finishes.interior_point import descend
from grm_plugin.search.finishes.path_following import follow_path
from grm_plugin.tables.conditions import TensorConditions
from grm_plugin.tables.exact import pivot_exactly, solve_supports
from grm_plugin.tables.finishes import long_path
from grm_plugin.tables.plan import PlannedSearch
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.restarts.running import Restarts
from grm_validation import strategies
from support import BATTLE


def conditions_of(game):
    problem = Problem(game, 1e-9)
    return TensorConditions(Restarts(problem, 0, pivots=False).payoffs, problem.starts)


@pytest.mark.parametrize("family", ["zero-sum", "degenerate", "duplicated-rows"])
@pytest.mark.parametrize("shape", [(3, 4, 5), (3,) * 4])
def test_path_following_alone_reaches_an_equilibrium(family, shape):
    for seed in range(3):
        game = grm.random_game(family, shape, seed)
        prior = np.concatenate(grm.random_profile(game, seed))
        *_, end = follow_path(conditions_of(game), prior)
        grm.assert_equilibrium(game, split(end, shape))


@pytest.mark.parametrize("family", ["zero-sum", "win-rates", "duel"])
def test_the_interior_point_method_alone_solves_opposed_games(family):
    game = grm.random_game(family, (12, 17))
    *_, end = descend(conditions_of(game), np.concatenate(grm.random_profile(game)))
    grm.assert_equilibrium(game, split(end.weights, game.shape))


def one_finish(game, prior, seed):
    """Return what one compiled finish makes of a prior, with no lead and no restart."""
    restarts = Restarts(problem := Problem(game, 1e-9), seed)
    restarts.set_out(prior)
    _, end, lead, method, _ = restarts.best(restarts.advance(Clock(60)))
    return problem.solution(end, method, *lead, restarts.progress["attempts"])


@pytest.mark.parametrize("family", ["uniform", "zero-sum", "degenerate", "duplicated-rows"])
def test_lemkes_path_alone_reaches_an_equilibrium(family):
    for seed in range(10):
        game = grm.random_game(family, (9, 7), seed)
        prior = np.concatenate(grm.random_profile(game, seed))
        found = one_finish(game, prior, seed)
        assert (found.method, found.attempts) == ("pivoting", 1)
        grm.assert_equilibrium(game, found)


@pytest.mark.parametrize("shape", [(3, 3, 3), (2,) * 5])
def test_newtons_method_alone_sharpens_a_point_near_an_equilibrium(shape):
    mixed = 0
    for seed in range(10):
        wanted = grm.solve(game := grm.random_game("zero-sum", shape, seed))
        noise = np.concatenate(grm.random_profile(game, seed))
        prior = 0.999 * np.concatenate(wanted.profile) + 0.001 * noise
        found = one_finish(game, prior, seed)
        if min(map(max, wanted.profile)) < 1:
            mixed += 1
            assert found.method == "newton"
            assert grm.distance(found, wanted) < 1e-6
    assert mixed >= 5


def test_the_long_path_alone_sets_out_from_grms_lead():
    game = grm.random_game("penalties", (30, 30))
    steps = long_path.finish(PlannedSearch(Problem(game, 1e-9), Options(Clock(60), 1e-9, lead=40)))
    _, end, lead, *_ = next(step for step in steps if step.proposal is not None)
    assert lead.steps == 40
    grm.assert_equilibrium(game, split(end, game.shape))


@given(strategies.degenerate_games(actions=(2, 5)))
def test_exact_pivoting_breaks_ties(game):
    *pivots, end = pivot_exactly(game, grm.random_profile(game), Clock(60))
    assert pivots
    grm.assert_equilibrium(game, end, tol=0)


def test_exact_pivoting_grows_a_large_game_from_a_small_support():
    game = grm.random_game("degenerate", (30, 30))
    *_, end = pivot_exactly(game, np.eye(30)[:2], Clock(60))
    grm.assert_equilibrium(game, end, tol=0)


def test_exact_weights_on_given_supports():
    rows, columns = solve_supports(BATTLE, np.full((2, 2), 0.5), [[0, 1]] * 2, Clock(60))
    assert (rows[0], columns[0]) == (Fraction(3, 5), Fraction(2, 5))


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("all-pay", (300, 300)),
        ("price-dispersion", (300, 300)),
        ("duel", (300, 300)),
        ("security", (300, 300)),
        ("penalties", (100, 100)),
        ("hotelling", (30, 30, 30)),
        ("all-pay", (30, 30, 30)),
    ],
)
def test_modelled_games(family, shape):
    for seed in range(3):
        game = grm.random_game(family, shape, seed)
        found = grm.solve(game)
        grm.assert_equilibrium(game, found)
        assert grm.distance(found, grm.solve(game)) == 0


def test_a_large_zero_sum_game_has_the_value_of_its_linear_program():
    table = np.random.default_rng(0).integers(-99, 100, (300, 320))
    found = grm.solve(table)
    value = 1 / linprog(np.ones(300), -(table + 100).T, -np.ones(320)).fun - 100
    assert (found.method, found.payoffs[0]) == (
        "grm+interior-point",
        pytest.approx(value, abs=1e-7),
    )
    grm.assert_equilibrium(table[:120, :120], grm.solve(table[:120, :120], exact=True), tol=0)
