import numpy as np
import pytest

import grm_plugin as grm
from support import BATTLE, hard_network, volunteers


def test_a_small_network_has_its_tables_equilibria():
    found = grm.equilibria(grm.NetworkGame({(0, 1): BATTLE, (2, 3): BATTLE}))
    assert len(found) == 9
    exact = grm.equilibria(grm.NetworkGame({(0, 1): BATTLE}), exact=True)
    assert {str(each.profile[0][0]) for each in exact} == {"0", "3/5", "1"}


def test_a_large_network_has_many_distinct_ones():
    game = grm.random_game("torus", [3] * 100, rho=0.5)
    found = grm.equilibria(game, 12)
    assert (
        len({np.concatenate(each.profile).round(6).tobytes() for each in found}) == len(found) > 6
    )
    assert max(grm.regret(game, each) for each in found) <= 1e-9


def test_a_continuum_in_a_large_network_is_listed_once():
    game = grm.NetworkGame({(i, i + 1): np.zeros((2, 2, 2)) for i in range(50)})
    assert [each.in_continuum for each in grm.equilibria(game)] == [True]


def test_like_players_equilibria_that_repel_are_found_too():
    stag_hunt = grm.SymmetricGame(5000, 2, lambda others: [others[0] > 0, 0.3])
    hunts = sorted(each.profile[-1][0] for each in grm.equilibria(stag_hunt))
    assert hunts == pytest.approx([0, 1 - 0.7 ** (1 / 4999), 1])
    threshold = grm.SymmetricGame(1000, 2, lambda n: [(n[0] >= 299) - 0.01, n[0] >= 300])
    assert len(grm.equilibria(threshold)) == 3
    assert len(grm.equilibria(volunteers(3))) == 1


@pytest.mark.usefixtures("ticking_clock")
def test_out_of_time_nothing_unchecked_is_listed():
    with pytest.warns(grm.ConvergenceWarning, match="cut short"):
        assert grm.equilibria(hard_network(), timeout=0.2) == []
