import json
import pickle
from fractions import Fraction

import numpy as np
import pygambit
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_plugin.enumeration import proved_lists
from grm_plugin.enumeration.many_players import lists, proof, supports
from grm_validation import strategies
from support import (
    HORSE,
    NINE,
    PENNIES_AND_IDLER,
    both_ways,
    cells_of,
    table_of,
    volunteer_table,
)

pytestmark = pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning")
TIED = strategies.games((3, 4), (2, 2), st.integers(0, 2)) | strategies.games(
    3, (2, 3), st.integers(0, 9)
)


def flat(profile):
    return np.concatenate(profile).astype(float)


def boxes(found):
    assert found.complete
    return np.array([[flat(end) for end in bounds] for bounds in found.bounds])


def assert_same_boxes(first, second):
    gaps = np.abs(np.array(first)[:, None] - second).max(axis=(2, 3))
    assert len(first) == len(second)
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-3


def distance_outside(found, profile):
    point = flat(profile)
    return min(
        np.maximum(flat(low) - point, point - flat(high)).max() for low, high in found.bounds
    )


def roads(player, cell):
    road = cell[player]
    return -([100, 130, 170][road] + [31, 23, 17][road] * cell.count(road) ** 2)


@pytest.mark.parametrize(
    ("game", "count"),
    [(volunteer_table(n), 2**n - 1) for n in (3, 7, 8)]
    + [(table_of((3,) * 4, roads), 205), (NINE, 9)],
)
def test_known_counts(game, count):
    found = grm.all_equilibria(game)
    assert (found.complete, len(found), len(found.components)) == (True, count, count)
    assert {each.method for each in found} == {"pure-enumeration", "support-enumeration"}
    assert {each.index for each in found} == {1, -1}
    assert max(grm.regret(game, each) for each in found) < 1e-12
    assert np.ptp(boxes(found), axis=1).max() < 1e-8


@both_ways
@pytest.mark.parametrize("shape", [(2, 2, 2), (3, 2, 4), (2, 1, 2, 2, 2)])
def test_random_games_have_all_that_others_find(shape):
    for seed in range(4):
        found = grm.all_equilibria(game := grm.random_game("uniform", shape, seed))
        assert (found.complete, sum(each.index for each in found)) == (True, 1)
        peer = pygambit.nash.enumpoly_solve(grm.to_gambit(np.round(game.payoffs, 9)))
        assert all(
            min(grm.distance(each, ours) for ours in found) < 1e-5 for each in peer.equilibria
        )


@pytest.mark.parametrize("shape", [(4, 4, 4), (2,) * 6])
def test_larger_games_have_all_that_many_starts_find(shape):
    found = grm.all_equilibria(game := grm.random_game("covariance", shape, rho=-0.1))
    assert found.complete
    assert max(distance_outside(found, each.profile) for each in grm.equilibria(game)) < 1e-7


@both_ways
def test_a_segment_and_the_horses_two_components():
    segment = grm.all_equilibria(PENNIES_AND_IDLER)
    assert boxes(segment).round(8).tolist() == [[[0.5] * 4 + [0, 0], [0.5] * 4 + [1, 1]]]
    assert [(*each.profile[2], each.in_continuum, each.index) for each in segment] == [
        (1, 0, True, None),
        (0, 1, True, None),
    ]
    horse = grm.all_equilibria(HORSE)
    ends = [
        [[1, 0, 1, 0, 0, 3 / 4], [1, 0, 1, 0, 1 / 4, 1]],
        [[0, 1, 1 / 3, 0, 1, 0], [0, 1, 1, 2 / 3, 1, 0]],
    ]
    assert boxes(horse) == pytest.approx(np.array(ends), abs=1e-6)
    assert (horse[1].profile[2][0], horse[3].profile[1][0]) == (1 / 4, 1 / 3)
    assert ["Player 3", "1", "0.000", "0.250"] in cells_of(horse)
    assert boxes(pickle.loads(pickle.dumps(horse))).tolist() == boxes(horse).tolist()


@pytest.mark.parametrize(("level", "count"), [(0.05, 4), (0.0001, 4), (0, 3)])
def test_curves_are_told_apart_until_they_cross(level, count):
    """Only the third player's ties keep the first two in place, on a hyperbola."""

    def paid(player, cell):
        x, y, z = cell
        return [x * (2 * z - 1), y * (2 * z - 1), z * ((x - 0.5) * (y - 0.5) - level)][player]

    table = np.array(table_of((2, 2, 2), paid).payoffs)
    found = grm.all_equilibria(table)
    on_curve = [own for own in boxes(found) if own[0, 4] <= 0.5 <= own[1, 4]]
    assert len(on_curve) == count - 2
    assert min(own[1, 1] - own[0, 1] for own in on_curve) == pytest.approx(
        0.5 - 2 * level if level else 1, abs=1e-3
    )


