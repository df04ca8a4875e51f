import json
import os
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pygambit
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.libraries.answers import unwrap_profile
from grm_plugin.enumeration.bimatrix import faces
from grm_plugin.enumeration.bimatrix.faces import partners
from grm_plugin.enumeration.bimatrix.vertices import VertexWalk, follow_edges_in_floats
from grm_plugin.runtime.clock import Clock
from grm_validation import strategies
from support import BATTLE, KNOWN, ROOT, both_ways, extreme_equilibria

SEGMENT = [[[1, 5], [0, 0]], [[0, 0], [0, 0]]]


def points(profiles):
    return {tuple(map(tuple, unwrap_profile(each))) for each in profiles}


def listed(game):
    found = grm.all_equilibria(game)
    assert found.complete
    assert len(points(found)) == len(found)
    return points(found)


def tied_games(count, largest):
    random = np.random.default_rng(0)
    for _ in range(count):
        yield random.integers(
            random.choice([2, 3, 5, 30]), size=(2, *random.integers(1, largest, 2))
        )


# Compiled, floats guide the walk. Plain, it is exact throughout.
@both_ways
def test_against_gambit_on_games_with_ties():
    for game in tied_games(200, 6):
        peer = pygambit.nash.enummixed_solve(grm.to_gambit(game), rational=True)
        assert listed(game) == points(peer.equilibria)


@pytest.mark.skipif(
    not (shutil.which("lrsnash") or os.environ.get("GRM_NEEDS_LRSNASH")), reason="no lrsnash"
)
@both_ways
def test_against_lrsnash_on_games_with_ties(write):
    for game in tied_games(250, 9):
        text = "\n\n".join("\n".join(" ".join(map(str, row)) for row in own) for own in game)
        path = write("game.txt", f"{game.shape[1]} {game.shape[2]}\n\n{text}\n")
        printed = subprocess.run(
            ["lrsnash", path], capture_output=True, text=True, timeout=60
        ).stdout
        expected, columns = set(), []
        # Each strategy of the first player follows its partners.
        for player, *numbers in filter(None, map(str.split, printed.splitlines())):
            if player == "2":
                columns.append(tuple(map(Fraction, numbers[:-1])))
            elif player == "1":
                expected |= {(tuple(map(Fraction, numbers[:-1])), column) for column in columns}
                columns = []
        assert listed(game) == expected


@both_ways
def test_known_counts():
    for name in KNOWN:
        assert listed(KNOWN[name]["payoffs"]) == points(extreme_equilibria(name))
    assert len(listed([np.eye(10)] * 2)) == 1023
    stored = json.loads((ROOT / "tests/data/von_stengel.json").read_text())
    assert len(listed(stored["payoffs"])) == 75


@both_ways
def test_differences_that_floats_cannot_see():
    for game in tied_games(30, 6):
        nudged = game.astype(object) * 10**30 + np.random.default_rng(1).integers(
            3, size=game.shape
        )
        peer = pygambit.nash.enummixed_solve(grm.to_gambit(nudged * Fraction(1, 10**30)))
        assert listed(nudged) == points(peer.equilibria)


@pytest.mark.parametrize(("scale", "overflows"), [(1, False), (10**5, True)])
def test_machine_integers_settle_ties_as_exact_pivoting_does(scale, overflows, monkeypatch):
    settle, explored = VertexWalk._settle, []
    spy = lambda walk, basis, explore: explored.append(explore) or settle(walk, basis, explore)  # noqa: E731
    monkeypatch.setattr(VertexWalk, "_settle", spy)
    for game in np.random.default_rng(0).integers(1, 5, size=(8, 2, 8, 9)).astype(object) * scale:
        walks = [VertexWalk(*game, Clock(60)) for _ in range(2)]
        walks[1]._kernel, walks[1]._integers = follow_edges_in_floats, np.empty(0, np.int64)
        explored.clear()
        quick = list(walks[0])
        assert any(explored) == overflows
        slow = [each for each in walks[1] if any(partners(game[0], each, Clock(60)))]
        assert walks[0]._seen == walks[1]._seen
        assert {_face(game[0], each) for each in slow} <= {_face(game[0], each) for each in quick}
        assert any(each.levels is not None for each in quick) or overflows


def _face(own, vertex):
    """Return a vertex and its partners, as strategies."""
    scaled = lambda own: frozenset((j, Fraction(own[j], sum(own.values()))) for j in own)  # noqa: E731
    return scaled(vertex.weights), frozenset(map(scaled, partners(own, vertex, Clock(60))))


def test_a_face_with_more_bases_than_the_kernel_has_room_for_is_walked_exactly(monkeypatch):
    game = np.random.default_rng(2).integers(2, size=(2, 9, 9))
    whole = listed(game)
    monkeypatch.setattr(faces, "_MOST_BASES", 2)
    assert listed(game) == whole


