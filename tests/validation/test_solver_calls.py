import ctypes
import itertools
import os
import subprocess
import sys
import threading
import time
import warnings
from functools import partial

import nashpy
import numpy as np
import psutil
import pygambit
import pytest

import grm_plugin as grm
from grm_adapters.support.functions import is_self_contained
from support import BATTLE

PURE = ((1, 0), (1, 0))
calls = 0


def detail(solver, game=BATTLE, seconds=30):
    return grm.cross_check(game, solver, references=[], solver_timeout=seconds).candidates[0].detail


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
    survey = grm.check_family("uniform", (2, 2), 1, {"it": solver}, references=[])
    assert survey.scores[0].hung_or_crashed == 1


def test_a_program_that_a_hung_solver_started_is_stopped_too(tmp_path):
    def waits(game):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        (tmp_path / "pid").write_text(str(child.pid))
        child.wait()

    assert detail(waits, seconds=2) == "no answer within 2 s"
    time.sleep(0.5)
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_solver_that_must_stay_in_a_thread_does_not_spin_on():
    threads = []

    def solver(game):
        threads.append(threading.current_thread())
        spins(game)

    assert detail(solver, seconds=0.2) == "no answer within 0.2 s"
    threads[0].join(60)
    assert not threads[0].is_alive()


def test_a_solver_that_waits_for_ever_fails():
    release = threading.Event()
    assert detail(lambda _: release.wait(), seconds=0.1) == "no answer within 0.1 s"
    release.set()


def test_what_a_solver_changes_reaches_its_caller():
    seen, tally, before = [], 0, calls

    def tallies(game):
        nonlocal tally
        tally += 1
        return PURE

    solvers = {"list": lambda game: seen.append(game) or PURE, "cell": tallies, "global": counts}
    assert grm.cross_check(BATTLE, solvers, references=[]).ok
    assert (seen[0] is BATTLE, tally, calls) == (True, 1, before + 1)


def test_a_solver_sees_its_callers_state(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(nashpy.Game, "attached", lambda _: PURE, raising=False)
    assert "valid" in detail(lambda game: game.attached(), grm.to_nashpy(BATTLE))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CHOICE", "1")
    monkeypatch.setitem(globals(), "calls", 7)
    here = os.getpid()

    def reports(game):
        print(os.getpid() != here, os.getcwd(), os.environ["CHOICE"], calls)
        warnings.warn("mind this", FutureWarning, stacklevel=1)

    with pytest.warns(FutureWarning, match="mind this"):
        detail(reports)
    assert capsys.readouterr().out == f"True {tmp_path} 1 7\n"


def test_a_solver_draws_from_its_callers_generator():
    def guesses(game):
        return np.random.dirichlet([1, 1], 2)  # noqa: NPY002

    np.random.seed(5)  # noqa: NPY002
    expected = guesses(BATTLE)
    np.random.seed(5)  # noqa: NPY002
    assert np.allclose(
        grm.cross_check(BATTLE, guesses, references=[]).candidates[0].profile, expected
    )


def test_with_no_time_limit_a_solver_stays_in_this_process():
    here = os.getpid()
    assert "valid" in detail(lambda _: PURE if os.getpid() == here else None, seconds=None)


def test_which_functions_are_self_contained():
    options = {}
    assert is_self_contained(partial(pygambit.nash.lcp_solve, rational=False))
    assert is_self_contained(lambda game, k=2: [spins(np.array(each)) for each in PURE])
    assert not is_self_contained(lambda game: [options for _ in game])
    assert not is_self_contained(lambda game, kept=options: kept)
    assert not is_self_contained(partial(spins, options))
    assert not is_self_contained(lambda game: counts(game))
    assert not is_self_contained(options.get)
