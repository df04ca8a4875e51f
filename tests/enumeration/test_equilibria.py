import numpy as np
import pygambit
import pytest

import grm_plugin as grm
from support import KNOWN, extreme_equilibria, hard_game


@pytest.mark.parametrize("name", ["3X3-2eq2sp", "unreachable-by-lemke-howson"])
def test_all_three_are_found(name):
    found = grm.equilibria(KNOWN[name]["payoffs"], exact=True)
    assert sorted([list(own) for own in each.profile] for each in found) == sorted(
        [list(own) for own in each] for each in extreme_equilibria(name)
    )


def test_recall_against_enummixed():
    hits = []
    for size in range(2, 9):
        for seed in range(8):
            game = grm.random_game("uniform", (size, size), seed)
            found = grm.equilibria(game)
            listed = pygambit.nash.enummixed_solve(grm.to_gambit(game), rational=False).equilibria
            assert len(found) <= len(listed)
            hits += [any(grm.distance(each, ours) < 1e-6 for ours in found) for each in listed]
    assert np.mean(hits) >= 0.95


@pytest.mark.parametrize(
    "game",
    [
        np.zeros((2, 8, 8)),
        np.zeros((3, 2, 3, 2)),
        KNOWN["segment-of-equilibria"]["payoffs"],
        KNOWN["one-huge-penalty"]["payoffs"],
    ],
)
def test_a_continuum_is_listed_once(game):
    assert len(grm.equilibria(game)) == 1


def test_a_curved_continuum_does_not_flood_the_list():
    # The third player mixes wherever the others' first strategies meet with probability 1/3.
    third = np.zeros((2, 2, 2))
    third[0, 0, 0], third[..., 1] = 3, 1
    assert len(grm.equilibria([0 * third, 0 * third, third])) <= 3


def test_isolated_equilibria_of_three_players_stay_apart():
    game = grm.example("volunteers")
    found = grm.equilibria(game)
    assert len(found) == len(pygambit.nash.enumpoly_solve(grm.to_gambit(game)).equilibria)
    for each in found:
        grm.assert_equilibrium(game, each)


def test_out_of_time():
    with pytest.warns(grm.ConvergenceWarning, match="cut short"):
        assert grm.equilibria(hard_game(), timeout=0.2) == []
