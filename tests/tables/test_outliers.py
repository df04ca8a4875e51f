"""A few huge payoffs must not make wrong answers pass. The oracle is the gain, in Fractions."""

from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.tables import outliers
from grm_plugin.tables.finishes import log_path
from grm_plugin.tables.plan import PlannedSearch
from grm_plugin.tables.problem import Problem
from grm_validation import strategies

DILEMMA = grm.Game([[3, 0], [5, 1], [-1e10, -1e10]], [[3, 5], [0, 1], [-1e10, -1e10]])
COOPERATE, DEFECT = [[1, 0, 0], [1, 0]], [[0, 1, 0], [0, 1]]


def test_the_dilemma_with_a_forbidden_row():
    assert grm.distance(grm.solve(DILEMMA, start=COOPERATE), DEFECT) == 0
    assert [grm.distance(each, DEFECT) for each in grm.equilibria(DILEMMA)] == [0]
    assert [grm.distance(each, DEFECT) for each in grm.all_equilibria(DILEMMA)] == [0]
    report = grm.cross_check(DILEMMA, COOPERATE)
    assert (report.ok, report.candidates[0].gain) == (False, 2)
    assert [run.findings for run in report.references if "gambit" in run.name] == [[], []]
    with pytest.raises(AssertionError, match="gains 2"):
        grm.assert_equilibrium(DILEMMA, COOPERATE)
    assert grm.solve(DILEMMA, tol=1, start=COOPERATE).gain == 2


def with_outliers(kind, shape, random):
    """Ordinary payoffs lie between 0 and 1."""
    table = random.random((len(shape), *shape))
    huge = 10.0 ** random.choice([6, 9, 12, 30, 300])
    if kind == "forbidden":
        for player in range(len(shape)):
            np.moveaxis(table, player + 1, 0)[random.integers(shape[player]), player] = -huge
    elif kind == "jackpot":
        table[0, 0, 0], table[1, :, 0] = huge, -1
    else:
        cells = random.random(table.shape) < (0.6 if kind == "mostly" else 0.15)
        table[cells] = -(10.0 ** random.integers(6, 20, cells.sum())) if kind == "sizes" else -huge
    return grm.Game(*table)


def assert_small_gains(game, profile):
    exact = np.vectorize(Fraction, otypes=[object])
    weights = [exact(own) / exact(own).sum() for own in profile]
    for player, own in enumerate(game.payoffs):
        values, sizes = (np.moveaxis(exact(each), player, 0) for each in (own, np.abs(own)))
        for other in reversed([*weights[:player], *weights[player + 1 :]]):
            values, sizes = values @ other, sizes @ other
        assert values.max() - weights[player] @ values <= 1e-6 + 1e-9 * (weights[player] @ sizes)


@pytest.mark.parametrize(
    ("kind", "shape"),
    [(kind, shape) for kind in ("forbidden", "scattered") for shape in ((4, 3, 4), (3,) * 4)]
    + [
        (kind, shape)
        for kind in ("forbidden", "scattered", "sizes", "mostly", "jackpot")
        for shape in ((4, 5), (15, 15))
    ],
)
def test_every_kind_is_solved_rightly(kind, shape):
    for seed in range(6):
        game = with_outliers(kind, shape, np.random.default_rng(seed))
        found = grm.solve(game)
        assert found.converged
        assert_small_gains(game, found.profile)
        grm.assert_equilibrium(game, found)


def guessing_ring(penalty):
    """Each guesses the next one's side, and the first must miss. One miss is forbidden."""
    sides = np.indices((2,) * 3)
    match = sides == np.roll(sides, -1, axis=0)
    payoffs = np.where(match, 1.0, np.where(sides, -penalty, 0.0))
    payoffs[0] = -match[0].astype(float)
    return grm.Game(*payoffs)


@pytest.mark.parametrize("penalty", [1e12, 1e100])
def test_three_players_with_weights_as_small_as_the_penalty_is_large(penalty):
    problem = Problem(game := guessing_ring(penalty), 1e-9)
    mild = outliers.shrunk_problem(problem, 1e3)
    rough = grm.solve(mild.game, tol=1e-13)
    ((flat, stage),) = outliers.refits(problem, mild, np.concatenate(rough.profile), Clock(60))
    assert stage == "+log-weights"
    assert flat[0] == pytest.approx(1 / (penalty + 2), rel=1e-9, abs=0)
    grm.assert_equilibrium(game, grm.solve(game))


def test_the_path_in_logarithms_ends_at_those_weights_too():
    problem = Problem(guessing_ring(1e12), 1e-9)
    steps = log_path.finish(PlannedSearch(problem, Options(Clock(60), 1e-9)))
    points = (flat for _, flat, *_ in islice(steps, 1000) if flat is not None)
    with np.errstate(all="ignore"):
        end = next(flat for flat in points if problem.solution(flat, "", flat, 0, 1).converged)
    assert end[0] == pytest.approx(1 / (1e12 + 2), rel=1e-9, abs=0)


@pytest.mark.parametrize("others", [0, 1])
def test_exact_differences_count_among_huge_payoffs_that_floats_round_alike(others):
    """The second player forces a huge loss, which the first can still make a little smaller."""
    huge = Fraction(10**30)
    own = np.array([[1, -huge], [2, -huge + Fraction(1, 2)]]).reshape(2, 2, *[1] * others)
    forcing = np.array([[0, 1], [0, 1]]).reshape(own.shape)
    game = grm.Game(own, forcing, *[0 * forcing] * others)
    careless = [[1, 0], [0, 1], *[[1]] * others]
    assert grm.regret(game, careless) > 0.01
    assert grm.solve(game, start=careless).profile[0].tolist() == [0, 1]


@given(st.data(), strategies.games((1, 3), (2, 3)), st.integers(3, 300))
def test_a_forbidden_strategy_does_not_excuse_regret(data, game, exponent):
    profile = list(data.draw(strategies.profiles(game)))
    assume(grm.regret(game, profile) > 1e-3)
    player = data.draw(st.integers(0, len(profile) - 1))
    widths = [(0, int(axis == player + 1)) for axis in range(len(profile) + 1)]
    wider = grm.Game(*np.pad(game.payoffs, widths, constant_values=-(10.0**exponent)))
    profile[player] = np.append(profile[player], 0)
    assert not grm.cross_check(wider, profile, references=[]).ok
    assert grm.solve(wider, start=profile).method != "start"


@given(strategies.forbidden_games())
def test_drawn_games_with_penalties(game):
    grm.assert_equilibrium(game, grm.solve(game))


@pytest.mark.parametrize("family", ["uniform", "covariance", "degenerate", "all-pay", "win-rates"])
def test_ordinary_games_are_measured_by_their_range(family):
    for seed in range(10):
        game = grm.random_game(family, (4, 5), seed)
        profile = grm.random_profile(game, seed)
        gains = [own.max() for own in grm.regret_vectors(game, profile)]
        assert grm.regret(game, profile) == pytest.approx(max(np.divide(gains, game.payoff_ranges)))
