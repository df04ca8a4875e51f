import json
import math
import os
import pickle
import subprocess
import sys
import threading
from functools import partial

import nbformat
import numpy as np
import planted
import pytest
from nbclient import NotebookClient
from quantecon import game_theory

import grm_plugin as grm
import grm_validation
from support import TRAP, run_python

WITHOUT_US = "import runpy, sys; sys.modules.update(grm_plugin=None, grm_adapters=None); "
# Where the worker is not the subject, starting it again and again only takes time.
audit_here = partial(grm.audit, isolate=False)


def laws(found):
    return [each.law for each in found.failures]


def run_script(script, folder, prelude=WITHOUT_US):
    (folder / "bug.py").write_text(script)
    code = prelude + "runpy.run_path('bug.py', run_name='__main__')"
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=folder)


@pytest.mark.parametrize(
    ("solver", "finds", "broken"),
    [
        (planted.rounded, "one", ["returns profiles", "returns equilibria"]),
        (planted.single_precision, "one", ["returns equilibria"]),
        (planted.fixed_threshold, "all", ["returns equilibria", "follows a rescaling"]),
        (planted.equal_supports, "all", ["finds something", "misses none"]),
        (planted.shifts_in_place, "one", ["leaves its input unchanged"]),
        (planted.pure_only, "one", ["finds something"]),
        (planted.repeats_the_mixed, "all", ["repeats none"]),
        (planted.drops_the_second, "all", ["misses none", "follows a relabelling"]),
    ],
)
def test_a_planted_fault_is_caught_small_and_reproduced(solver, finds, broken, tmp_path):
    found = audit_here(solver, finds, "arrays", examples=39)
    assert (found.ok, laws(found)) == (False, broken)
    for failure in found.failures:
        assert math.prod(failure.game.shape) <= 9
        assert failure.complete
        assert len(failure.equilibria) == len(planted.sound(*failure.game.payoffs))
        assert "AssertionError" in run_script(failure.script, tmp_path).stderr
        mended = failure.script.replace("given_apart(solver),", "given_apart(sound),")
        assert run_script(mended, tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("solver", "finds", "only", "cells"),
    [
        (planted.wrong_if_symmetric, "one", (), 4),
        (planted.wrong_if_skew, "one", (), 4),
        (planted.wrong_if_constant_sum, "one", (), 2),
        (planted.wrong_on_win_rates, "one", (), 4),
        (planted.best_diagonal_if_common, "one", (), 2),
        (planted.only_symmetric, "all", (), 4),
        (planted.one_a_support, "all", (), 6),
        (planted.merges_at_two_decimals, "all", ("nondegenerate", "moderate"), 4),
    ],
)
def test_a_fault_that_needs_a_special_game_is_caught_small(solver, finds, only, cells):
    failure = audit_here(solver, finds, "arrays", examples=60, only=only).failures[0]
    assert failure.law == {"one": "returns equilibria", "all": "misses none"}[finds]
    assert math.prod(failure.game.shape) <= cells
    assert "keeps state" not in failure.detail


@pytest.mark.parametrize(
    ("solver", "law"),
    [
        (planted.remembers_by_shape, "returns equilibria"),
        (planted.hangs_on_the_fifth_call, "ends in time"),
    ],
)
def test_a_failure_that_needs_earlier_calls_is_put_down_to_state(solver, law):
    (failure,) = grm.audit(solver, takes="arrays", examples=12, solver_timeout=1).failures
    assert failure.law == law
    assert "did not recur in a fresh process, so the solver keeps state" in failure.detail


def test_a_hang_is_stopped_and_the_audit_goes_on(tmp_path):
    found = grm.audit(planted.hangs_on_ties, takes="arrays", examples=24, solver_timeout=1)
    (failure,) = found.failures
    assert (failure.law, failure.detail) == ("ends in time", "no end within 1 s")
    assert (math.prod(failure.game.shape), np.any(failure.game.payoffs)) == (2, False)
    assert 10 < found.checked["returns equilibria"] < 24
    assert " in solver" in run_script(failure.script, tmp_path).stderr


def test_a_crash_hides_no_other_fault(tmp_path):
    def solver(A, B):
        return os._exit(7) if A.shape[0] < A.shape[1] else planted.clipped(A, B)

    found = grm.audit(solver, takes="arrays", examples=24)
    assert laws(found) == ["raises nothing", "returns equilibria"]
    assert found.failures[0].detail == "its process died with status 7"
    assert found.failures[0].game == grm.Game([[0, 0]], [[0, 0]])


def test_a_solver_that_never_ends_is_given_up():
    found = grm.audit(lambda game: threading.Event().wait(), solver_timeout=0.1)
    assert (laws(found), found.failures[0].game.shape) == (["ends in time"], (1, 1))
    assert found.notes[0].endswith("same kind: 197 games.")
    assert found.to_frame().verdict.tolist() == ["BROKEN"] + ["not checked"] * 5


