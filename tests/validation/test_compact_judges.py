from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.forms.compact import is_judged_as_table
from grm_validation import strategies
from grm_validation.verdicts import judge_of
from support import padded, volunteers

GAMES = strategies.network_games() | strategies.bayesian_games() | strategies.symmetric_games()
DILEMMA = np.array([[3.0, 0], [5, 1]])


@given(GAMES, st.data())
def test_a_small_game_has_its_tables_gains(game, data):
    profile, table = data.draw(strategies.profiles(game)), grm.as_game(game)
    ours, theirs = (judge_of(each).measure(profile) for each in (game, table))
    assert ours.gain == pytest.approx(theirs.gain, abs=1e-11)
    assert ours.payoffs == pytest.approx(theirs.payoffs, abs=1e-11)
    if isinstance(game, grm.SymmetricGame):
        assert ours.regret == pytest.approx(float(theirs.regret), abs=1e-11)


@st.composite
def games_with_penalties(draw):
    huge = 10.0 ** draw(st.sampled_from([6, 9, 12, 15, 30]))
    ordinary = st.integers(-9, 9) | st.integers(-99, 99).map(lambda tenths: tenths / 10)
    cells = ordinary | ordinary.map(lambda each: each - huge)
    kinds = (
        strategies.network_games((2, 4), (1, 3), cells),
        strategies.bayesian_games(payoffs=cells),
    )
    game = draw(
        st.one_of(*kinds, strategies.symmetric_games((2, 4), payoffs=cells | st.just(huge)))
    )
    assume(isinstance(game, grm.SymmetricGame) or is_judged_as_table(game))
    return game


@given(games_with_penalties(), st.data())
def test_a_compact_form_and_its_table_give_the_same_verdict(game, data):
    table, found = grm.as_game(game), grm.solve(game, timeout=5)
    # In a rare game, huge amounts cancel too finely for any profile of floats.
    assert found.converged == (grm.regret(table, found) <= 1e-9)
    profile = data.draw(strategies.profiles(game))
    ours, theirs = (judge_of(each).measure(profile) for each in (game, table))
    if max(ours.regret, theirs.regret) > 1e-11:
        assert float(ours.gain) == pytest.approx(float(theirs.gain), 1e-6)
        # A scale is found in floats, where a tenth beside 1e12 has three digits.
        assert float(ours.regret) == pytest.approx(float(theirs.regret), 2e-3, 1e-11)


HALVES, PURE = [0.5, 0.5], [1, 0]
NOTHING = np.zeros((2, 2))


def spread_penalties(huge):
    """Yield meetings and a profile in which A pays one penalty for sure, and could gain 2.5."""
    first, second = np.array([[-huge, -huge], [0, 0]]), np.array([[0, 0], [-huge, -huge]])
    yield {("A",): [-huge, 5], ("A", "B"): (second, NOTHING)}, [HALVES, PURE]
    stakes = {("A",): [0, 5]}
    yield stakes | {("A", "B"): (first, NOTHING), ("A", "C"): (second, NOTHING)}, [HALVES] * 3
    # Here B's choice decides in which meeting it is paid.
    yield stakes | {("A", "B"): (first.T, NOTHING), ("B", "A"): (NOTHING, second)}, [HALVES] * 2
    # The table with the penalty has ordinary payoffs too, which are out of reach.
    mixed = np.array([[-huge, 1], [-huge, 2]])
    yield stakes | {("A", "B"): (mixed, [[1, 0], [1, 0]])}, [HALVES, PURE]


@pytest.mark.parametrize(
    ("meetings", "profile"), [*spread_penalties(1e12), *list(spread_penalties(1e30))[1:]]
)
@pytest.mark.parametrize("build", [grm.NetworkGame, padded])
def test_penalties_that_are_spread_over_meetings_excuse_nothing(meetings, profile, build):
    game = build(meetings)
    found = judge_of(game).measure(profile + [PURE] * (len(game.shape) - len(profile)))
    assert (found.gain, found.regret > 0.01) == (2.5, True)
    assert grm.solve(game).profile[0].tolist() == [0, 1]


