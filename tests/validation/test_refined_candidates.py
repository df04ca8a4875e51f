import json

import pytest

import grm_plugin as grm
from grm_validation import cross_check
from support import BATTLE


def test_cross_check_names_the_equilibrium_next_to_an_approximate_one():
    given = {"close": [[0.6002, 0.3998], [0.4, 0.6]], "wrong": [[1, 0], [0, 1]]}
    report = grm.cross_check(BATTLE, given, references=[])
    close, wrong = report.candidates
    assert close.refined.distance == pytest.approx(0.0002 * 2**0.5)
    assert wrong.refined is None
    assert "next to close, at distance 0.00028, is ([0.6, 0.4], [0.4, 0.6])" in str(report)
    stored = json.loads(json.dumps(report.to_dict()))["candidates"][0]["refined"]
    assert stored["profile"][0] == pytest.approx([0.6, 0.4])
    tree = grm.example("kuhn-poker")
    rough = [[mixed.round(3) for mixed in own] for own in grm.solve_tree(tree).behavior]
    assert grm.cross_check(tree, rough, references=[]).candidates[0].refined.distance < 0.01


def test_the_judge_checks_what_a_refiner_gives():
    close = [[0.6002, 0.3998], [0.4, 0.6]]
    report = cross_check(BATTLE, close, references=[], refiner=lambda *_: close)
    assert report.candidates[0].refined is None
    assert "no equilibrium was found next to it" in str(report)
