"""The finish for large networks."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import grm_plugin as grm
from grm_plugin.networks import elimination, plan
from grm_plugin.networks.finishes.polymatrix import LemkePath, Polymatrix, by_row
from grm_plugin.networks.finishes.windows import attempts, rounds
from grm_plugin.networks.finishes.windows.window import Window, play_from
from grm_plugin.networks.search import NetworkSearch
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from support import both_ways


def network(family, players, strategies=3, seed=0):
    return grm.random_game(family, [strategies] * players, seed, rho=0)


def ragged(players):
    """Meetings of one to four, among players with one to four strategies. Some meet nobody."""
    random = np.random.default_rng(0)
    sizes, meetings = random.integers(1, 5, players), {}
    for size in random.choice([1, 2, 2, 2, 2, 2, 3, 4], players):
        members = random.choice(players, size, replace=False)
        meetings[tuple(members.tolist())] = random.normal(size=(size, *sizes[members]))
    return grm.NetworkGame(meetings, range(players), [range(size) for size in sizes])


def with_ties(game):
    return grm.NetworkGame({key: np.sign(own) for key, own in game.meetings.items()})


def searching(game):
    return NetworkSearch(game, Options(Clock(60), 1e-9))


@pytest.mark.parametrize(
    "make",
    [
        lambda: network("torus", 6400),
        lambda: network("torus", 1600, 6),
        lambda: network("hubs", 2000),
        lambda: network("triples", 2000),
        lambda: ragged(2000),
        lambda: with_ties(network("torus", 2500)),
    ],
    ids=["torus", "six strategies", "hubs", "triples", "ragged", "ties"],
)
def test_large_networks_are_finished_by_windows(make):
    grm.assert_equilibrium(game := make(), found := grm.solve(game), tol=1e-9)
    assert all(own.max() == 1 or np.sort(own)[-2] > 1e-13 for own in found.profile)
    assert found.method == "grm+windows"


def test_the_work_grows_with_the_players_and_no_linear_system_is_planned(monkeypatch):
    monkeypatch.delattr(NetworkSearch, "plan")
    small, large = (grm.solve(network("torus", side**2)).trace[-1].work for side in (40, 120))
    assert 6 < large / small < 12


@both_ways
@pytest.mark.parametrize("family", ["torus", "triples"])
def test_windows_work_compiled_or_not(family):
    found = grm.solve(game := network(family, 36), method="windows", lead=20)
    grm.assert_equilibrium(game, found, tol=1e-9)
    assert found.method == "grm+windows"


def test_without_a_lead_grm_takes_no_step_in_a_window_either(monkeypatch):
    uncallable = SimpleNamespace(work_per_call=1)
    monkeypatch.setattr("grm_plugin.networks.finishes.windows.window.take_steps", uncallable)
    assert grm.solve(network("torus", 2500), lead=0).method == "windows"


def test_a_seed_has_one_answer_on_any_number_of_cores(monkeypatch):
    game, answers, pools = network("torus", 900, 5), [], []
    run_all = rounds.run_all
    monkeypatch.setattr(rounds, "run_all", lambda *given: pools.append(1) or run_all(*given))
    for least_work, seed in (np.inf, 0), (0, 0), (0, 1):
        monkeypatch.setattr(rounds, "_WORK_FOR_THREADS", least_work)
        answers.append(np.concatenate(grm.solve(game, seed=seed, method="windows").profile))
        assert bool(pools) == (least_work == 0)
    assert np.array_equal(answers[0], answers[1])
    assert not np.array_equal(answers[0], answers[2])


def test_progress_counts_the_unsettled_players(monkeypatch):
    shown, running = [], Clock.running
    monkeypatch.setattr(
        Clock, "running", lambda clock: shown.append(clock.status) or running(clock)
    )
    grm.solve(network("torus", 2500))
    lines = [each for each in dict.fromkeys(shown) if each.endswith("of 2,500 players unsettled")]
    counts = [int(each.split(", ")[1].split()[0]) for each in lines]
    assert 500 > counts[0] > counts[-1] > 0


def test_where_windows_stall_grm_leads_again_near_the_unsettled_alone(monkeypatch):
    monkeypatch.setattr(attempts, "_PATIENCE", 0.05)
    monkeypatch.setattr(attempts, "_RADIUS", 1)
    steps = searching(network("torus", 2500, 6)).windows
    first, second = (next(each for each in steps if each.proposal is not None) for _ in range(2))
    assert 0 < np.mean(abs(first.proposal - second.lead.point) > 1e-12) < 0.2


def test_a_network_that_is_all_one_cluster_is_left_to_the_other_finishes():
    found = grm.solve(grm.random_game("torus", [3] * 1600, rho=-0.999))
    assert (found.converged, found.method) == (True, "grm+interior-point")
    assert "grm+windows" in [each.stage for each in found.trace]


def test_time_runs_out_among_the_windows(ticking_clock):
    with pytest.warns(grm.ConvergenceWarning):
        found = grm.solve(network("torus", 1600, 8), timeout=30)
    assert (found.stopped, found.trace[-1].stage) == ("timeout", "grm+windows")


def test_a_window_settles_its_members_and_moves_nobody_else():
    search, random = searching(network("triples", 30)), np.random.default_rng(0)
    shared, start = attempts._network_of(search), search.start()
    window = Window(shared, play := play_from(shared.matrices, start), [7, 5, 6, 20])
    assert window.settle(False, 1, random)
    gains = search.conditions.gains(play.profile)
    assert np.flatnonzero(gains < 1e-11).tolist() == [5, 6, 7, 20]
    assert np.flatnonzero(play.profile != start).tolist() == sorted(window.strategies)


def test_a_warm_path_keeps_to_the_mixed_equilibrium_that_a_cold_one_leaves():
    # Two who would match, and the bystander.
    effects = sparse.block_diag([np.kron([[0, 1], [1, 0]], np.diag([1.0, 2])), np.zeros((2, 2))])
    game = Polymatrix([2, 2, 2], by_row(effects.tocsr()), np.array([0, 0, 0, 0, 1.0, 0]))
    near, random, ends = np.array([0.7, 0.3, 0.7, 0.3, 1, 0]), np.random.default_rng(0), []
    for begin in LemkePath.from_point, LemkePath.from_prior:
        (path := begin(game, near, random)).advance(10**6, Clock(60))
        ends.append(path.end()[0])
    assert ends == pytest.approx([2 / 3, 1])
    assert LemkePath.from_point(game, np.array([0.5, 0.5, 1, 0, 1, 0]), random) is None


@pytest.mark.parametrize(
    ("layout", "in_opening", "in_plan"),
    [
        (plan.Layout(True, False, 10_000, 30_000, 4), True, True),
        (plan.Layout(False, False, 1000, 3000, 6), True, True),
        (plan.Layout(True, False, 1000, 3000, 4), False, True),
        (plan.Layout(True, True, 10_000, 30_000, 4), False, False),
        (plan.Layout(True, False, 2000, 6000, 1999), False, False),
    ],
)
def test_windows_are_planned_for_many_players_with_few_neighbours(layout, in_opening, in_plan):
    stages = plan.opening(layout), plan.plan(plan.Traits((np.inf,), layout))
    runs = [any(each.share and "windows" in each.name for each in own) for own in stages]
    assert runs == [in_opening, in_plan]


@pytest.mark.parametrize(("family", "is_ordered"), [("torus", True), ("hubs", False)])
def test_a_graph_too_tangled_to_order_within_a_second_is_not(family, is_ordered, monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_CYCLES", 200)
    conditions = searching(network(family, 900)).conditions
    assert conditions.step_work > 0
    assert ("_ranks" in vars(conditions.elimination)) == is_ordered
