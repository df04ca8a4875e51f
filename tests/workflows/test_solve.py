import signal
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pygambit
import pytest
from hypothesis import given

import grm_plugin as grm
from grm_validation import strategies
from grm_validation.families import FAMILIES
from support import BATTLE, KNOWN, ROOT, both_ways, extreme_equilibria, hard_game

SHAPES = [(2, 2), (5, 9), (20, 20), (50, 50), (10, 10, 10), (4,) * 4, (5,) * 5, (3,) * 6]
CASES = [
    (family, shape, rho)
    for shape in SHAPES
    for family in FAMILIES
    for rho in ((-0.5, -0.9) if family == "covariance" else (0,))
    if rho >= -1 / (len(shape) - 1)
]


@pytest.mark.parametrize(("family", "shape", "rho"), CASES, ids=str)
def test_families(family, shape, rho, request):
    for seed in range(200 if request.config.getoption("--all-seeds") else 4):
        game = grm.random_game(family, shape, seed, rho=rho)
        found = grm.solve(game)
        assert found.converged
        assert abs(found.regret - grm.regret(game, found)) < 1e-13


@pytest.mark.parametrize("name", KNOWN)
@both_ways
def test_known_games(name):
    game = KNOWN[name]["payoffs"]
    grm.assert_equilibrium(game, grm.solve(game))
    exact = grm.solve(game, exact=True)
    grm.assert_equilibrium(game, exact, tol=0)
    assert all(type(weight) is Fraction for own in exact.profile for weight in own)
    listed = [[list(own) for own in each] for each in extreme_equilibria(name)]
    assert [list(own) for own in exact.profile] in listed


@given(
    strategies.games(actions=(1, 5)) | strategies.degenerate_games() | strategies.zero_sum_games()
)
def test_agrees_with_exact_enumeration(game):
    found = grm.solve(game, exact=True)
    peer = grm.to_gambit(game)
    assert peer.mixed_strategy_profile(list(found.profile), rational=True).max_regret() == 0
    extremes = pygambit.nash.enummixed_solve(peer, rational=True).equilibria
    assert min(grm.distance(found, each) for each in extremes) < 1e-12


@given(strategies.games((1, 4), (1, 3)) | strategies.degenerate_games((3, 4), (1, 3)))
def test_any_number_of_players(game):
    grm.assert_equilibrium(game, grm.solve(game))


@pytest.mark.parametrize("shape", [(6, 7), (3, 4, 3)])
@pytest.mark.parametrize("scale", [1e-300, 1e-12, 1e12, 1e308])
@pytest.mark.parametrize("offset", [0, 1e-12, -1e12])
def test_scale_and_offset(shape, scale, offset):
    plain = grm.random_game("zero-sum", shape)
    game = grm.Game(
        scale * plain.payoffs[0] + offset, plain.payoffs[1] + offset, *plain.payoffs[2:]
    )
    found = grm.solve(game)
    grm.assert_equilibrium(game, found)
    if not offset:
        assert grm.distance(found, grm.solve(plain)) < 1e-9
        assert found.payoffs[0] == pytest.approx(
            scale * grm.solve(plain).payoffs[0], rel=1e-9, abs=0
        )


def test_exact_payoffs_that_floats_cannot_tell_apart():
    big = 10**30
    offset = grm.Game([[big + 3, big], [big + 1, big + 2]])
    assert np.allclose(grm.solve(offset).profile, [[0.25, 0.75], [0.5, 0.5]])
    pennies = np.array([[big, big + 1], [big + 1, big], [0, 0]]), [[1, 0], [0, 1], [0, 0]]
    assert grm.solve(grm.Game(*pennies)).profile[1].tolist() == [0.5, 0.5]
    near_tie = grm.Game(pennies[0] * Fraction(1, big), pennies[1])
    with pytest.warns(grm.ConvergenceWarning, match="another"):
        found = grm.solve(near_tie, exact=True)
    assert found.method.endswith("exact-pivoting")
    assert [list(own) for own in found.profile] == [[0.5, 0.5, 0], [0.5, 0.5]]


