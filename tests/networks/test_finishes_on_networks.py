import math

import numpy as np
import pytest
from scipy import sparse

import grm_plugin as grm
from grm_plugin.dynamics.network import make_matrices
from grm_plugin.networks import elimination
from grm_plugin.networks.conditions import NetworkConditions
from grm_plugin.networks.finishes.approximating import approximate
from grm_plugin.runtime.clock import Clock


def conditions_of(game):
    return NetworkConditions(make_matrices(game), Clock(math.inf))


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("pivoting", "polymatrix"),
        ("pivoting", "local-prices"),
        ("newton", "triples"),
        ("interior-point", "triples"),
        ("path-following", "triples"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_each_finish_arrives_on_its_own(name, family, seed):
    game = grm.random_game(family, [2, 3, 4] * 4, seed)
    found = grm.solve(game, seed=seed, method=name)
    assert found.method == f"grm+{name}"
    grm.assert_equilibrium(game, found)


def approximated(conditions, x, window, budget):
    steps = approximate(conditions, x, window, budget, np.random.default_rng(0))
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def test_approximating_solves_each_region_of_pairs_and_holds_the_rest_still():
    game = grm.random_game("triples", [2, 3, 4] * 4, rho=0)
    conditions, x = conditions_of(game), np.concatenate(grm.random_profile(game))
    # No meeting has more than two of these, so their games are linear.
    window = np.isin(np.arange(12), [0, 1, 5, 7]) * 1.0
    end, still = approximated(conditions, x, window, 10**9), conditions.spread(window) == 0
    assert conditions.gains(x) @ window > 0.1
    assert conditions.gains(end) @ window < 1e-12
    assert np.array_equal(end[still], x[still])


def test_a_region_whose_path_is_cut_short_stays_where_it_was():
    game = grm.random_game("triples", [3] * 30, rho=0)
    conditions, x = conditions_of(game), np.concatenate(grm.random_profile(game))
    assert np.array_equal(approximated(conditions, x, np.ones(30), 0), x)


@pytest.mark.parametrize("seed", [5007, 5073, 5138])
def test_a_long_stretch_of_mixing_players_takes_few_repairs(seed):
    # Newton's method from GRM's point alone needs over eighty.
    found = grm.solve(grm.random_game("triples", [3] * 100, seed, rho=0))
    assert (found.converged, found.method) == (True, "grm+newton")
    assert found.attempts < 20


def test_the_jacobian_is_the_derivative_of_the_values():
    game = grm.random_game("triples", [2, 3, 4] * 2)
    conditions, x = conditions_of(game), np.concatenate(grm.random_profile(game))
    # Values are linear in any one weight.
    slopes = [conditions.values(x + step) - conditions.values(x) for step in np.eye(len(x))]
    assert np.allclose(conditions.jacobian(x).toarray(), np.transpose(slopes))


@pytest.mark.parametrize(
    ("players", "most_work", "error"), [(16, 5e9, 1e-12), (900, 5e9, 1e-12), (900, 0, 0.01)]
)
def test_dense_sparse_and_iterative_solves(players, most_work, error, monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_WORK", most_work)
    conditions = conditions_of(grm.random_game("torus", [2] * players))
    ones = np.ones(conditions.size)
    matrix = conditions.jacobian(ones) + 10 * sparse.eye_array(conditions.size)
    solve = elimination.Elimination(conditions.graph, conditions.clock).solver(
        matrix, conditions.owner
    )
    assert np.abs(matrix @ solve(ones) - ones).max() < error
