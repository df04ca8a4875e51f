import ctypes
import decimal
import functools
import itertools
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import nashpy
import numpy as np
import planted
import psutil
import pygambit
import pytest
from quantecon import game_theory

import grm_plugin as grm
from support import BATTLE, run_python

PURE, WRONG = ((1, 0), (1, 0)), ((1, 0), (0, 1))
calls = 0


def check(solver, game=BATTLE, seconds=30, **options):
    return grm.cross_check(game, solver, references=[], solver_timeout=seconds, **options)


def detail(*arguments, **options):
    return check(*arguments, **options).candidates[0].detail


def survey(solver, **options):
    return grm.check_family("uniform", (2, 2), 2, {"it": solver}, references=[], **options)


def spins(game):
    while True:
        pass


def holds_the_gil(game):
    return sum(itertools.repeat(1))


def counts(game):
    global calls
    calls += 1
    return PURE


@pytest.mark.parametrize("convert", [grm.as_game, grm.to_nashpy, grm.to_gambit])
def test_a_hang_in_compiled_code_is_stopped(convert):
    assert detail(holds_the_gil, convert(BATTLE), 0.2) == "no answer within 0.2 s"


@pytest.mark.parametrize("solver", [lambda _: os._exit(3), lambda _: ctypes.string_at(0)])
def test_a_crash_is_a_verdict(solver):
    assert "the solver crashed: its process died" in detail(solver)
    assert survey(solver).scores[0].hung_or_crashed == 2


def test_a_solver_with_state_or_a_borrowed_name_is_contained_too():
    seen = []

    @functools.wraps(grm.solve)
    def crashes(game):
        seen.append(game)
        os._exit(3)

    assert "in a worker process" in str(report := check(crashes))
    assert (report.ok, seen) == (False, [])


def test_a_program_that_a_hung_solver_started_is_stopped_too(tmp_path):
    def waits(game):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        (tmp_path / "pid").write_text(str(child.pid))
        child.wait()

    assert detail(waits, seconds=2) == "no answer within 2 s"
    time.sleep(0.5)
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("hang", [spins, lambda _: time.sleep(600)])
def test_a_hang_in_the_callers_process_alone_is_stopped(hang):
    here, handler = os.getpid(), signal.getsignal(signal.SIGURG)
    for solver, isolate in (lambda g: os.getpid() == here and hang(g), None), (hang, False):
        report = check(solver, seconds=0.5, isolate=isolate)
        assert report.candidates[0].detail == "no answer within 0.5 s"
        assert "worker" not in str(report)
    assert signal.getsignal(signal.SIGURG) == handler


def test_a_solver_that_cannot_be_sent_does_not_spin_on():
    threads, lock = [], threading.Lock()

    def solver(game):
        with lock:
            threads.append(threading.current_thread())
            spins(game)

    assert detail(solver, seconds=0.2) == "no answer within 0.2 s"
    threads[0].join(60)
    assert not threads[0].is_alive()
    with pytest.raises(TypeError, match=r"cannot be sent .* isolate=False"):
        check(solver, isolate=True)


def test_a_solver_that_waits_for_ever_fails():
    release = threading.Event()
    assert detail(lambda _: release.wait(), seconds=0.1) == "no answer within 0.1 s"
    release.set()


@pytest.mark.parametrize(("patched", "original"), [(WRONG, PURE), (PURE, WRONG)])
def test_the_answer_judged_is_the_one_that_the_caller_would_get(patched, original):
    def solver(game):
        return getattr(np, "patched", original)

    with mock.patch("numpy.patched", patched, create=True):
        verdicts = [check(solver, isolate=each).ok for each in (None, False, True)]
    assert verdicts == [patched == PURE, patched == PURE, original == PURE]


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(1)])
def test_a_survey_judges_what_the_caller_would_get(executor):
    def solver(game):
        return game.support_enumeration()

    options = {"takes": "nashpy", "executor": executor}
    assert survey(solver, **options)
    with mock.patch.object(nashpy.Game, "support_enumeration", return_value=[[0.5, 0.5]] * 2):
        assert not survey(solver, **options)
        assert "in a worker process" in str(isolated := survey(solver, isolate=True, **options))
        assert isolated


