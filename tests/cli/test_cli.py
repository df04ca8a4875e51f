import io
import json
import os
import pty
import subprocess
import sys
import termios

import pytest

import grm_plugin as grm
from support import hard_game, volunteers


def test_solve_prints_labels_payoffs_and_regret(cli):
    status, out, _ = cli("solve", "example:penalty-kick", "--exact")
    assert status == 0
    assert all(word in out for word in ("Keeper", "centre", "7/43", "3385/43", "regret 0"))


def test_json_from_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"3 0\n1 2\n")))
    status, out, _ = cli("solve", "-", "--json")
    document = json.loads(out)
    assert (status, document["converged"]) == (0, True)
    assert grm.distance(document["profile"], [[0.25, 0.75], [0.5, 0.5]]) < 1e-12
    assert "zero-sum" in document["notes"][0]


def test_two_files(cli, write):
    files = write("a.txt", "3 0\n0 2"), write("b.txt", "2 0\n0 3")
    assert "found: 3" in cli("solve", *files, "--many")[1]
    assert "zero-sum" in cli("solve", files[0])[1]
    assert cli("check", "--pair", *files, "--references", "none")[1].count("OK") == 1


def test_not_converged_is_status_1_with_progress_on_a_terminal(tmp_path):
    grm.save(hard_game(), tmp_path / "hard.json")
    screen, terminal = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "grm_plugin",
        "solve",
        tmp_path / "hard.json",
        "--timeout",
        "2",
    ]
    termios.tcsetwinsize(terminal, (24, 80))
    result = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=terminal, text=True, timeout=300
    )
    shown = os.read(screen, 10**5).decode()
    os.close(screen)
    os.close(terminal)
    assert result.returncode == 1
    assert "NOT CONVERGED" in result.stdout
    assert "best regret" in shown


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ("solve missing.nfg", "No such file"),
        ("solve .", "directory"),
        ("solve penalty-kick", "write example:penalty-kick"),
        ("solve example:nope", "penalty-kick"),
        ("solve example:volunteers --select perfect", "two players"),
        ("solve example:volunteers --max-cells 5", "--max-cells"),
        ("solve example:volunteers --tol -1", "tol must be positive"),
        ("check", "--family"),
        ("check --family uniform", "--size"),
        ("check --family covariance --size 2x2x2 --rho -0.9", "no covariance game"),
        ("check example:volunteers --references nope", "unknown reference"),
        ("check example:volunteers --solver no:such", "cannot import"),
        ("plot example:volunteers -o game.nfg", ".png"),
    ],
)
def test_bad_input_is_status_2(args, message, cli):
    status, out, err = cli(*args.split())
    assert (status, out) == (2, "")
    assert message in err


def test_check_statuses(cli, write):
    game = ("check", "example:penalty-kick", "--references", "gambit.lcp")
    saved = write("right.json", cli("solve", "example:penalty-kick", "--json", "--exact")[1])
    assert cli(*game, "--profile", saved)[0] == 0
    status, out, _ = cli(*game, "--profile", write("wrong.json", "[[1,0,0],[1,0,0]]"))
    assert status == 1
    assert "Kicker gains 30 by switching to strategy right" in out
    assert cli(*game, "--solver", "grm_plugin:random_profile")[0] == 1
    status, out, _ = cli("check", "missing.csv", *game[1:], "--json")
    assert (status, json.loads(out)["ok"]) == (2, True)


def test_check_a_family(cli):
    status, out, _ = cli(
        "check", "--family", "degenerate", "--size", 3, 2, "--count", 3, "--json", "--timeout", 1
    )
    document = json.loads(out)
    assert (status, document["shape"]) == (0, [3, 2])
    assert [score["name"] for score in document["scores"]][:3] == [
        "raw GRM",
        "solve",
        "nashpy.lemke_howson",
    ]


def test_plot_does_not_replace_a_file_unasked(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("plot", "example:penalty-kick")[0] == 0
    assert (tmp_path / "penalty-kick.png").read_bytes().startswith(b"\x89PNG")
    assert cli("plot", "example:penalty-kick")[0] == 2


def test_the_command_takes_many_players(cli, tmp_path):
    grm.save(volunteers(500), crowd := tmp_path / "crowd.json")
    grm.save(grm.random_game("first-price", [12, 12]), auction := tmp_path / "auction.json")
    status, out, _ = cli("solve", crowd)
    assert (status, "each of 500" in out, out.count("help")) == (0, True, 1)
    assert "Player 2, type 12" in cli("solve", auction)[1]
    assert "found: 1." in cli("solve", crowd, "--many")[1]
    (answer := tmp_path / "answer.json").write_text(cli("solve", auction, "--json")[1])
    assert cli("check", auction, "--profile", answer)[0] == 0
    status, _, err = cli("solve", auction, "--all")
    assert (status, "whole table" in err) == (2, True)


def test_a_family_of_many_players(cli):
    family = "check", "--family", "torus", "--count", 2, "--references", "none", "--players", 16
    status, out, _ = cli(*family, "--size", 2)
    assert (status, "torus (rho -0.5) games of 16 players with 2 strategies" in out) == (0, True)
    assert "one number" in cli(*family, "--size", "2x3")[2]
