"""Textbook games that the searches alone miss for long."""

import numpy as np
import pytest

import grm_plugin as grm
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.tables.finishes import shortcuts
from grm_plugin.tables.plan import PlannedSearch
from grm_plugin.tables.problem import Problem
from support import travellers


def pennies_ring(players, heads_pays=1):
    """Each wants to match the next, except the first."""
    sides = np.indices((2,) * players)
    matches = (sides == np.roll(sides, -1, axis=0)) * np.where(sides, 1, heads_pays)
    return grm.Game(-matches[0], *matches[1:])


def test_the_travellers_dilemma():
    found = grm.solve(grm.Game(*travellers(200)))
    assert (found.payoffs, found.method) == ((2, 2), "pure-enumeration")


@pytest.mark.parametrize("shortcut", [shortcuts.without_dominated, shortcuts.best_responses])
def test_a_mixed_equilibrium_at_the_end_of_an_unravelling(shortcut):
    payoffs = travellers(100)
    payoffs[:, :2, :2] = [[7, 6], [6, 7]], [[6, 7], [7, 6]]
    search = PlannedSearch(Problem(game := grm.Game(*payoffs), 1e-9), Options(Clock(60), 1e-9))
    *_, last = shortcut(search)
    for profile in (last.proposal.reshape(2, -1), grm.solve(game).profile):
        grm.assert_equilibrium(game, profile)
        assert np.array(profile)[:, :2] == pytest.approx(0.5)


@pytest.mark.parametrize("players", [9, 13, 16])
@pytest.mark.parametrize(("heads_pays", "heads"), [(1, 1 / 2), (3, 1 / 4)])
def test_matching_pennies_on_a_ring(players, heads_pays, heads):
    found = grm.solve(pennies_ring(players, heads_pays))
    assert found.converged
    assert np.array(found.profile)[:, 0] == pytest.approx(heads)
    if players == 16:
        assert found.method == ("uniform" if heads_pays == 1 else "newton")