def test_one_slow_call_is_a_note(tmp_path):
    def solver(game):
        if not (tmp_path / "compiled").exists():
            (tmp_path / "compiled").touch()
            threading.Event().wait()
        return grm.solve(game)

    found = grm.audit(solver, examples=2, solver_timeout=3)
    assert found.ok
    assert "not when it was repeated" in found.notes[0]


@pytest.mark.parametrize(
    ("solver", "finds", "players", "examples"),
    [
        (grm.solve, "one", 2, 200),
        (grm.solve, "one", 1, 30),
        (grm.solve, "one", 3, 100),
        (grm.solve, "one", 8, 16),
        (grm.all_equilibria, "all", 2, 200),
        (grm.all_equilibria, "all", 3, 16),
    ],
)
def test_our_own_solvers_pass(solver, finds, players, examples):
    found = grm.audit(solver, finds, players=players, examples=examples)
    found.assert_ok()
    assert found.checked["returns equilibria"] == examples
    assert players != 2 or min(found.checked.values()) > 190


def test_an_audit_says_where_the_solver_ran(monkeypatch):
    def solver(game):
        return getattr(np, "patched", grm.solve)(game)

    monkeypatch.setattr(np, "patched", guesses, raising=False)
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    apart, here = (grm.audit(solver, examples=4, isolate=each) for each in (None, False))
    assert (apart.ok, apart.to_dict()["isolated"], "worker process" in str(apart)) == (True,) * 3
    assert (here.ok, here.to_dict()["isolated"], "worker process" in str(here)) == (False,) * 3
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


def test_a_hang_in_the_callers_process_is_stopped():
    found = grm.audit(planted.hangs_on_ties, "one", "arrays", 2, 8, 0, 0.5, isolate=False)
    assert laws(found) == ["ends in time"]


