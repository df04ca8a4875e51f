import numpy as np
import pytest
from scipy.optimize import linprog

import grm_plugin as grm
from grm_adapters.profiles import split
from grm_plugin.solving.finishes.interior_point import descend
from grm_plugin.solving.finishes.path_following import follow_path
from grm_plugin.solving.problem import Problem
from grm_plugin.solving.restarts import NewtonSearch
from grm_plugin.solving.table_conditions import TensorConditions


def conditions_of(game):
    problem = Problem(game, 1e-9)
    return TensorConditions(NewtonSearch(problem, 0).payoffs, problem.starts)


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
