import math

import numpy as np
import pytest
from scipy import sparse

import grm_plugin as grm
from grm_plugin.dynamics.network import make_matrices
from grm_plugin.networks import elimination
from grm_plugin.networks.conditions import NetworkConditions
from grm_plugin.networks.search import NetworkSearch
from grm_plugin.runtime.clock import Clock
from grm_plugin.solving.options import Options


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
    class OneFinish(NetworkSearch):
        def first_answers(self):
            return iter(())

        def finishes(self, conditions):
            return [each for each in super().finishes(conditions) if each.name == name]

    game = grm.random_game(family, [2, 3, 4] * 4, seed)
    found = OneFinish(game, 1e-9, Options(Clock(60), seed)).run(1e-9)
    assert found.method == f"grm+{name}"
    grm.assert_equilibrium(game, found)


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