def test_our_compiling_is_not_the_solvers_time(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("GRM_COMPILE", "always")

    def solver(game):
        grm.iterate(game, iterations=10)

    found = grm.audit(solver, examples=1, solver_timeout=1)
    assert (laws(found), found.notes) == (["finds something"], ())
    assert list(tmp_path.rglob("*.nbi"))


def test_an_independent_exact_solver_passes():
    assert audit_here(planted.sound, "all", "arrays", examples=60)


def test_options_keep_to_what_a_solver_claims():
    audit = partial(audit_here, takes="arrays", examples=40)
    assert audit(planted.equal_supports, "all", only="nondegenerate")
    assert audit(planted.clipped, only="nonnegative")
    assert audit(planted.single_precision, only=["whole", "moderate"])
    assert audit(lambda A, B: planted.sound(A, -A), only="zero-sum")
    assert audit(planted.rounded, only="moderate", tol=0.02).checked["returns equilibria"] == 40


def test_shrinking_keeps_to_the_claims():
    only = ["zero-sum", "nontrivial", "nondegenerate"]
    (failure,) = audit_here(planted.clipped, takes="arrays", examples=20, only=only).failures
    assert failure.game.shape == (2, 2)
    assert not np.sum(failure.game.payoffs, axis=0).any()
    assert not planted.has_ties(*failure.game.payoffs)


def test_a_list_of_three_players_must_have_the_mixed_equilibria():
    def without_the_last_mixed(game):
        found = grm.all_equilibria(game)
        return found[:-1] if len(found) > 1 and found[-1].index == -1 else found

    (failure,) = audit_here(
        without_the_last_mixed, "all", players=3, examples=16, only="nondegenerate"
    ).failures
    assert (failure.law, failure.game.shape.count(2) >= 2) == ("misses none", True)


def test_three_players(tmp_path):
    def first_choices(payoffs):
        return [[np.eye(size)[0] for size in payoffs[0].shape]] * 2

    found = grm.audit(first_choices, "all", "arrays", players=3, examples=16)
    assert laws(found) == ["returns equilibria", "misses none", "repeats none"]
    assert found.checked["follows a rescaling"] == 0
    for failure in found.failures:
        assert math.prod(failure.game.shape) <= 2
        assert failure.complete
        grm.assert_equilibrium(failure.game, failure.equilibria[0])
        assert "AssertionError" in run_script(failure.script, tmp_path).stderr


@pytest.mark.parametrize(
    ("solver", "takes", "law", "error"),
    [
        (lambda game: game.vertex_enumeration(), "nashpy", "raises nothing", "Error"),
        (game_theory.support_enumeration, "quantecon", "misses none", "listed 0 times"),
    ],
)
def test_a_peers_failure_is_reproduced(solver, takes, law, error, tmp_path):
    found = audit_here(solver, "all", takes, examples=16, only="moderate", solver_timeout=60)
    script = found.failures[laws(found).index(law)].script
    last_line = run_script(script, tmp_path).stderr.splitlines()[-1]
    assert error in last_line
    assert "ModuleNotFound" not in last_line


def test_a_script_takes_our_game_only_if_the_solver_needs_it(tmp_path):
    plain = grm.audit(lambda game: [np.eye(n)[0] for n in game.shape], examples=4).failures[0]
    assert "gains" in run_script(plain.script, tmp_path).stderr
    needy = grm.audit(lambda g: [np.eye(len(s))[0] for s in g.strategies], examples=4).failures[0]
    assert "gains" in run_script(needy.script, tmp_path, "import runpy; ").stderr


def test_a_solver_with_no_source_is_pickled_into_its_script(tmp_path):
    found = grm.audit(eval("lambda A, B: None"), takes="arrays", examples=2)
    assert "every game has an" in run_script(found.failures[0].script, tmp_path).stderr


@pytest.mark.parametrize(
    ("solver", "law", "detail"),
    [
        (lambda _: 42, "returns profiles", "cannot be read"),
        (lambda _: iter(int, 1), "returns profiles", "more than 10,000"),
        (lambda g: [[math.nan] * n for n in g.shape], "returns profiles", "NaN"),
        (lambda g: [[1j] * n for n in g.shape], "returns profiles", "not a list of real"),
        (lambda _: (1 / 0 for _ in "a"), "raises nothing", "ZeroDivisionError"),
        (lambda _: sys.exit(object()), "raises nothing", "SystemExit: <object object>"),
    ],
)
def test_odd_answers(solver, law, detail):
    (failure,) = audit_here(solver, examples=2).failures
    assert (failure.law, failure.game.shape) == (law, (1, 1))
    assert detail in failure.detail


def guesses(game):
    return [np.random.dirichlet([1] * size) for size in game.shape]  # noqa: NPY002


def test_the_same_seed_gives_the_same_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, again = (audit_here(guesses, examples=8, seed=5) for _ in range(2))
    assert first.to_dict() == again.to_dict() == json.loads(json.dumps(first.to_dict()))
    assert str(pickle.loads(pickle.dumps(first))) == str(first)
    assert list(tmp_path.iterdir()) == []
    gain = first.failures[0].detail.split("gains ")[1].split()[0]
    assert f"gains {gain}" in run_script(first.failures[0].script, tmp_path).stderr


def test_the_report_fails_a_test_and_its_text_stays_text():
    def solver(game):
        raise ValueError(TRAP + "import os")

    found = grm.audit(solver, examples=2)
    with pytest.raises(
        AssertionError, match=r"(?s)FAILED: solver broke 1 .*raises nothing +BROKEN"
    ):
        found.assert_ok()
    assert not found
    assert "<script>" not in found._repr_html_()
    assert not set("\x1b\r") & set(str(found) + found.failures[0].script)


def test_the_judge_does_not_trust_the_list_that_it_is_handed():
    found = grm_validation.audit(
        grm.all_equilibria,
        "all",
        examples=4,
        complete_list=lambda game: [grm.random_profile(game)],
        one_equilibrium=grm.solve,
    )
    assert (found.ok, found.checked["follows a relabelling"]) == (True, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solver": "solve"}, "solver must be a function"),
        ({"solver": planted.sound}, "takes='arrays'"),
        ({"solver": planted.rounded, "takes": "arrays", "players": 3}, "3 players"),
        ({"solver": partial(grm.solve, seed=threading.Lock())}, "cannot be sent"),
        ({"finds": "some"}, "choose from one, all"),
        ({"takes": "numpy"}, "choose from game, nashpy"),
        ({"takes": "nashpy", "players": 3}, "two players"),
        ({"only": "symmetric"}, "choose from zero-sum"),
        ({"only": ["zero-sum", "nonnegative"]}, "leave one"),
        ({"examples": 0}, "at least 1"),
        ({"players": 1000}, "max_players"),
        ({"solver_timeout": -1}, "solver_timeout"),
        ({"tol": 2}, "every profile"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        grm.audit(**{"solver": grm.solve} | arguments)


def test_a_module_that_audits_while_it_is_imported(write):
    text = "import grm_plugin\ndef f(game): pass\nprint(grm_plugin.audit(f, examples=2).ok)"
    assert run_python("import eager", cwd=write("eager.py", text).parent) == "False\n"


def test_functions_typed_in_a_notebook(tmp_path):
    cells = [
        "import numpy as np, grm_plugin as grm\ndef uniform(n):\n    return np.ones(n) / n",
        "found = grm.audit(lambda game: [uniform(n) for n in game.shape], examples=4)\nfound",
        "print(found.failures[0].script)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=120).execute()
    assert "BROKEN</td>" in notebook.cells[1].outputs[-1].data["text/html"]
    script = "".join(each.text for each in notebook.cells[2].outputs)
    assert "def uniform(n):" in script
    assert "gains" in run_script(script, tmp_path).stderr


def test_the_command(cli):
    assert cli("audit", "grm_plugin:solve", "--examples", 4, "--only", "whole,square")[0] == 0
    arguments = "audit", "planted:swaps_the_players", "--takes", "arrays", "--examples", 4
    status, printed, _ = cli(*arguments, "--scripts")
    assert (status, printed.startswith("FAILED"), "def solver(A, B)" in printed) == (1, True, True)
    status, printed, _ = cli(*arguments, "--json")
    assert (status, json.loads(printed)["failures"][0]["law"]) == (1, "returns profiles")
    assert cli("audit", "planted:nothing")[0] == 2
