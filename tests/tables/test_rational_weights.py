from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm
from support import HORSE, IRRATIONAL, NINE, PENNIES_AND_IDLER, volunteer_table


def test_every_equilibrium_of_a_rational_game():
    found = grm.equilibria(NINE, exact=True)
    assert len(found) == 9
    assert {grm.regret(NINE, each) for each in found} == {0}
    assert (Fraction(1, 2), Fraction(2, 5), Fraction(1, 4)) in {
        tuple(own[0] for own in each.profile) for each in found
    }


@pytest.mark.parametrize("game", [HORSE, PENNIES_AND_IDLER, grm.Game([1, 3, 3])])
def test_in_a_continuum(game):
    for seed in range(5):
        found = grm.solve(game, start=grm.random_profile(game, seed), exact=True)
        assert (grm.regret(game, found), found.moved) == (0, False)
        assert {type(each) for each in (*found.payoffs, *np.concatenate(found.profile))} == {
            Fraction
        }


def test_long_fractions():
    """Where players meet in pairs, the equations are linear, and floats make them long."""
    network = grm.random_game("polymatrix", (5, 5, 5), rho=-1)
    found = grm.solve(network, exact=True)
    values = [0, 0, 0]
    for (i, j), tables in network.meetings.items():
        first, second = np.vectorize(Fraction, [object])(tables)
        values[i], values[j] = (
            values[i] + first @ found.profile[j],
            values[j] + found.profile[i] @ second,
        )
    assert found.payoffs == tuple(map(max, values)) == tuple(map(np.dot, values, found.profile))
    assert max(weight.denominator for weight in np.concatenate(found.profile)) > 10**30


def test_an_irrational_equilibrium_is_refused_or_passed_over():
    with pytest.raises(ValueError, match=r"irrational.*leave exact out"):
        grm.solve(IRRATIONAL, exact=True)
    game = volunteer_table(3)
    with pytest.raises(ValueError, match="irrational"):
        grm.solve(game, select="symmetric", exact=True)
    with pytest.warns(grm.ConvergenceWarning, match="1 equilibria are left out"):
        assert len(grm.equilibria(game, exact=True)) == 6


def test_another_equilibrium_stands_in_for_an_irrational_one():
    for seed in range(200):
        game = grm.Game(*np.random.default_rng(seed).integers(100, size=(3, 3, 3, 3)))
        mixers = [sum(own.max() < 1 for own in each.profile) for each in grm.all_equilibria(game)]
        if min(mixers) < 3 and all(own.max() < 1 for own in grm.solve(game).profile):
            break
    with pytest.warns(grm.ConvergenceWarning, match="irrational"):
        found = grm.solve(game, exact=True)
    assert (found.moved, grm.regret(game, found)) == (True, 0)


def test_a_tree_of_three_players(cli, tmp_path):
    third = grm.move("C", "guess", {"left": (1, 2, 3), "right": (0, "1/3", 4)})
    second = grm.move("B", "pass", {"on": third, "stop": (2, 0, 0)})
    tree = grm.Tree.build(["A", "B", "C"], grm.move("A", "go", {"in": second, "out": (-1, 0, 0)}))
    assert grm.solve(tree, exact=True).payoffs == (0, Fraction(1, 3), 4)
    again = grm.move("A", "again", {"poorly": (-9, 0, 0), "well": (-5, 0, 0)})
    shunned = grm.Tree.build(["A", "B", "C"], grm.move("A", "go", {"in": again, "out": second}))
    assert grm.solve(shunned, exact=True).behavior[0][1].tolist() == [0, 1]
    grm.save(tree, tmp_path / "tree.efg")
    assert "1/3" in cli("solve", tmp_path / "tree.efg", "--exact")[1]