@pytest.mark.parametrize("shape", [(5, 5), (12, 12), (200, 4), (3, 90)])
def test_a_generic_game_has_an_odd_number(shape):
    for seed in range(4):
        found = grm.all_equilibria(game := grm.random_game("covariance", shape, seed))
        assert (found.complete, len(found) % 2, len(found.components)) == (True, 1, len(found))
        assert min(grm.distance(each, grm.solve(game)) for each in found) < 1e-9


@given(strategies.degenerate_games() | strategies.forbidden_games(), st.data())
def test_relabelling_and_rescaling_change_nothing(game, data):
    rows, columns = (data.draw(st.permutations(range(size))) for size in game.shape)
    first, second = (own[np.ix_(rows, columns)].T for own in game.exact_payoffs)
    expected = {(tuple(y[j] for j in columns), tuple(x[i] for i in rows)) for x, y in listed(game)}
    assert listed([second * Fraction(3, 7) - 11, first + 5]) == expected


@given(strategies.degenerate_games())
def test_convex_sets_hold_equilibria_and_cannot_grow(game):
    found = grm.all_equilibria(game)
    assert {each for own in found.convex_sets for each in own} == set(found)

    def centre(members):
        return [sum(each.profile[i] for each in members) / len(members) for i in (0, 1)]

    for convex in found.convex_sets:
        assert grm.regret(game, centre(convex)) == 0
        assert sum(set(convex) <= set(component) for component in found.components) == 1
        for outsider in set(found) - set(convex):
            swaps = [(outsider, each)[::turn] for each in convex for turn in (1, -1)]
            assert any(grm.regret(game, [a.profile[0], b.profile[1]]) for a, b in swaps)


def test_a_segment_is_said_to_be_one(cli, write):
    found = grm.all_equilibria(SEGMENT)
    assert [[each.payoffs[0] for each in own] for own in found.components] == [[1, 5]]
    assert all(each.in_continuum for each in [*found, *grm.equilibria(SEGMENT)])
    path = write(
        "game.json", json.dumps({"payoffs": SEGMENT, "strategies": [["up", "down"], ["l", "r"]]})
    )
    out = cli("solve", path, "--all")[1]
    assert all(
        text in out for text in ("complete", "Component 1: a continuum", "mixture of 1, 2", "up")
    )
    assert "continuum" in cli("solve", path, "--many")[1]
    document = json.loads(cli("solve", path, "--all", "--json")[1])
    assert (document["complete"], document["components"]) == (True, [[0, 1]])


@pytest.mark.usefixtures("ticking_clock")
def test_cut_short_by_time_or_memory():
    game = grm.random_game("uniform", (40, 40))
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        found = grm.all_equilibria(game, timeout=0.5)
    assert not found.complete
    assert {grm.regret(game, each) for each in found} == {0}
    grm.set_limits(max_record_bytes=100_000)
    with pytest.warns(grm.ConvergenceWarning, match="max_record_bytes"):
        assert not grm.all_equilibria(game, timeout=None).complete


def test_more_players_get_every_pure_equilibrium():
    games = [grm.to_gambit(grm.random_game("degenerate", (2, 3, 2), seed)) for seed in range(8)]
    for peer in [pygambit.catalog.load("journals/ijgt/nau2004/sec5"), *games]:
        found = grm.all_equilibria(peer)
        assert points(pygambit.nash.enumpure_solve(peer).equilibria) <= points(found)
        assert max(grm.regret(peer, each) for each in found) <= 1e-9


def test_more_players_are_complete_when_only_two_have_a_choice():
    table = np.zeros((3, 2, 2, 2))
    table[1, :, 1], table[::2, :, 1] = 1, BATTLE.payoffs
    assert len(listed(table)) == 3
    assert listed([np.array([1, 3, 3])]) == {((0, 1, 0),), ((0, 0, 1),)}


def test_the_nashpy_entry_point():
    found = list(grm.geometrical_regret_matching(grm.to_nashpy(BATTLE), all=True))
    assert [(row.dtype, row[0]) for row, _ in found] == [(float, 1), (float, 0), (float, 0.6)]


def test_a_point_that_is_almost_a_pure_equilibrium_is_not_listed_beside_it():
    game = grm.Game(
        [[[0, 0], [1, -1]], [[1, 0], [0, -1]]],
        [[[-1, 0], [0, -2]], [[0, -2], [0, 0]]],
        [[[0, 0], [0, 2]], [[0, 1], [0, 0]]],
    )
    corner = [[0, 1]] * 3
    assert sum(grm.distance(each, corner) < 1e-3 for each in grm.all_equilibria(game)) == 1
