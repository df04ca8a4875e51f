"""Which way a table is sent. Work is counted, so nothing here is timed."""

import numpy as np
import pytest

import grm_plugin as grm
from grm_plugin.search.shrinking import RATIOS
from grm_plugin.tables import problem
from grm_plugin.tables.finishes import restarting
from grm_plugin.tables.plan import Traits, plan


def stages(*traits, **more):
    return {(each.name, each.wait): each for each in plan(Traits(*traits, **more))}


def test_the_plan_of_an_ordinary_table():
    assert "\n".join(map(repr, plan(Traits((50, 50))))) == (
        "Stage('pure-enumeration', share=0.1, wait=1, ratio=None)\n"
        "Stage('grm+pivoting', share=1, wait=0, ratio=None)\n"
        "Stage('grm+interior-point', share=1, wait=15, ratio=None)\n"
        "Stage('grm+path-following', share=1, wait=25, ratio=None)\n"
        "Stage('grm+pivoting', share=2, wait=16, ratio=None)\n"
        "Stage('grm+newton', share=0, wait=0, ratio=None)\n"
        "Stage('newton', share=0.1, wait=1, ratio=None)\n"
        "Stage('best-response', share=0.1, wait=1, ratio=None)\n"
        "Stage('dominance', share=0.1, wait=1, ratio=None)"
    )


def test_the_interior_point_waits_least_where_it_does_best():
    def wait(*traits, **more):
        return next(wait for name, wait in stages(*traits, **more) if "interior" in name)

    constant, spread = wait((50, 50), is_constant_sum=True), wait((50, 50), is_spread=True)
    assert 0 == constant < spread < wait((50, 50)) == wait((9, 9, 9)) < wait((2,) * 9)


def test_dense_systems_that_could_not_be_interrupted_are_not_planned():
    assert ("grm+interior-point", 15) in stages((3, 9000))
    assert not any("interior" in name or "path" in name for name, _ in stages((5000, 5000)))


@pytest.mark.parametrize(
    ("shape", "sure_way"), [((9, 9), "exact-pivoting"), ((9, 9, 9), "log-path-following")]
)
def test_huge_payoffs_get_stand_ins_and_a_sure_way(shape, sure_way):
    planned = plan(Traits(shape, RATIOS))
    assert {each.ratio for each in planned} == {None, *RATIOS}
    assert (planned[-1].name, planned[-1].ratio) == (sure_way, None)


def work_by_stage(found):
    return {each.stage: each.work for each in found.trace}


@pytest.mark.parametrize(
    ("family", "method"), [("all-pay", "grm+interior-point"), ("attrition", "pivoting")]
)
def test_a_lead_that_spreads_widely_cuts_the_restarts_short(family, method):
    found = grm.solve(grm.random_game(family, (400, 400)))
    assert (found.converged, found.method) == (True, method)
    assert work_by_stage(found)["grm+pivoting"] < work_by_stage(found)[method] + 4e8


def costly_duel(order):
    cost = 0.1 * np.diag(np.linspace(0, 1, 400) ** 2)
    duel = grm.random_game("duel", (400, 400), 3)
    return grm.Game(*((own - cost)[np.ix_(order, order)] for own in duel.payoffs))


@pytest.mark.parametrize("step", [1, -1])
def test_a_grid_is_swept_from_its_ends_whichever_way_it_is_listed(step):
    grm.assert_equilibrium(game := costly_duel(np.arange(400)[::step]), found := grm.solve(game))
    assert list(work_by_stage(found))[1:] == ["pivoting"]


def test_a_duel_that_stalls_the_interior_point_is_pivoted_to_its_end(monkeypatch):
    for name in "from_the_ends", "unled":
        monkeypatch.setattr(restarting, name, lambda _: iter(()))
    grm.assert_equilibrium(game := costly_duel(np.arange(400)), found := grm.solve(game))
    assert found.method.endswith("interior-point")
    assert "grm+path-following" not in work_by_stage(found)


def test_heavy_tails_are_solved_by_short_restarts_and_checked_in_floats(monkeypatch):
    monkeypatch.delattr(problem.grm_validation, "regret")
    games = [grm.random_game("heavy-tails", (200, 200), seed) for seed in range(8)]
    answers = list(map(grm.solve, games))
    assert max(each.attempts for each in answers) > 10
    assert sum(turn.work for each in answers for turn in each.trace) < 4e9
    grm.assert_equilibrium(games[0], answers[0])
    assert all(each.converged for each in answers)
