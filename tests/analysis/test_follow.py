import pickle
from itertools import pairwise, permutations

import numpy as np
import pytest

import grm_plugin as grm
from support import TRAP, coordination, entry_game, inspection, two_givers

pytestmark = pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning")


def random_family(shape, seed, whole=False):
    random, size = np.random.default_rng(seed), (2, len(shape), *shape)
    base, change = random.integers(-2, 3, size) if whole else random.normal(size=size)
    return lambda value: grm.Game(*(base + 3 * value * change))


def firsts(branch, player=0):
    return np.array([each.profile[player][0] for each in branch.solutions])


def events(found):
    return [(pytest.approx(each.value, abs=1e-6), each.kind) for each in found.events]


def assert_checked(found, make_game, concept="nash"):
    for branch in found.branches:
        for value, each in zip(branch.values, branch.solutions, strict=True):
            assert each.converged
            assert grm.regret(make_game(value), each, concept=concept) <= 1e-9


@pytest.mark.parametrize("fines", [np.linspace(1, 10, 10), [9, 4, 1], np.geomspace(1e-4, 1e4, 9)])
def test_a_fine_moves_the_inspector_and_not_the_offender(fines):
    found = grm.follow(inspection, fines)
    (branch,) = found.branches
    assert list(branch.values) == list(fines)
    assert firsts(branch) == pytest.approx(np.full(len(fines), 1 / 4))
    assert firsts(branch, 1) == pytest.approx(2 / (2 + branch.values))
    assert (found.events, found.source, found.stopped) == ((), "all_equilibria", "converged")


def test_a_thousand_volunteers():
    def make_game(cost):
        return grm.SymmetricGame(1000, 2, lambda others: [1 - cost, others[0] > 0])

    found = grm.follow(make_game, np.linspace(0.01, 1.2, 18))
    (branch,) = found.branches
    closed_form = np.maximum(1 - branch.values ** (1 / 999), 0)
    assert firsts(branch, 999) == pytest.approx(closed_form, rel=1e-8, abs=1e-13)
    assert (events(found), found.source) == ([(1, "support")], "solve")
    assert "what solve finds" in str(found)


@pytest.mark.parametrize("costs", [[0.05, 0.6], np.linspace(0.05, 0.6, 23), [0.05, 27 / 64, 0.5]])
def test_two_mixed_equilibria_meet_in_a_fold_whatever_the_grid(costs):
    found = grm.follow(two_givers, costs, start=[0.02, 0.98])
    (branch,) = found.branches
    gives = firsts(branch)
    assert (events(found), found.source) == ([(27 / 64, "fold")], "start")
    assert 4 * gives * (1 - gives) ** 3 == pytest.approx(branch.values)
    assert (np.diff(gives) > 0).all()
    assert branch.values[0] == branch.values[-1] == 0.05
    assert gives[branch.values.argmax()] == pytest.approx(1 / 4, abs=1e-6)


def test_of_like_players_one_of_each_rearrangement_is_followed():
    def make_game(cost):
        return grm.SymmetricGame(3, 2, lambda others: [1 - cost, others[0] > 0])

    found = grm.follow(make_game, [0.2, 0.8])
    volunteers = [sum(own[0] > 0 for own in each.solutions[0].profile) for each in found.branches]
    assert sorted(volunteers) == [1, 2, 3]


@pytest.mark.parametrize("count", [2, 20, 21])
def test_a_continuum_joins_two_equilibria_that_begin_inside_the_range(count):
    found = grm.follow(coordination, np.linspace(-1, 1, count))
    assert events(found) == [(0, "fold"), (0, "support")]
    (born,) = [each for each in found.branches if each.continua]
    assert (born.continua, len(found.branches)) == ((0,), 2)
    upright = firsts(born)[born.values == 0]
    assert (upright.min(), upright.max()) == pytest.approx((2 / 3, 1))
    assert [each.in_continuum for each in born.solutions] == list(born.values == 0)
    assert "A continuum of equilibria stands at 0." in str(found)
    assert_checked(found, coordination)


def test_a_closed_loop_between_the_given_values_is_found():
    found = grm.follow(lambda value: coordination(0.01 - (value - 0.4) ** 2), [0, 1])
    assert [each for each in events(found) if each[1] == "fold"] == [(0.3, "fold"), (0.5, "fold")]
    loop = found.branches[1]
    assert grm.distance(loop.solutions[0], loop.solutions[-1]) == 0


def test_crossing_a_continuum_is_an_event():
    def make_game(value):
        return grm.Game((value - 0.3) * np.array([[1, -1], [-1, 1]]), [[-1, 1], [1, -1]])

    found = grm.follow(make_game, [0, 1], start=[[0.5, 0.5], [0.5, 0.5]])
    assert events(found) == [(0.3, "fold")]
    assert found.branches[0].values[-1] == 1


