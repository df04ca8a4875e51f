import warnings
from fractions import Fraction

import cvxpy
import numpy as np
import pytest
from hypothesis import given, settings

import grm_plugin as grm
from grm_validation import strategies
from support import BATTLE, HORSE, PENNIES_AND_IDLER

HAWK_DOVE = np.array([[-2, 2], [0, 1]])


def test_copies_share_their_weight():
    assert grm.solve([[1], [1]], select="max-entropy").profile[0] == pytest.approx([0.5, 0.5])
    rates = grm.random_game("win-rates", (60, 60)).payoffs[0]
    once = grm.solve([rates, 1 - rates], select="max-entropy").profile[0]
    twice = grm.solve(np.tile(rates, (2, 2)), select="max-entropy", seed=1).profile[0]
    assert twice == pytest.approx(np.tile(once, 2) / 2, abs=1e-9)
    forbidden = [[1, -1], [-1, 1], [-1, 1], [-1e12, -1e12]]
    assert grm.solve(forbidden, select="max-entropy").profile[0] == pytest.approx(
        [0.5, 0.25, 0.25, 0]
    )


@pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning", "ignore:Solution may be")
def test_max_entropy_against_a_convex_solver():
    random = np.random.default_rng(0)
    for _ in range(150):
        table = random.integers(-1, 2, random.integers(1, 8, 2))
        found = grm.solve(table, select="max-entropy")
        for own, value, strategy in zip(
            (table, -table.T), found.payoffs, found.profile, strict=True
        ):
            x = cvxpy.Variable(len(own))
            bounds = [cvxpy.sum(x) == 1, x @ own >= value - 1e-9]
            cvxpy.Problem(cvxpy.Maximize(cvxpy.sum(cvxpy.entr(x))), bounds).solve(cvxpy.CLARABEL)
            assert strategy == pytest.approx(x.value, abs=1e-3)


@settings(max_examples=60)
@given(strategies.games() | strategies.degenerate_games() | strategies.zero_sum_games())
def test_welfare_is_the_most_of_any_equilibrium(game):
    best = max(sum(each.payoffs) for each in grm.all_equilibria(game))
    assert sum(grm.solve(game, select="welfare", exact=True).payoffs) == best
    assert sum(grm.solve(game, select="welfare").payoffs) == pytest.approx(float(best), abs=1e-9)


@pytest.mark.usefixtures("ticking_clock")
def test_welfare_that_is_not_proved_warns():
    with pytest.warns(grm.ConvergenceWarning, match="higher welfare"):
        assert grm.solve(
            grm.random_game("covariance", (40, 40)), select="welfare", timeout=2
        ).converged


def symmetric_game(players, size, values, seed):
    cells = np.indices((size,) * players)
    table = np.random.default_rng(seed).choice(values, cells.shape[1:])
    first = table[(cells[0], *np.sort(cells[1:], axis=0))]
    return grm.Game(*(first.swapaxes(0, player) for player in range(players)))


@pytest.mark.parametrize(
    ("players", "size", "values"),
    [
        (2, 6, range(3)),
        (2, 8, [*range(9), -1e12]),
        (2, 60, range(999)),
        (3, 5, range(99)),
        (6, 2, range(9)),
    ],
)
@pytest.mark.filterwarnings("ignore:the equilibrium found in floats")
def test_all_play_one_strategy(players, size, values):
    for seed in range(8):
        game = symmetric_game(players, size, values, seed)
        exact = players == 2 and seed % 2 == 1
        found = grm.solve(game, select="symmetric", exact=exact)
        grm.assert_equilibrium(game, found, tol=0 if exact else 1e-9)
        assert all(np.array_equal(own, found.profile[0]) for own in found.profile)


def test_hawks_and_doves(cli, write):
    files = write("a.txt", str(HAWK_DOVE)), write("b.txt", str(HAWK_DOVE.T))
    assert cli("solve", *files, "--select", "symmetric", "--exact")[1].count("1/3") == 2


