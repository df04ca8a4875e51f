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


@pytest.mark.usefixtures("ticking_clock")
def test_out_of_time():
    with pytest.warns(grm.ConvergenceWarning, match="cut short"):
        assert grm.equilibria(hard_game(), timeout=0.2) == []


@pytest.mark.parametrize("listing", [grm.equilibria, grm.all_equilibria])
@pytest.mark.parametrize("bystanders", [0, 1])
def test_the_pure_equilibria_are_there_however_soon_time_runs_out(listing, bystanders):
    mine, theirs = np.indices((21, 21))
    profit = (mine - 2) * (21 - mine) * ((mine < theirs) + (mine == theirs) / 2)
    tables = [profit, profit.T] + [0 * profit] * bystanders
    game = grm.Game(*(own.reshape(21, 21, *[1] * bystanders) for own in tables))
    with pytest.warns(grm.ConvergenceWarning, match="cut short"):
        found = listing(game, timeout=1e-9)
    pure = [each for each in found if each.method == "pure-enumeration"]
    assert (3, 3) in [(each.profile[0].argmax(), each.profile[1].argmax()) for each in pure]


def test_many_starts_miss_no_pure_equilibrium():
    assert len(grm.equilibria([np.eye(150)] * 2, starts=1)) >= 150