def test_a_branch_does_not_step_over_a_narrow_swing():
    """The inspector's mixture is 1/2 + 1e-5 / (value - 0.3), which leaves the simplex near 0.3."""

    def make_game(value):
        stake = value - 0.3
        return grm.Game([[stake - 2e-5, -stake - 2e-5], [0, 0]], [[-1, 1], [1, -1]])

    found = grm.follow(make_game, [0, 1], start=[[0.5, 0.5], [0.5, 0.5]])
    assert (0.3 - 2e-5, "support") in events(found)


@pytest.mark.parametrize(
    ("shape", "seed", "whole"),
    [((4, 4), seed, False) for seed in range(4)]
    + [((3, 2, 2), seed, False) for seed in range(3)]
    + [((3, 3), seed, True) for seed in range(4)],
)
@pytest.mark.filterwarnings("ignore:a branch could not be followed")
def test_every_listed_equilibrium_is_on_a_branch(shape, seed, whole):
    make_game, values = random_family(shape, seed, whole), np.linspace(0, 1, 7)
    found = grm.follow(make_game, values)
    assert_checked(found, make_game)
    points = [
        pair for each in found.branches for pair in zip(each.values, each.solutions, strict=True)
    ]
    for value in values:
        for listed in grm.all_equilibria(make_game(value)):
            assert any(at == value and grm.distance(listed, each) < 1e-6 for at, each in points)
    if not whole:
        assert not found.dead_ends
        assert [each[:2] for each in grm.follow(make_game, [0, 1]).events] == events(found)


@pytest.mark.parametrize("seed", range(3))
def test_a_support_changes_at_events_alone(seed):
    base, change = np.random.default_rng(seed).random((2, 12, 12))
    found = grm.follow(lambda value: base + value * change, np.linspace(0, 1, 30), grm.solve(base))
    (branch,), changes = found.branches, {each.value for each in found.events}
    assert len(changes) > 3
    assert {each.kind for each in found.events} == {"support"}
    for (a, one), (b, other) in pairwise(zip(branch.values, branch.solutions, strict=True)):
        used = [np.concatenate(each.profile) > 0 for each in (one, other)]
        assert {a, b} & changes or np.array_equal(*used)
        assert a < b or np.abs(np.subtract(one.profile, other.profile)).max() < 0.1


def test_a_branch_begins_with_its_start_where_two_set_out():
    found = grm.follow(coordination, [0, 1], start=[[1, 0], [1, 0]])
    assert list(found.branches[0].values) == [0, 1]


def test_a_network_whose_players_all_switch_at_once():
    def make_game(cost):
        meeting = np.array([[[1 - cost, -cost], [0, 0]], [[1 - cost, 0], [-cost, 0]]])
        return grm.NetworkGame({(i, (i + 1) % 24): meeting for i in range(24)})

    found = grm.follow(make_game, np.linspace(0.5, 1.5, 6), [[1, 0]] * 24)
    assert events(found) == [(1, "fold"), (1, "support")]
    assert firsts(found.branches[0], 5) == pytest.approx([1, 1, 1, 1, 0.9, 0.7, 0.5])


def test_a_large_game_gets_a_branch_at_every_value():
    make_game, values = random_family((3,) * 7, 0), np.linspace(0, 0.03, 4)
    found = grm.follow(make_game, values)
    assert found.source == "solve"
    assert set(values) <= {value for each in found.branches for value in each.values}


def test_a_tree_stays_subgame_perfect():
    found = grm.follow(entry_game, [0, 2])
    assert events(found) == [(1, "support")]
    assert [found.branches[0].solutions[end].payoffs for end in (0, -1)] == [(1, 1), (0, 2)]
    assert_checked(found, entry_game, "subgame-perfect")
    assert "information set" in found.to_frame()
    threat = grm.follow(entry_game, [0, 2], start=[[[1, 0]], [[1, 0]]])
    assert not threat.events


def test_poker_is_followed_through_the_continua_of_its_bet():
    def poker(bet):
        def deal(a, b):
            def shown(stake):
                return (stake, -stake) if a > b else (-stake, stake)

            late = grm.move("A", f"{a} late", {"fold": (-1, 1), "call": shown(1 + bet)})
            checked = grm.move("B", f"{b} checked", {"check": shown(1), "bet": late})
            raised = grm.move("B", f"{b} raised", {"fold": (1, -1), "call": shown(1 + bet)})
            return "1/6", grm.move("A", f"{a}", {"check": checked, "bet": raised})

        deals = {f"{a}{b}": deal(a, b) for a, b in permutations(range(3), 2)}
        return grm.Tree.build(["A", "B"], grm.chance(deals))

    found = grm.follow(poker, [0.2, 1, 3], grm.solve_tree(poker(0.2)))
    (branch,) = found.branches
    assert (events(found), branch.values[-1]) == ([(1, "support"), (2, "support")], 3)
    assert branch.solutions[list(branch.values).index(1)].payoffs[0] == pytest.approx(-1 / 18)


