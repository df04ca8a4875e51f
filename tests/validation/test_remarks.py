import json

import numpy as np
import pytest

import grm_plugin as grm
from support import TRAP, auditing

PARDONING = [[[0, 1], [0, 1]], [[0.3, 0.7]]]
# An even mixture of the first two rows dominates the third, and neither does alone.
ROWS = np.array([[2, 0, 1], [0, 2, 1], [1, 1, 0]])


def notes(game, profile, **options):
    return grm.cross_check(game, profile, references=[], **options).candidates[0].notes


def test_an_action_that_no_belief_justifies_is_noted_and_passes():
    report = grm.cross_check(auditing(), PARDONING, references=[])
    note = (
        "at information set 1 (confession), Auditor gives probability 0.3 to pardon, which is "
        "dominated: it is worse than fine under every belief"
    )
    assert (report.ok, report.candidates[0].notes) == (True, (note,))
    assert f"Note on profile: {note}." in str(report)
    assert json.loads(json.dumps(report.to_dict()))["candidates"][0]["notes"] == [note]


def test_gambits_behaviour_is_noted_though_it_is_judged_in_the_table():
    peer = grm.to_gambit(auditing(), as_tree=True)
    report = grm.cross_check(peer, peer.mixed_behavior_profile(PARDONING), references=[])
    assert isinstance(report.game, grm.Game)
    assert "under every belief" in report.candidates[0].notes[0]


def test_an_action_that_some_belief_justifies_is_not():
    assert not notes(auditing(fine=3), PARDONING)
    assert not notes(auditing(), [PARDONING[0], [[1e-12, 1]]])
    beer = [[1, 0], [1, 0]]
    assert not notes(grm.example("beer-quiche"), [beer, [[0, 1], [1, 0]]])


def test_many_notes_are_cut_short():
    report = grm.cross_check(auditing(5), [[[0.5, 0.5]] * 10, [[0, 1]]], references=[])
    assert (str(report).count("Note on"), report.to_string().count("Note on")) == (3, 10)
    assert "3 of 10 notes" in str(report)


@pytest.mark.parametrize("rows", [ROWS, ROWS / 10 + 0.2, ROWS * 1e-200, ROWS + 10**12])
@pytest.mark.parametrize("player", [0, 1])
def test_the_mixture_that_dominates_is_shown(rows, player):
    arrays, profile = [rows, np.zeros((3, 3))], [[0, 0, 1], [0.5, 0.5, 0]]
    if player:
        arrays, profile = [own.T for own in arrays[::-1]], profile[::-1]
    report = grm.cross_check(grm.Game(*arrays), profile, references=[])
    (note,) = report.candidates[0].notes
    assert report.ok
    assert f"Player {player + 1} is weakly dominated by the mixture of 1 (0.5), 2 (0.5):" in note


@pytest.mark.parametrize(
    ("rows", "own", "by"),
    [
        ([[1, 1], [3, 0], [0, 3]], [1, 0, 0], "the mixture of 2 (0.5), 3 (0.5)"),
        # The second row dominates too, but only weakly.
        ([[1, 1], [9, 1], [2, 2]], [1, 0, 0], "strategy 3"),
        ([[1, 1], [3, 1], [0, 3]], [1, 0, 0], "the mixture of 2 (0.6), 3 (0.4)"),
        ([[3, 0], [0, 3], [2, 2]], [0.5, 0.5, 0], "strategy 3"),
        ([[1, 1], [3, 0], [0, 3], [-1e12, 4]], [1, 0, 0, 0], "the mixture of 2 ("),
    ],
)
def test_strict_dominance_is_called_strict(rows, own, by):
    (note,) = notes(grm.Game(rows, np.zeros_like(rows)), [own, [0.5, 0.5]])
    assert f"is strictly dominated by {by}" in note
    assert note.endswith(": that always earns more")


def test_a_mixture_of_undominated_strategies_may_be_dominated():
    game = grm.Game([[2, 0], [0, 2], [1.5, 1]], np.zeros((3, 2)))
    assert not any(notes(game, [row, [0.5, 0.5]]) for row in np.eye(3))
    (note,) = notes(game, [[0.5, 0.5, 0], [0.5, 0.5]])
    assert "strictly dominated by the mixture of 2 (0.2), 3 (0.8)" in note


def test_huge_payoffs_hide_no_dominance():
    rows = np.vstack([np.column_stack([ROWS, [-1e12] * 3]), [-1e12] * 4])
    (note,) = notes(grm.Game(rows, np.zeros((4, 4))), [[0, 0, 1, 0], [0.5, 0.5, 0, 0]])
    assert "1 (0.5), 2 (0.5)" in note


def test_rounding_is_no_dominance():
    assert not notes(grm.Game([[0.1 + 0.2, 1], [0.3, 1]], np.zeros((2, 2))), [[0, 1], [0, 1]])


def test_a_label_stays_text():
    game = grm.Game([[1, 1], [1, 0]], np.zeros((2, 2)), strategies=[[TRAP, "b"], ["c", "d"]])
    report = grm.cross_check(game, [[0, 1], [1, 0]], references=[])
    assert f"dominated by strategy {TRAP}" in report.candidates[0].notes[0]
    assert "<script>" not in report._repr_html_()
    assert "\x1b" not in str(report)


def test_a_search_that_runs_out_of_time_says_so():
    game, profile = grm.Game(ROWS, np.zeros((3, 3))), [[0, 0, 1], [0.5, 0.5, 0]]
    report = grm.cross_check(game, profile, references=[], timeout=1e-9)
    assert report.ok
    assert "raise timeout" in report.left_out["the search for dominated strategies"]
