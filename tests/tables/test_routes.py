"""Which way a game of two players is sent. Work is counted, so nothing here is timed."""

from collections import Counter

import numpy as np
import pytest

import grm_plugin as grm
from grm_plugin.tables import problem, schedule


@pytest.fixture
def turns(monkeypatch):
    """Count the turns of each finish. The restarts' have no name."""
    taken, take_turns = Counter(), schedule.take_turns

    def counted(*arguments):
        for name, step in take_turns(*arguments):
            taken[name] += 1
            yield name, step

    monkeypatch.setattr(schedule, "take_turns", counted)
    return taken


@pytest.mark.parametrize(
    ("family", "method"), [("all-pay", "grm+interior-point"), ("attrition", "pivoting")]
)
def test_a_lead_that_spreads_widely_cuts_the_restarts_short(family, method, turns):
    found = grm.solve(grm.random_game(family, (400, 400)))
    assert (found.converged, found.method) == (True, method)
    assert turns[""] <= 5


def test_a_duel_that_stalls_the_interior_point_is_pivoted_to_its_end(turns):
    cost = 0.1 * np.diag(np.linspace(0, 1, 400) ** 2)
    game = grm.Game(*(own - cost for own in grm.random_game("duel", (400, 400), 3).payoffs))
    grm.assert_equilibrium(game, grm.solve(game))
    # More turns than two descents take, and none for the finishes that come later.
    assert turns["interior-point"] > 50
    assert set(turns) == {"", "pivoting", "interior-point"}
    assert turns["pivoting"] < 10


def test_heavy_tails_are_solved_by_short_restarts_and_checked_in_floats(turns, monkeypatch):
    monkeypatch.delattr(problem.grm_validation, "regret")
    games = [grm.random_game("heavy-tails", (200, 200), seed) for seed in range(8)]
    answers = list(map(grm.solve, games))
    assert max(each.attempts for each in answers) > 10
    assert turns.total() < 300
    grm.assert_equilibrium(games[0], answers[0])
    assert all(each.converged for each in answers)
