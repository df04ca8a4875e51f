import json

import pytest

import grm_plugin as grm
from support import CHICKEN

CORRELATED = "--concept", "correlated"


@pytest.fixture
def chicken(tmp_path):
    grm.save(CHICKEN, path := tmp_path / "chicken.json")
    return path


def test_check_reads_what_solve_prints(cli, chicken, write):
    status, out, _ = cli("solve", chicken, *CORRELATED, "--weights=-1,-1", "--exact", "--json")
    document = json.loads(out)
    assert (status, document["version"], document["concept"]) == (0, 1, "correlated")
    assert document["exact_joint"] == [["0", "2/5"], ["2/5", "1/5"]]
    status, out, _ = cli("check", chicken, *CORRELATED, "--profile", write("answer.json", out))
    assert status == 0
    assert "OK: the candidate is a correlated equilibrium" in out


def test_check_fails_a_wrong_joint(cli, chicken, write):
    joint = write("joint.json", "[[1, 0], [0, 0]]")
    status, out, _ = cli("check", chicken, *CORRELATED, "--profile", joint)
    assert status == 1
    assert "told to play swerve, Ann gains 1" in out


def test_solve_selects_among_the_coarse_ones(cli, chicken):
    status, out, _ = cli("solve", chicken, "--concept", "coarse-correlated", "--select", "max-gini")
    assert status == 0
    assert out.startswith("Coarse correlated equilibrium")
    assert f"{9 / 34:.10f}" in out


def test_check_judges_our_own_answer_in_a_trees_table(cli):
    status, out, _ = cli("check", "example:beer-quiche", *CORRELATED, "--json")
    (candidate,) = json.loads(out)["candidates"]
    assert (status, candidate["name"]) == (0, "correlated (linear-programming)")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--select", "max-gini"], "need --concept"),
        (["--weights", "1,2"], "need --concept"),
        ([*CORRELATED, "--all"], "are for Nash equilibria"),
        ([*CORRELATED, "--weights", "a,b"], "2 finite numbers"),
    ],
)
def test_options_that_do_not_go_together(cli, chicken, options, cause):
    status, _, error = cli("solve", chicken, *options)
    assert status == 2
    assert cause in error
