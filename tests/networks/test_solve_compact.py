import numpy as np
import pytest
from hypothesis import given

import grm_plugin as grm
from grm_validation import strategies
from grm_validation.compact_models import first_price
from support import PENNIES, hard_network, padded, volunteers, with_penalties

# Family, strategies, players and rho; then the finish that mostly ends it.
CASES = [
    ("polymatrix", 3, 60, 0, "pivoting"),
    ("torus", 3, 400, 0, "pivoting"),
    ("hubs", 4, 300, 0, "pivoting"),
    ("torus", 3, 900, -1, "interior-point"),
    ("torus", 5, 2500, 1, "best-response"),
    ("triples", 3, 100, 0, "newton"),
    ("local-prices", 8, 100, 0, "interior-point"),
    ("first-price", 12, 2, 0, "pivoting"),
    ("lowest-unique", 6, 10, 0, "interior-point"),
    ("congestion", 3, 100, 0, "interior-point"),
]


@pytest.mark.parametrize(("family", "size", "players", "rho", "finish"), CASES)
def test_each_kind_is_solved_and_reaches_its_finish(family, size, players, rho, finish):
    methods = set()
    for seed in range(3):
        game = grm.random_game(family, [size] * players, seed, rho=rho)
        found = grm.solve(game)
        assert grm.regret(game, found) == found.regret <= 1e-9
        assert found.method.startswith("grm") == (found.steps > 0)
        methods.add(found.method)
    assert f"grm+{finish}" in methods


@given(strategies.network_games() | strategies.bayesian_games() | strategies.symmetric_games())
def test_the_answer_holds_in_the_table_too(game):
    found = grm.solve(game)
    assert found.converged
    gains = grm.regret_vectors(grm.as_game(game), found)
    assert max(map(max, gains)) <= 1e-9 * max(game.payoff_ranges) + 1e-12


def test_five_thousand_volunteers():
    found = grm.solve(volunteers(5000))
    assert np.array(found.profile)[:, 1] == pytest.approx([0.2 ** (1 / 4999)] * 5000, abs=1e-11)
    assert found.payoffs == pytest.approx([0.8] * 5000)


@pytest.mark.parametrize(("bidders", "types", "bids"), [(2, 20, 20), (3, 5, 8)])
def test_bidders_shade_their_values_about_as_theory_says(bidders, types, bids):
    game = first_price([bids] * bidders, np.random.default_rng(0), [types] * bidders)
    offers = np.array(grm.solve(game).profile) @ np.linspace(0, 0.8, bids)
    theory = np.tile(np.linspace(0, 1, types), bidders) * (bidders - 1) / bidders
    assert np.abs(offers - theory).mean() < 0.1


def test_ties_everywhere():
    random, edges = np.random.default_rng(0), grm.random_game("torus", [3] * 200).meetings
    game = grm.NetworkGame({edge: random.integers(2, size=(2, 3, 3)) for edge in edges})
    grm.assert_equilibrium(game, grm.solve(game))


@pytest.mark.parametrize("huge", [1e6, 1e30, 1e300])
def test_forbidden_cells_in_a_network(huge):
    random, meetings = np.random.default_rng(0), grm.random_game("torus", [3] * 36).meetings
    game = grm.NetworkGame(
        {
            key: np.where(random.random((2, 3, 3)) < 0.03, -huge, own)
            for key, own in meetings.items()
        }
    )
    found = grm.solve(game)
    assert found.converged
    assert found.gain < 1e-6


def test_a_forbidden_strategy_among_like_players():
    game = grm.SymmetricGame(50, 3, lambda others: [0.8, others[0] > 0, -1e30])
    waits = 0.2 ** (1 / 49)
    assert grm.solve(game).profile[0] == pytest.approx([1 - waits, waits, 0])


def test_a_tiny_weight_that_deters_like_players_is_found():
    rows = [[2, 1], [-2, -7], [-1e12, 7], [1, 7]]
    game = grm.SymmetricGame(4, 2, lambda others: rows[others[0]])
    for found in grm.solve(game), grm.solve(grm.as_game(game), select="symmetric"):
        assert found.method.endswith("+log-weights")
        assert found.profile[0][0] == pytest.approx(5.7735e-7, rel=1e-4)


def penalised(kind, random):
    if kind == "symmetric":
        players, size = random.integers(2, (9, 4)).tolist()
        return grm.SymmetricGame(players, size, lambda _: with_penalties(random, size))
    if kind == "bayesian":
        prior = random.dirichlet([1] * 4).reshape(2, 2)
        return grm.bayesian_game(prior, with_penalties(random, (2, 2, 2, 3, 3)))
    triples = [(i, (i + 1) % 4, (i + 2) % 4) for i in range(4)]
    return grm.NetworkGame({key: with_penalties(random, (3, 2, 2, 2)) for key in triples})


@pytest.mark.parametrize(
    ("kind", "last_resort"),
    [
        ("symmetric", "+log-weights"),
        ("bayesian", "+log-weights"),
        ("triples", "log-path-following"),
    ],
)
def test_small_games_with_penalties_do_not_stall(kind, last_resort):
    found = [grm.solve(penalised(kind, np.random.default_rng(seed))) for seed in range(150)]
    assert all(each.converged for each in found)
    assert any(each.method.endswith(last_resort) for each in found)


def test_players_mix_sharply_where_each_strategy_pays_a_penalty_somewhere():
    own, huge = np.array([[0.3, -0.1], [-0.2, 0.4]]), np.array([[1e12], [0]])
    meetings = {("A", "B"): (own - huge[::-1], -own), ("A", "C"): (-huge, 0 * huge)}
    found = grm.solve(padded(meetings))
    assert found.converged
    assert found.gain < 1e-9 < found.profile[1].min()


def test_a_start_a_seed_and_a_lead_are_obeyed():
    game = grm.random_game("polymatrix", [3] * 15, rho=0)
    found = grm.solve(game, seed=3)
    assert np.array_equal(found.profile, grm.solve(game, seed=3).profile)
    assert grm.solve(game, start=found).method == "start"
    alone = grm.solve(game, lead=0)
    assert (alone.converged, alone.steps, alone.method.startswith("grm")) == (True, 0, False)


def test_exact_answers_and_selections_use_a_small_table():
    pennies = grm.NetworkGame({(0, 1): PENNIES})
    assert str(grm.solve(pennies, exact=True).profile[0][0]) == "1/2"
    assert str(grm.solve(volunteers(2), exact=True).profile[1][1]) == "1/5"
    assert grm.solve(pennies, select="max-entropy").converged
    assert grm.solve(volunteers(500), select="symmetric").converged
    with pytest.raises(ValueError, match="too large for 500 players"):
        grm.solve(volunteers(500), exact=True)


@pytest.mark.parametrize("timeout", [0, 0.5])
@pytest.mark.usefixtures("ticking_clock")
def test_out_of_time_gives_the_best_so_far(timeout):
    game = hard_network()
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        found = grm.solve(game, timeout=timeout)
    assert not found.converged
    assert found.regret == pytest.approx(grm.regret(game, found))


@pytest.mark.parametrize("seed", [73, 117, 442])
def test_ordinary_payoffs_decide_where_floats_round_all_of_them_away(seed):
    random = np.random.default_rng(seed)
    meetings = {
        members: random.integers(-99, 100, shape) / 10 - 1e30 * (random.random(shape) < 0.5)
        for members, shape in {(1, 0): (2, 2, 3), (0, 1): (2, 3, 2)}.items()
    }
    assert grm.solve(grm.NetworkGame(meetings)).method.endswith("+exact-pivoting")