@given(strategies.degenerate_games(actions=(2, 5)))
def test_exact_answers_beside_huge_whole_numbers(game):
    padded = [np.pad(own.astype(int).astype(object), (0, 1)) for own in game.payoffs]
    padded[0][-1, :] = padded[1][:, -1] = -(10**30)
    grm.assert_equilibrium(padded, grm.solve(padded, exact=True), tol=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("game", "start"),
    [
        (grm.Game([[1, 0.3], [0, 0.1 + 0.2]], [[1, 0], [0, 5]]), [[0, 1], [0, 1]]),
        (grm.Game(np.zeros((2, 3))), [[0.25, 0.75], [0.2, 0.3, 0.5]]),
    ],
)
def test_an_exact_answer_stays_where_it_can(game, start):
    found = grm.solve(game, start=start, exact=True)
    assert (grm.distance(found, start), found.moved) == (0, False)


def test_an_exact_answer_that_moves_says_so():
    game, start = grm.Game([[1, 0.1 + 0.2], [0, 0.3]], [[1, 0], [0, 5]]), [[0, 1], [0, 1]]
    with pytest.warns(grm.ConvergenceWarning, match="the exact answer is another"):
        found = grm.solve(game, start=start, exact=True)
    assert (found.payoffs, found.moved, found.method) == ((1, 1), True, "start+exact-pivoting")
    with pytest.warns(grm.ConvergenceWarning, match="the exact answer is another"):
        assert len(grm.equilibria(game, exact=True)) == 1


def test_stages_and_the_approximation():
    game = grm.example("3X3-1eq3sp")
    found = grm.solve(game)
    assert (found.method, found.attempts) == ("grm+pivoting", 1)
    assert found.regret < 1e-12 < grm.regret(game, found.approximation)
    assert grm.solve(game, lead=0).method == "pivoting"
    assert grm.solve(game, start=found).method == "start"
    assert grm.solve(BATTLE, 0.05, start=[[0.9, 0.1], [0.9, 0.1]]).method == "grm"


@pytest.mark.parametrize("pure", [0, 1])
def test_a_start_picks_the_equilibrium(pure):
    near = np.roll([0.9, 0.1], pure)
    assert grm.solve(BATTLE, start=[near, near]).profile[0][pure] == 1


@pytest.mark.parametrize("shape", [(30, 30), (4, 4, 4)])
def test_same_seed_same_answer(shape):
    game = grm.random_game("uniform", shape, 3)
    answers = [
        [np.concatenate(grm.solve(game, seed=s).profile).tobytes() for s in range(20)] for _ in "ab"
    ]
    assert answers[0] == answers[1]
    assert len(set(answers[0])) > 1


@pytest.mark.parametrize("shape", [(40, 40), (12, 12, 12)])
def test_badly_scaled_games(shape):
    game = grm.as_game([np.where(own < -1, -1e7, own) for own in hard_game(shape).payoffs])
    grm.assert_equilibrium(game, grm.solve(game))


def test_a_support_that_outgrows_the_first_workspace():
    assert grm.solve(grm.random_game("zero-sum", (260, 260))).converged


@pytest.mark.parametrize("shape", [(400, 400), (50, 50, 50)])
@pytest.mark.usefixtures("ticking_clock")
def test_out_of_time(shape):
    game = hard_game(shape)
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        found = grm.solve(game, timeout=0.2)
    assert not found.converged
    assert found.regret == pytest.approx(grm.regret(game, found))


def test_out_of_time_in_exact_arithmetic_is_not_called_exact():
    with pytest.warns(grm.ConvergenceWarning, match="no exact equilibrium"):
        assert grm.solve(grm.random_game("zero-sum", (9, 9)), exact=True, timeout=0).regret > 0


@pytest.mark.parametrize(
    "call",
    [
        "grm.solve(game, timeout=None)",
        "grm.iterate(game, iterations=10**15)",
        "grm.solve_many([game] * 9, timeout=None)",
        "grm.solve(network, timeout=None)",
        "grm.iterate(network, iterations=10**15)",
    ],
)
def test_ctrl_c_ends_compiled_work(call):
    code = (
        "import grm_plugin as grm, support, threading\n"
        "game, network = support.hard_game(), support.hard_network()\n"
        "grm.solve(support.PENNIES); grm.iterate(support.PENNIES)\n"
        "threading.Timer(0.5, lambda: print(flush=True)).start()\n"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code + call],
        cwd=ROOT / "tests",
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


@pytest.mark.parametrize(
    "options", [{"tol": 0}, {"tol": np.nan}, {"timeout": -1}, {"seed": -1}, {"lead": -1}]
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        grm.solve(BATTLE, **options)
