"""A game gets the same verdict whatever the offset and the unit of each player's payoffs."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.forms.nodes import InformationSet
from grm_adapters.forms.tree import built_tree
from grm_adapters.forms.tree_builder import TreeBuilder
from grm_plugin.tables.problem import Problem
from grm_validation import strategies
from support import simultaneous_stages

RUIN = 2**36
PAYOFFS = st.integers(0, 9) | st.sampled_from([-RUIN, -3 * RUIN, RUIN])
# Floats hold every result of these exactly.
CHANGES = st.tuples(st.sampled_from([0, RUIN, -RUIN, 7]), st.integers(-60, 60))


def changed(payoff, change):
    return (payoff + change[0]) * Fraction(2) ** change[1]


@given(st.data(), strategies.games((1, 3), (2, 3), PAYOFFS))
def test_tables(data, game):
    changes = [data.draw(CHANGES) for _ in game.shape]
    other = grm.Game(*(own.astype(float) for own in map(changed, game.exact_payoffs, changes)))
    pure = [np.eye(size)[data.draw(st.integers(0, size - 1))] for size in game.shape]
    for profile in (pure, data.draw(strategies.profiles(game))):
        regret = grm.regret(game, profile)
        assert grm.regret(other, profile) == pytest.approx(regret, rel=1e-9, abs=0)
        own = Problem(other, 1e-9).regret(np.concatenate(profile))
        assert own == pytest.approx(regret, rel=1e-3, abs=1e-9)
    if len(game.shape) <= 2:
        grm.assert_equilibrium(game, grm.solve(other))


@given(st.data(), strategies.trees(2, 4, PAYOFFS))
def test_trees(data, tree):
    changes = [data.draw(CHANGES) for _ in tree.players]
    nodes = [n._replace(payoffs=tuple(map(changed, n.payoffs, changes))) for n in tree.nodes]
    other = replace(tree, nodes=tuple(nodes))
    behavior = [
        [data.draw(st.sampled_from(np.eye(len(each.actions)).tolist())) for each in own]
        for own in tree.infosets
    ]
    assert grm.regret(other, behavior) == pytest.approx(grm.regret(tree, behavior), rel=1e-9, abs=0)
    grm.assert_equilibrium(tree, grm.solve_tree(other))


@pytest.mark.parametrize("change", [lambda a: a, lambda a: a + 1e10, lambda a: a / 1e10 + 1])
def test_ruin_that_pays_nothing(change):
    payoffs = change(np.array([[3, 0, 3], [5, 1, 5], [-1e10] * 3]))
    game, first = grm.Game(payoffs, payoffs.T), [[1, 0, 0]] * 2
    assert grm.regret(game, first) > 0.1
    assert grm.distance(grm.solve(game, start=first), [[0, 1, 0]] * 2) == 0


@pytest.mark.parametrize("unit", [1, 1e-6, 1e-30, 1e280])
def test_small_units(unit):
    payoffs = unit * np.array([[[0.3, -8e9], [0.6, -6e9]], [[-1e9, -4e9], [0.2, 0.9]]])
    assert grm.distance(grm.solve(grm.Game(*payoffs)), [[0, 1], [0, 1]]) == 0


@pytest.mark.parametrize("number", [float, str])
def test_decimals_on_an_offset(number):
    rows = [["10000000000.1", "10000000000.4"], ["10000000000.3", "10000000000.2"], ["0", "0"]]
    game = grm.Game([list(map(number, row)) for row in rows], [[1, 0], [0, 1], [0, 0]])
    assert grm.distance(grm.solve(game), [[0.5, 0.5, 0], [0.5, 0.5]]) < 1e-12


@pytest.mark.parametrize("aversion", [0.05, 0.3, 1])
@pytest.mark.parametrize("firms", [2, 3])
def test_cournot_with_exponential_utility(firms, aversion):
    quantities = np.indices((25,) * firms)
    profits = quantities * (np.maximum(25 - quantities.sum(axis=0), 0) - 1)
    game = grm.Game(*-np.exp(-aversion * profits))
    wrong = np.eye(25)[[16, 4, 0][:firms]]
    assert grm.regret(game, wrong) > 1e-4
    for start in (None, wrong):
        found = grm.solve(game, start=start, timeout=20)
        assert found.converged
        if all(own.max() == 1 for own in found.profile):
            assert grm.regret(grm.Game(*profits), found) == 0


def test_a_cluster_that_no_sample_shows():
    random = np.random.default_rng(0)
    payoffs = -1e12 * random.random((2, 40, 40))
    payoffs[:, 1:4, 1:4] = [rps := np.array([[0, -1, 2], [1, 0, -1], [-2, 1, 0]]), -rps]
    start = np.eye(40)[[1, 1]]
    found = grm.solve(grm.Game(*payoffs), start=start)
    assert found.converged
    assert found.gain < 1e-6
    assert np.array(found.profile)[:, 1:4] == pytest.approx(np.array([[0.25, 0.5, 0.25]] * 2))


def test_a_doubling_centipede():
    builder = TreeBuilder(["Odd", "Even"])
    for move in range(52):
        builder.add_move(move % 2, move, InformationSet("", ("take", "pass")))
        builder.add_leaf([Fraction(2**move * share) for share in [(4, 1), (1, 4)][move % 2]])
    builder.add_leaf([Fraction(2**54), Fraction(2**52)])
    tree = built_tree(builder)
    for passes in (1, 2, 11, 30):
        behavior = [[np.eye(2)[int(move < passes)] for move in range(p, 52, 2)] for p in (0, 1)]
        assert grm.regret(tree, behavior) > 1e-3
    assert grm.solve_tree(tree).payoffs == (4, 1)


def test_a_subgame_is_solved_on_its_own_scale():
    """The second round is a dilemma with ruin, whose offset depends on the first."""
    stage = np.array([[3, 0, 3], [5, 1, 5], [-(2**40)] * 3]).tolist()

    def payoffs(history):
        a, b, c, d = history
        return stage[a][b] * 2**70 + stage[c][d], stage[b][a] * 2**70 + stage[d][c]

    found = grm.solve_tree(simultaneous_stages(2, payoffs, 3))
    assert {tuple(mixed) for own in found.behavior for mixed in own} == {(0, 1, 0)}
