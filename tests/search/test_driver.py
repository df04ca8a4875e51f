from itertools import count, islice
from typing import NamedTuple

import numpy as np
import pytest

import grm_plugin as grm
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.driver import Driver
from grm_plugin.search.options import Options
from grm_plugin.search.shrinking import MILD_RATIO, RATIOS
from grm_plugin.tables.leading import Leader
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.restarts.running import start_search


class Guess(NamedTuple):
    regret: float
    source: object = None


class Listed(Driver):
    """A form whose answers have the listed regrets. Time runs out after the last."""

    def __init__(self, *regrets, seconds=60):
        super().__init__(Options(Clock(seconds)), needs_shrinking=False)
        self.regrets = iter(regrets)

    def first_answers(self):
        yield Guess(next(self.regrets))

    def search(self, ratio, turn):
        yield from map(Guess, self.regrets)
        self.options.clock.seconds = 0
        self.options.clock.check()


def test_the_first_answer_within_tolerance_ends_the_search():
    form = Listed(0.5, 0.7, 0.01, 0.0)
    assert form.run(tol=0.1).regret == 0.01
    assert list(form.regrets) == [0.0]


def test_the_best_answer_is_kept_when_time_runs_out():
    assert Listed(0.5, 0.2, np.nan, 0.7).run(tol=0.1).regret == 0.2
    assert Listed(0.5, 0.7).run(tol=0.1, best=Guess(0.3)).regret == 0.3
    assert Listed(0.5, 0.0, seconds=0).run(tol=0.1).regret == 0.5


class Traced(Driver):
    """A form whose answers say where they come from."""

    def first_answers(self):
        return iter(())

    def search(self, ratio, turn):
        for visit in count():
            yield Guess(1.0, (ratio, visit))
            yield None

    def between_turns(self, turn):
        yield Guess(1.0, turn)


@pytest.mark.parametrize(("needs_shrinking", "ratios"), [(True, RATIOS), (False, [MILD_RATIO])])
def test_stand_ins_take_turns_and_go_on_where_they_stopped(needs_shrinking, ratios):
    turns = [*ratios, *ratios]
    answers = Traced(Options(Clock(60)), needs_shrinking).answers()
    sources = [each.source for each in islice(answers, 2 * len(turns))]
    assert sources[::2] == [(ratio, turns[:turn].count(ratio)) for turn, ratio in enumerate(turns)]
    assert sources[1::2] == list(range(len(turns)))


def on_the_unit_interval(payoffs):
    return (payoffs - payoffs.min()) / np.ptp(payoffs)


@pytest.mark.parametrize("shape", [(7, 9), (3, 4, 5)])
def test_a_tables_lead_is_alternating_grm(shape):
    game = grm.Game(*map(on_the_unit_interval, grm.random_game("uniform", shape).payoffs))
    start, options = grm.random_profile(game), Options(Clock(60), lead=50)
    payoffs = start_search(Problem(game, 1e-9), options).payoffs
    lead = Leader(payoffs, shape, options).lead(np.concatenate(start), work=0)
    run = grm.iterate(game, start, 0.5, 50, order="alternating")
    assert lead.steps == 50
    assert lead.point == pytest.approx(np.concatenate(run.best))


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
