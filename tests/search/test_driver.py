from itertools import islice, repeat
from typing import NamedTuple

import numpy as np
import pytest

import grm_plugin as grm
from grm_plugin.networks import plan as networks
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options, Search
from grm_plugin.search.conditions import Simplices
from grm_plugin.search.driver import run, steps_of
from grm_plugin.search.plan import ON_REQUEST, Stage, Step, on_stand_ins
from grm_plugin.search.shrinking import RATIOS, UNSHRUNK
from grm_plugin.tables.plan import PlannedSearch
from grm_plugin.tables.problem import Problem
from grm_plugin.trees.sequential import plan as sequential


class Guess(NamedTuple):
    regret: float
    method: str


class OneChoice(Simplices):
    """The second of two strategies earns 1 more, so the first one's weight is the regret."""

    step_work = 1

    def values(self, x):
        return np.array([0.0, 1.0])


class Planned(Search):
    turn = 3

    def __init__(self, *stages, tol=0.1, seconds=60, method=None, true_regret=None):
        super().__init__(Options(Clock(seconds), tol, method=method))
        self.stages, self.true_regret = stages, true_regret

    def opening(self):
        return []

    def plan(self):
        return self.stages

    def stand_in(self, ratio):
        return OneChoice([2])

    def checked(self, point, method, lead):
        return Guess(self.true_regret or point[0], method)


def proposing(name, regrets, **settings):
    return Stage(name, lambda _: (Step(1, np.array([r, 1 - r])) for r in regrets), **settings)


def idling(name, promising=False, **settings):
    return Stage(name, lambda _: repeat(Step(1, promising=promising)), **settings)


def turns(search, count):
    return "".join(step.method for step in islice(steps_of(search), count))


def test_the_first_answer_within_tolerance_ends_the_search():
    regrets = iter([0.5, 0.7, 0.01, 0.0])
    assert run(search := Planned(proposing("a", regrets))) == (0.01, "a")
    assert (list(regrets), search.tally.trace) == ([0.0], {"a": ("a", 3, 0.01)})


def test_the_best_answer_is_kept_when_the_plan_or_the_time_ends():
    assert run(Planned(proposing("a", [0.5, 0.2, np.nan, 0.7]))).regret == 0.2
    assert run(Planned(proposing("a", [0.6, 0.0]), seconds=0)).regret == 0.6
    assert run(Planned(idling("a"), seconds=0)) == (0.5, "start")


def test_a_search_that_is_down_to_rounding_ends():
    assert run(Planned(proposing("a", repeat(1e-16)), tol=1e-20, seconds=np.inf)).regret == 1e-16


def test_stages_get_their_shares_after_their_waits():
    assert turns(Planned(idling("a"), idling("b", share=2)), 9) == "abbabbabb"
    assert turns(Planned(idling("a"), idling("b", wait=3)), 8) == "aaaababa"
    assert turns(Planned(idling("a"), idling("b", promising=True)), 5) == "abbbb"


def test_a_stage_on_request_runs_only_when_asked_for():
    stages = idling("a"), idling("grm+b", share=ON_REQUEST)
    assert turns(Planned(*stages), 3) == "aaa"
    assert turns(Planned(*stages, method="b"), 2) == "grm+bgrm+b"


def test_a_stand_in_whose_equilibria_do_not_fit_sits_out_ever_longer():
    def solved_at_the_first(search):
        assert search.conditions is not search.on(1.0, 0).conditions
        return repeat(Step(1, np.array([0.0, 1.0]) if search.ratio == 10 else None))

    stages = [Stage(name, solved_at_the_first, ratio=r) for name, r in (("a", 10), ("b", 20))]
    assert turns(Planned(*stages, true_regret=1.0), 14) == "abbbbabbbbbbba"


def test_each_stand_in_begins_a_turn_after_the_last_and_the_first_has_most():
    first, second = on_stand_ins([idling("a", wait=1)], [10, 20], turn=3)
    assert (first[2:], second[2:]) == ((1, 1, 10), (1 / 3, 4, 20))


def test_only_networks_of_pairs_are_pivoted_whole():
    def names(is_pairwise):
        traits = networks.Traits((UNSHRUNK,), networks.Layout(is_pairwise))
        return {each.name for each in networks.plan(traits)}

    assert names(True) - names(False) == {"grm+pivoting"}


def test_huge_payoffs_as_they_are_get_only_the_path_in_a_sequential_search():
    running = [each for each in sequential.plan([UNSHRUNK, RATIOS[0]], True, 9) if each.share]
    assert [each.name for each in running if each.ratio == UNSHRUNK] == ["grm+path-following"]


def test_the_path_goes_first_in_a_large_sequential_search():
    def first(actions):
        return min(sequential.plan([UNSHRUNK], False, actions), key=lambda each: each.wait).name

    assert (first(20), first(2000)) == ("grm+interior-point", "grm+path-following")


def on_the_unit_interval(payoffs):
    return (payoffs - payoffs.min()) / np.ptp(payoffs)


@pytest.mark.parametrize("shape", [(7, 9), (3, 4, 5)])
def test_a_tables_lead_is_alternating_grm(shape):
    game = grm.Game(*map(on_the_unit_interval, grm.random_game("uniform", shape).payoffs))
    search = PlannedSearch(Problem(game, 1e-9), Options(Clock(60), 1e-9, lead=50))
    lead = search.lead(np.concatenate(start := grm.random_profile(game)), work=0)
    paper = grm.iterate(game, start, 0.5, 50, order="alternating")
    assert lead.steps == 50
    assert lead.point == pytest.approx(np.concatenate(paper.best))


@pytest.mark.parametrize(("lead", "method"), [(0, "interior-point"), (40, "grm+interior-point")])
def test_an_answer_names_the_lead_that_it_came_from(lead, method):
    noise = np.random.default_rng(0).random((7, 7))
    payoffs = on_the_unit_interval(noise - noise.T)
    game = grm.Game(payoffs, payoffs.T)
    found = grm.solve(game, select="symmetric", lead=lead)
    grm.assert_equilibrium(game, found)
    assert (found.method, found.steps) == (method, lead)
    best = grm.iterate(game, rate=0.5, iterations=max(lead, 1)).best
    assert np.array(found.approximation) == pytest.approx(np.array(best))