@pytest.mark.parametrize("isolate", [None, False])
def test_a_solver_has_the_settings_of_its_callers_thread(isolate):
    settings = threading.local()

    def solver(game):
        signal.signal(signal.SIGALRM, signal.getsignal(signal.SIGALRM))
        raise ValueError(getattr(settings, "name", None), decimal.getcontext().prec)

    settings.name = "mine"
    with decimal.localcontext(prec=3):
        assert "('mine', 3)" in detail(solver, isolate=isolate)
        assert "('mine', 3)" in survey(solver, isolate=isolate).scores[0].first_failure


@pytest.mark.parametrize("isolate", [None, False, True])
def test_an_exit_is_no_timeout(isolate):
    options, said = {"isolate": isolate}, "the solver raised SystemExit(2)"
    assert detail(lambda _: sys.exit(2), **options) == said
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(detail, lambda _: sys.exit(2), **options).result() == said


def test_what_a_solver_changes_reaches_its_caller():
    seen, tally, before = [], 0, calls

    def tallies(game):
        nonlocal tally
        tally += 1
        return PURE

    solvers = {"list": lambda game: seen.append(game) or PURE, "cell": tallies, "global": counts}
    assert grm.cross_check(BATTLE, solvers, references=[]).ok
    assert (seen[0] is BATTLE, tally, calls) == (True, 1, before + 1)


def test_a_solver_sees_its_callers_state(monkeypatch, capsys):
    monkeypatch.setattr(nashpy.Game, "attached", lambda _: PURE, raising=False)
    assert "valid" in detail(lambda game: game.attached(), grm.to_nashpy(BATTLE))

    def reports(game):
        print("once")
        warnings.warn("mind this", FutureWarning, stacklevel=1)

    with pytest.warns(FutureWarning, match="mind this"):
        detail(reports)
    assert capsys.readouterr().out == "once\n"


def test_a_worker_is_given_its_callers_surroundings(monkeypatch, write):
    detail(lambda _: PURE)
    folder = write("newcomer.py", "NAME = 'new'").parent
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("CHOICE", "1")
    monkeypatch.setitem(globals(), "calls", 7)

    def reports(game):
        raise ValueError(os.getcwd(), os.environ["CHOICE"], calls, __import__("newcomer").NAME)

    assert str((str(folder), "1", 7, "new")) in detail(reports, isolate=True)
    assert "newcomer" not in sys.modules


def test_a_solver_draws_from_its_callers_generator():
    def guesses(game):
        return np.random.dirichlet([1, 1], 2)  # noqa: NPY002

    np.random.seed(5)  # noqa: NPY002
    expected = guesses(BATTLE)
    np.random.seed(5)  # noqa: NPY002
    assert np.allclose(
        grm.cross_check(BATTLE, guesses, references=[]).candidates[0].profile, expected
    )


def test_with_no_time_limit_a_solver_stays_on_the_callers_thread():
    threads = []

    def solver(game):
        threads.append(threading.current_thread())
        return grm.solve(game)

    assert check(solver, seconds=None)
    assert survey(solver, solver_timeout=None)
    assert grm.audit(solver, examples=2, solver_timeout=None, isolate=False)
    assert threads == [threading.main_thread()] * 5


def test_our_compiling_is_not_the_solvers_time(tmp_path):
    code = """
import grm_plugin as grm
solver = lambda game: grm.iterate(game, iterations=10).best
print(grm.cross_check([[1]], solver, references=[], solver_timeout=0.5, isolate=False).ok)
"""
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "always"}
    assert run_python(code, env=settings) == "True\n"
    assert list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize(
    ("takes", "solver"),
    [
        ("game", lambda game: planted.sound(*game.payoffs)),
        ("arrays", planted.sound),
        ("arrays", lambda payoffs: planted.sound(*payoffs)),
        ("nashpy", nashpy.Game.support_enumeration),
        ("gambit", pygambit.nash.enummixed_solve),
        ("quantecon", game_theory.support_enumeration),
    ],
)
def test_a_solver_gets_the_kind_of_game_that_it_takes(takes, solver):
    report = check(solver, list(BATTLE.payoffs), takes=takes, isolate=True)
    assert (report.ok, len(report.candidates)) == (True, 3)
    assert survey(solver, takes=takes, isolate=False)