@pytest.mark.parametrize(
    "fine",
    [
        lambda at: 1 + 50 * abs(at - 0.3),
        lambda at: 1 + at**0.5,
        lambda at: np.interp(
            at, np.linspace(0, 1, 30), np.random.default_rng(4).uniform(1, 10, 30)
        ),
    ],
)
def test_a_kink_is_no_jump(fine):
    found = grm.follow(lambda value: inspection(fine(value)), values := np.linspace(0, 1, 8))
    (branch,) = found.branches
    assert firsts(branch, 1) == pytest.approx(2 / (2 + fine(values)))
    assert not found.events


@pytest.mark.parametrize("size", [0.01, 5])
@pytest.mark.parametrize("at", [0.5, 0.537])
def test_a_jump_is_named_and_not_drawn_over(size, at):
    with pytest.warns(grm.ConvergenceWarning, match=f"jumps at {at},"):
        found = grm.follow(lambda v: inspection(1 + v + size * (v >= at)), np.linspace(0, 1, 11))
    assert found.jumps == pytest.approx((at,))
    before, after = found.branches
    assert before.values.max() < at <= after.values.min() + 1e-12


def test_an_equilibrium_that_only_a_tie_holds_up():
    def make_game(value):
        return grm.Game([[-value, 0], [0, 1]], [[-value, 0], [0, 1]])

    with pytest.warns(grm.ConvergenceWarning, match="could not be followed beyond 0"):
        assert grm.follow(make_game, [0, 1], [[1, 0], [1, 0]]).dead_ends == (0,)


def test_a_point_outside_the_tolerance_is_left_out():
    with pytest.warns(grm.ConvergenceWarning, match="raise tol"):
        found = grm.follow(inspection, np.linspace(1, 2, 30), tol=1e-30)
    assert found.unchecked
    assert not any(set(found.unchecked) & set(each.values) for each in found.branches)


@pytest.mark.parametrize(
    ("make_game", "message"),
    [
        (lambda at: inspection(1 / (at < 0.6)), r"failed at the value 0\.75 \(ZeroDivisionError"),
        (lambda at: np.eye(2 + (at > 0.6)), r"changed shape at the value 0\.75"),
        (lambda at: None, "failed at the value 0 .TypeError"),
        (dict.fromkeys([0, 0.75, 1], inspection(1)).__getitem__, "also between the given values"),
    ],
)
def test_a_fault_of_make_game_names_its_value(make_game, message):
    with pytest.raises(ValueError, match=message):
        grm.follow(make_game, [0, 0.75, 1])


def test_bad_arguments():
    for values in [1], [2, 2], [0, np.nan], [0, np.inf], "ab", 5:
        with pytest.raises((TypeError, ValueError), match="two different finite numbers"):
            grm.follow(inspection, values)
    with pytest.raises(TypeError, match="must be a function"):
        grm.follow(inspection(1), [1, 2])
    with pytest.raises(ValueError, match="near start at the first value, 1"):
        grm.follow(inspection, [1, 2], [[1, 0], [1, 0]])


def test_make_game_is_not_called_outside_the_range():
    called = []
    grm.follow(lambda value: called.append(value) or coordination(value), [0, 0.7])
    assert (min(called), max(called)) == (0, 0.7)


def test_timeout_returns_what_is_done(ticking_clock):
    with pytest.warns(grm.ConvergenceWarning, match="time ran out"):
        found = grm.follow(inspection, np.linspace(1, 2, 200), grm.solve(inspection(1)), timeout=2)
    assert found.stopped == "timeout"
    assert 5 < len(found.branches[0].values) < 200


def test_the_result_shows_itself_and_labels_stay_text():
    def make_game(value):
        return grm.Game(*coordination(value).payoffs, players=[TRAP, "Bob"], title=TRAP)

    found = pickle.loads(pickle.dumps(grm.follow(make_game, [-1, 1])))
    assert "takes up 2" in str(found)
    assert "\x1b" not in str(found)
    assert "<script>" not in found._repr_html_()
    frame = found.to_frame()
    assert list(frame) == [
        "branch",
        "point",
        "value",
        "player",
        "strategy",
        "probability",
        "payoff",
    ]
    assert len(frame) == 4 * sum(len(each.values) for each in found.branches)
    assert list(frame.iloc[3]) == [1, 1, -1, "Bob", "2", 1, 2]