def test_a_networks_table_keeps_what_a_penalty_would_round_away():
    game = grm.NetworkGame({(0,): [-1e30, 0.1], (0, 1): ([[0.5], [-1e30]], [[0], [0]])})
    first, second = grm.as_game(game).exact_payoffs[0].ravel()
    assert first - second == Fraction(2, 5)


def test_a_prize_that_cancels_a_penalty_hides_no_gain_among_like_players():
    rows = {(2, 0, 0): [0, 0, 1e30], (1, 1, 0): [0, 0, 8], (0, 2, 0): [0, 0, -1e30]}
    game = grm.SymmetricGame(3, 3, lambda others: rows.get(tuple(others), [0, 0, 0]))
    assert judge_of(game).measure([[0.5, 0.5, 0]] * 3).gain == 4


def test_a_range_is_the_sum_of_the_tables_ranges():
    game = grm.NetworkGame({(0, 1): (DILEMMA, 0 * DILEMMA), (0,): ([1.5, 0],)})
    assert grm.regret(game, [[1, 0], [1, 0]]) == pytest.approx(0.5 / 6.5)
    with pytest.raises(AssertionError, match=r"player 0 gains 0\.5 by switching to strategy 2"):
        grm.assert_equilibrium(game, [[1, 0], [1, 0]])


@pytest.mark.parametrize("huge", [1e10, 1e30, 1e300])
@pytest.mark.parametrize("where", ["in the table", "in a meeting of its own", "among like players"])
def test_a_penalty_that_nobody_incurs_excuses_nothing(huge, where):
    own = np.pad(DILEMMA, (0, 1))
    if where == "in a meeting of its own":
        game = grm.NetworkGame({(0, 1): (own, own.T), (0,): [0, 0, -huge], (1,): [0, 0, -huge]})
    else:
        own[2] = -huge
        game = grm.NetworkGame({(0, 1): (own, own.T)})
    if where == "among like players":
        game = grm.SymmetricGame(40, 3, lambda others: own @ others)
    assert grm.regret(game, [[1, 0, 0]] * len(game.shape)) > 0.01
    assert grm.regret(game, [[0, 1, 0]] * len(game.shape)) == 0


def test_huge_amounts_that_cancel_hide_no_gain():
    prize, zero = np.array([[0.0], [1e30]]), np.zeros((2, 1))
    game = grm.NetworkGame({(0, 1): (prize, zero), (0,): [0, 1], (0, 2): (-prize, zero)})
    assert judge_of(game).measure([[1, 0], [1], [1]]).gain == 1
    assert grm.regret(game, [[1, 0], [1], [1]]) > 0.01


@pytest.mark.parametrize(("unit", "offset"), [(1e-200, 0), (1e200, 0), (1, 2.0**40)])
def test_units_and_offsets_change_no_verdict(unit, offset):
    def ring(own):
        return grm.NetworkGame({(i, (i + 1) % 5): (own, own.T) for i in range(5)})

    profile = grm.random_profile(ring(DILEMMA))
    expected = grm.regret(ring(DILEMMA), profile)
    assert grm.regret(ring(unit * DILEMMA + offset), profile) == pytest.approx(expected)


def test_five_thousand_volunteers_alike_or_not():
    game, waits = volunteers(5000), 0.2 ** (1 / 4999)
    assert grm.regret(game, [[1 - waits, waits]] * 5000) < 1e-12
    assert grm.regret(game, [[0.5, 0.5]] * 5000) == pytest.approx(0.1)
    assert grm.regret(game, [[1, 0]] + [[0, 1]] * 4999) == 0
    assert grm.regret(game, [[1, 0]] * 2 + [[0, 1]] * 4998) == pytest.approx(0.2)