@pytest.mark.parametrize("isolate", [None, True])
def test_a_tree_goes_to_gambit_as_a_tree_and_to_others_as_a_table(isolate):
    solvers = [
        ("gambit", lambda game: game.is_tree and pygambit.nash.lcp_solve(game)),
        ("gambit", pygambit.nash.enummixed_solve),
        ("arrays", planted.sound),
    ]
    for takes, solver in solvers:
        check(solver, grm.example("beer-quiche"), takes=takes, isolate=isolate).assert_ok()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"takes": "numpy"}, "choose from game, nashpy"),
        ({"takes": "nashpy"}, "two players"),
        ({"takes": "arrays"}, "a game of 3 players"),
        ({"isolate": "yes"}, "choose from True, False, None"),
    ],
)
def test_an_option_that_does_not_fit_is_not_the_solvers_fault(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        check(planted.rounded, grm.example("volunteers"), **options)
    with pytest.raises((TypeError, ValueError), match=message):
        grm.check_family("uniform", (2, 2, 2), 1, {"it": planted.rounded}, references=[], **options)


@pytest.mark.parametrize(
    ("solver", "reason"),
    [
        (lambda _: 1 / 0, "the solver raised ZeroDivisionError"),
        (lambda _: None, "no profile"),
        (lambda _: [[1, 1], [1, 1]], "off the simplex"),
        (grm.random_profile, "by switching to strategy"),
        (lambda game: np.add(grm.solve(game).profile, 1e-6) / (1 + 2e-6), "e-0"),
    ],
)
def test_a_survey_says_why_a_solver_failed(solver, reason):
    found = survey(solver, seed=4, isolate=False)
    assert (said := found.scores[0].first_failure).startswith("seed 4: ")
    assert reason in said
    assert f"it, {said}" in str(found)


SCRIPT = """
import functools, multiprocessing, os
from concurrent.futures import ProcessPoolExecutor
import grm_plugin as grm

@functools.cache
def unit(size):
    return (1,) if size == 1 else (*unit(size - 1), 0)

def solved(game):
    return grm.solve(game).profile

def pooled(method, game):
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        return pool.submit(solved, game).result()

class Lazy:
    @functools.cached_property
    def solve(self):
        return functools.lru_cache(2)(solved)

def talks(game):
    print("\\N{GREEK SMALL LETTER SIGMA}", unit(3))
    return Lazy().solve(game)

if __name__ == "__main__":
    for solver in talks, functools.partial(pooled, "fork"), functools.partial(pooled, "spawn"):
        grm.audit(solver, examples=2, solver_timeout=60).assert_ok()
        grm.cross_check(grm.Game([[1]]), solver, references=[], isolate=True).assert_ok()
    grm.audit(talks, examples=2, isolate=False).assert_ok()
    script = grm.audit(lambda game: list(map(unit, game.shape)), examples=4).failures[0].script
    open("bug.py", "w").write(script)
"""


def test_a_script_may_cache_print_anything_and_start_processes(write):
    folder = write("mine.py", SCRIPT).parent
    options = {"cwd": folder, "env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "text": True}
    audits, bug = (
        subprocess.run([sys.executable, name], capture_output=True, timeout=300, **options)
        for name in ("mine.py", "bug.py")
    )
    assert audits.returncode == 0, audits.stderr
    assert "gains" in bug.stderr


def test_a_module_that_starts_processes_can_be_isolated(write, monkeypatch):
    monkeypatch.syspath_prepend(write("pooling.py", SCRIPT).parent)
    solver = functools.partial(__import__("pooling").pooled, "fork")
    check(solver, isolate=True).assert_ok()


def test_the_command_takes_both_options(cli):
    arguments = "example:penalty-kick", "--solver", "planted:sound", "--takes", "arrays"
    for flag in "--isolate", "--no-isolate":
        status, printed, _ = cli("check", *arguments, "--references", "none", flag)
        assert (status, "worker" in printed) == (0, flag == "--isolate")
        status, printed, _ = cli("audit", "grm_plugin:solve", "--examples", 2, flag)
        assert (status, "worker" in printed) == (0, flag == "--isolate")