@pytest.mark.parametrize(
    ("game", "select", "message"),
    [
        (BATTLE, "max-entropy", "constant-sum"),
        (BATTLE, "symmetric", "Player 1 gets 3"),
        (np.ones((2, 3)), "symmetric", r"\(2, 3\) strategies"),
        (np.ones((3, 2, 2, 2)), "max-entropy", "two players"),
        (BATTLE, "nicest", "choose from max-entropy"),
    ],
)
def test_a_game_that_does_not_suit_the_choice(game, select, message):
    with pytest.raises(ValueError, match=message):
        grm.solve(game, select=select)


def test_welfare_of_more_players():
    for seed in range(6):
        game = grm.random_game("covariance", (3, 2, 3), seed, rho=-0.3)
        most = max(sum(each.payoffs) for each in grm.equilibria(game))
        assert sum(grm.solve(game, select="welfare").payoffs) == pytest.approx(most)
    with warnings.catch_warnings(action="error"):
        assert grm.solve(HORSE, select="welfare", exact=True).payoffs == (3, 2, 2)


def test_welfare_is_doubted_where_it_may_peak_inside_a_continuum():
    game = np.array(PENNIES_AND_IDLER.payoffs)
    game[2, 0, 0] = 5
    with pytest.warns(grm.ConvergenceWarning, match="infinitely many"):
        grm.assert_equilibrium(game, grm.solve(game, select="welfare"))


def test_exact_welfare_beside_a_rounded_tie():
    game = grm.Game([[1, 0.3], [0, 0.1 + 0.2]], [[1, 0], [0, 5]])
    assert sum(grm.solve(game, select="welfare", exact=True).payoffs) == Fraction(53, 10)


@pytest.mark.parametrize("penalty", [1e5, 1e9, 1e15, 1e300])
def test_most_entropy_beside_a_penalty(penalty):
    with warnings.catch_warnings(action="error"):
        found = grm.solve([[1, 0], [0, 0], [2, -penalty]], select="max-entropy")
    assert grm.distance(found, [[0.5, 0.5, 0], [0, 1]]) < 1e-9


@pytest.mark.usefixtures("ticking_clock")
def test_a_peak_that_huge_payoffs_hide_is_found():
    random, warned = np.random.default_rng(0), []
    for number in range(15):
        payoffs, huge = random.integers(3, size=(3, 5)), random.choice([0, 0, 0, 0, -1, 1], (3, 5))
        mild = grm.solve(np.where(huge, 900 * huge, payoffs), select="max-entropy")
        with warnings.catch_warnings(record=True, action="always") as seen:
            found = grm.solve(np.where(huge, 1e12 * huge, payoffs), select="max-entropy", timeout=9)
        assert grm.distance(found, mild) < 0.05
        warned += [(number, "no equilibrium" in str(each.message)) for each in seen]
    # In this one a prize cancels a penalty, to more digits than floats hold.
    assert warned == [(6, True)]


def test_a_peak_that_floats_cannot_see_is_doubted():
    game = [[2, 1e12, 0], [2, 1e12, 0], [2, -1e12, 2]]
    with pytest.warns(grm.ConvergenceWarning, match="floats cannot tell these payoffs apart"):
        grm.assert_equilibrium(game, grm.solve(game, select="max-entropy"))


def test_a_copy_shifts_nash_averaging_where_equilibria_are_not_unique():
    """The first two agents draw, and only the first beats the third."""
    edges = np.array([[0, 0, 1], [0, 0, 0], [-1, 0, 0]])
    for agents, rating in [([0, 1, 2], -1 / 2), ([0, 1, 2, 0], -2 / 3)]:
        table = edges[np.ix_(agents, agents)]
        weights = grm.solve(table, select="max-entropy").profile[1]
        assert table[2] @ weights == pytest.approx(rating)