def test_a_branch_from_inside_a_face_of_equilibria_belongs_with_it():
    """The third is paid nothing. Its second strategy sets the others matching pennies."""
    table = np.zeros((3, 2, 2, 2))
    table[0, 1, :, 1], table[1, :, 1, 1] = [1, -1], [-1, 3]
    assert boxes(grm.all_equilibria(table)).tolist() == [[[0] * 6, [1] * 6]]


def test_regular_equilibria_beside_a_face_of_equilibria_stay_apart():
    """The third keeps to its first strategy if the first player's second has 1/3 or more."""
    table = np.zeros((3, 2, 2, 2))
    table[0, 1, :, 1], table[1, :, 1, 1], table[2, ..., 1] = [1, -1], [1, -3], [[1], [-2]]
    pure, mixed = [1, 0, 0, 1, 0, 1], [3 / 4, 1 / 4, 1 / 2, 1 / 2, 0, 1]
    face = [[0, 1 / 3, 0, 0, 1, 0], [2 / 3, 1, 1, 1, 1, 0]]
    assert_same_boxes([[pure, pure], [mixed, mixed], face], boxes(grm.all_equilibria(table)))


def test_total_indifference_is_one_component_shown_by_its_corners():
    found = grm.all_equilibria(np.zeros((3, 5, 5, 5)))
    assert (boxes(found).tolist(), len(found)) == ([[[0] * 15, [1] * 15]], 125)


def test_a_point_where_two_curves_meet_is_shown_once():
    cells = [
        [[(0, 0, 0), (0, 0, 0), (1, 0, 1)], [(0, 0, 0), (0, 0, 1), (0, 0, 1)]],
        [[(0, 0, 1), (0, 0, 0), (0, 0, 0)], [(1, 0, 0), (0, 0, 2), (0, 0, 0)]],
    ]
    found = grm.all_equilibria(grm.Game.from_cells(cells))
    assert len({(*flat(each.profile).round(5),) for each in found}) == len(found)


def test_a_double_root_is_listed_once_and_has_no_index():
    def paid(player, cell):
        x, y, z = cell
        return [x * (y - z), y * (z - x), z * (3 * x - 1) * (3 * y - 1)][player]

    found = grm.all_equilibria(table_of((2, 2, 2), paid))
    (root,) = (each for each in found if grm.distance(each, [[2 / 3, 1 / 3]] * 3) < 0.1)
    assert (found.complete, root.index, root.in_continuum) == (True, None, False)


def test_equilibria_that_rounding_would_merge_or_lose():
    hair = Fraction(1, 10**30)
    table = np.zeros((3, 2, 2, 2), dtype=object)
    for player, choices in enumerate(np.indices((2, 2, 2))):
        agrees = choices == np.roll(np.indices((2, 2, 2)), 1, axis=0)[player]
        table[player] = 1 + agrees * hair
    assert [each.index for each in grm.all_equilibria(table)] == [1, 1, -1]
    rare = table_of((2, 2, 2), lambda i, cell: (cell[i] == cell[i - 1]) * 10.0 ** (12 * cell[i]))
    found = grm.all_equilibria(rare)
    assert [each.index for each in found] == [1, 1, -1]
    assert found[2].profile[0][1] == pytest.approx(1e-12, rel=1e-6, abs=0)


@settings(max_examples=40)
@given(TIED, st.data())
def test_the_list_survives_relabelling_and_units_and_holds_what_solve_finds(game, data):
    players = data.draw(st.permutations(range(len(game.shape))))
    orders = [data.draw(st.permutations(range(size))) for size in game.shape]
    twin = [
        game.payoffs[i][np.ix_(*orders)].transpose(players) * [0.1, 3e7, 1, 7][i] - i
        for i in players
    ]
    found = grm.all_equilibria(game)
    moved = [[flat([end[i][orders[i]] for i in players]) for end in own] for own in found.bounds]
    assert_same_boxes(moved, boxes(grm.all_equilibria(twin)))
    assert max(grm.regret(game, each) for each in found) < 1e-9
    for seed in range(3):
        one = grm.solve(game, 1e-13, grm.random_profile(game, seed))
        assert distance_outside(found, one.profile) < 1e-3


@settings(max_examples=60)
@given(strategies.degenerate_games() | strategies.games(2, (2, 4), st.integers(0, 30)))
def test_a_dummy_player_changes_nothing(game):
    two = grm.all_equilibria(game)
    table = np.zeros((3, *game.shape, 2))
    table[:2] = np.array(game.payoffs)[..., None]
    assert_same_boxes(boxes(two), boxes(grm.all_equilibria(table))[..., :-2])
    table[2, ..., 0] = 1
    assert {(*flat(each.profile[:2]), each.index) for each in grm.all_equilibria(table)} == {
        (*flat(each.profile), each.index) for each in two
    }


def test_two_players_indices_are_those_that_krawczyks_test_gives(monkeypatch):
    games = [grm.random_game("covariance", (4, 5), seed, rho=0.3) for seed in range(10)]
    exact = list(map(grm.all_equilibria, games))
    monkeypatch.setattr(proved_lists, "_has_two_movers", lambda _: False)
    for game, expected in zip(games, exact, strict=True):
        found = grm.all_equilibria(game)
        assert found[0].profile[0].dtype == float
        indices = [
            {(*flat(each.profile).round(9), each.index) for each in own}
            for own in (found, expected)
        ]
        assert indices[0] == indices[1]


