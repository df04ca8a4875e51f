import json

import grm_plugin as grm
from support import BATTLE, volunteers

QUANTECON = "quantecon.polym_lcp_solver"


def found_by(report):
    return {run.name: len(run.equilibria) for run in report.references if not run.findings}


def test_a_small_network_gets_quantecon_and_its_tables_references():
    report = grm.cross_check(grm.NetworkGame({(0, 1): BATTLE}))
    assert report.ok
    assert found_by(report).items() >= {QUANTECON: 1, "gambit.enummixed": 3}.items()
    assert len(report.complete_list) == 3


def test_a_large_network_gets_quantecon_alone_and_says_why():
    game = grm.random_game("polymatrix", [3] * 20, rho=-1)
    report = grm.cross_check(game, {"ours": grm.solve, "wrong": grm.random_profile(game)})
    assert [each.verdict for each in report.candidates] == [
        "matches a reference",
        "not an equilibrium",
    ]
    assert found_by(report) == {QUANTECON: 1}
    assert "whole table" in report.left_out["gambit.logit"]
    assert "20 players with 3 strategies" in str(report)
    assert not json.loads(json.dumps(report.to_dict()))["ok"]


def test_quantecon_is_left_out_where_it_does_not_serve():
    def reason(game, **options):
        return grm.cross_check(game, grm.solve, **options).left_out.get(QUANTECON, "")

    assert "in pairs" in reason(grm.random_game("triples", [2] * 30))
    assert "in pairs" in reason(BATTLE, references=[QUANTECON])
    assert "too slow" in reason(grm.random_game("torus", [3] * 100))
    assert reason(BATTLE, references=[]) == ""


def test_symmetric_games_small_and_large():
    assert found_by(grm.cross_check(volunteers(3), references="gambit.enumpure")) == {
        "gambit.enumpure": 3
    }
    report = grm.cross_check(volunteers(2000))
    assert (report.ok, report.references) == (True, ())