def test_a_lost_equilibrium_shows_in_the_sum_of_indices(monkeypatch):
    roots = supports.Supports.roots
    monkeypatch.setattr(supports.Supports, "roots", lambda self: list(roots(self))[1:])
    with pytest.raises(ArithmeticError, match="sum to"):
        grm.all_equilibria(NINE)


def cut_the_work_small(monkeypatch):
    monkeypatch.setattr(supports, "_JOB_SECONDS", 0)
    monkeypatch.setattr(type(supports.next_leftover), "work_per_call", 20_000)


def test_the_list_does_not_depend_on_how_the_work_is_cut(monkeypatch):
    games = [grm.random_game("uniform", (3, 3, 3)), grm.random_game("degenerate", (3, 3, 2))]
    whole = [boxes(grm.all_equilibria(game)).tolist() for game in games]
    cut_the_work_small(monkeypatch)
    assert [boxes(grm.all_equilibria(game)).tolist() for game in games] == whole


@pytest.mark.usefixtures("ticking_clock")
def test_out_of_time_the_many_starts_fill_in(monkeypatch):
    # With the least work between two looks at the clock, the proof cannot find them first.
    cut_the_work_small(monkeypatch)
    game = grm.random_game("uniform", (6, 6, 6))
    with pytest.warns(grm.ConvergenceWarning, match=r"\d% of the supports are settled.*timeout"):
        found = grm.all_equilibria(game, timeout=4)
    assert not found.complete
    assert "% of the supports are settled" in str(found)
    assert ("grm+newton", 1) in {(each.method, each.index) for each in found}
    assert (
        len({(*flat(each.profile).round(6),) for each in found}) == len(found.bounds) == len(found)
    )
    assert max(grm.regret(game, each) for each in found) < 1e-9


def test_other_obstacles_are_named(monkeypatch):
    def reason(game, **options):
        with pytest.warns(grm.ConvergenceWarning) as caught:
            found = grm.all_equilibria(game, timeout=None, **options)
        assert found
        assert not found.complete
        return str(caught[0].message)

    monkeypatch.setattr(lists, "_HOPELESS_SECONDS", 0.01)
    assert "far too many" in reason(grm.random_game("uniform", (11, 11, 11)))
    monkeypatch.setattr(proof, "_MOST_CELLS", 0)
    assert "floats cannot tell" in reason(PENNIES_AND_IDLER)
    grm.set_limits(max_record_bytes=20_000)
    assert "max_record_bytes" in reason(volunteer_table(6))
    assert "max_record_bytes" in reason(np.zeros((3, 3, 3, 3)), pure=True)


@given(strategies.games((1, 4), (1, 3), st.integers(0, 3)))
def test_the_pure_list_is_gambits(game):
    found, peer = (
        grm.all_equilibria(game, pure=True),
        pygambit.nash.enumpure_solve(grm.to_gambit(game)),
    )
    assert (found.complete, len(found)) == (True, len(peer.equilibria))
    assert all(any(grm.distance(each, ours) == 0 for ours in found) for each in peer.equilibria)
    for each in found:
        cell = [int(own.argmax()) for own in each.profile]
        lines = [own[*cell[:i], :, *cell[i + 1 :]] for i, own in enumerate(game.payoffs)]
        assert each.index == (all((own == own.max()).sum() == 1 for own in lines) or None)


def test_a_large_tables_pure_list_reads_floats_as_meant():
    table = np.random.default_rng(0).random((3, 70, 70, 70)).round(3) / 10
    table[:, 0, 0, 0], table[:, 1, 0, 0] = 0.3, 0.1 + 0.2
    found = grm.all_equilibria(table, pure=True)
    assert [each.profile[0].argmax() for each in found[:2]].count(0) >= 1
    assert any(
        each.profile[0][0] == each.profile[1][0] == each.profile[2][0] == 1 for each in found
    )
    assert found.rounding_undone
    assert "Pure equilibria" in str(found)


def test_the_command(cli, tmp_path):
    grm.save(HORSE, path := tmp_path / "horse.nfg")
    status, printed, _ = cli("solve", path, "--all", "--exact", "--json")
    document = json.loads(printed)
    assert (status, document["complete"], document["components"]) == (0, True, [[0, 1], [2, 3]])
    assert document["bounds"][0][1][2] == pytest.approx([0.25, 1])
    assert document["equilibria"][3]["exact_profile"][1] == ["1/3", "2/3"]
    assert "Pure equilibria: 2" in cli("solve", path, "--pure")[1]
    assert "its index is -1" in cli("solve", "example:volunteers", "--all")[1]


def test_a_wrong_executor_is_refused_even_where_it_is_not_needed():
    with pytest.raises(TypeError, match="get_executor"):
        grm.all_equilibria([[1]], executor=4)
