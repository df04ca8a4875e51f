"""A finding about a reference must be its own doing."""

import gc
import os
import re
import sys
import time

import numpy as np
import pytest

import grm_plugin as grm
import grm_validation
from grm_adapters.support.worker import Allowance, stream
from grm_validation.peers import _interrupted_after
from support import BATTLE, run_python


def run_of(game, name, **options):
    return grm.cross_check(game, references=[name], **options).references[0]


def test_converting_a_large_game_is_not_the_peers_time():
    run = run_of(grm.random_game("uniform", (40, 40, 40), 1), "gambit.enumpure", timeout=2)
    assert run.findings == []


def slow_start_then_hang():
    time.sleep(0.5)
    yield Allowance(0.3)
    yield from range(3)
    print("stuck", file=sys.stderr, flush=True)
    time.sleep(600)


def test_what_was_delivered_and_printed_outlasts_the_deadline():
    heard, delivered = [], []

    def read_slowly():
        for item in stream(slow_start_then_hang, seconds=60, hear=heard.append):
            delivered.append(item)
            time.sleep(0.4)

    with pytest.raises(TimeoutError, match=r"0\.3 s"):
        read_slowly()
    assert (delivered, heard) == ([0, 1, 2], ["stuck"])


@pytest.mark.parametrize("name", ["gambit.lcp", "gambit.enummixed"])
@pytest.mark.parametrize(("scale", "offset"), [(1, 1e5), (1e-12, 0), (1e12, 0)])
def test_offset_and_scale_do_not_trip_gambit(name, scale, offset):
    for seed in range(3):
        game = np.array(grm.random_game("uniform", (4, 4), seed).payoffs) * scale + offset
        run = run_of(game, name)
        assert (run.findings, bool(run.equilibria)) == ([], True)


@pytest.mark.parametrize("name", ["gambit.logit", "gambit.enumpoly"])
@pytest.mark.parametrize("tol", [1e-4, 1e-11])
def test_gambit_is_asked_for_the_tolerance_that_it_is_judged_by(name, tol):
    first, *others = grm.random_game("uniform", (2, 2, 2), 3).payoffs
    run = run_of([first * 1e6, *others], name, tol=tol, timeout=60)
    assert (run.findings, bool(run.equilibria)) == ([], True)
    assert f"maxregret={tol / 4}" in run.note


def test_labels_that_stall_leave_time_for_the_others():
    run = run_of(grm.random_game("uniform", (30, 30)), "nashpy.lemke_howson")
    tried, ended = map(int, re.search(r"(\d+) of 60 labels tried, (\d+) ended", run.note).groups())
    assert tried == 60
    assert ended >= len(run.equilibria)


def stop_amid_slow_collections():
    """Hypothesis leaves a callback in the collector, though a quicker one than this."""
    gc.callbacks.append(lambda *_: sum(range(10**6)))
    try:
        with _interrupted_after(0.05):
            while True:
                cycle = []
                cycle.append(cycle)
    except TimeoutError:
        return "stopped", gc.isenabled()
    finally:
        gc.callbacks.pop()


def test_the_garbage_collector_does_not_swallow_the_end_of_a_labels_time():
    heard = []
    ended = list(stream(stop_amid_slow_collections, seconds=20, hear=heard.append))
    assert (ended, heard) == ([("stopped", True)], [])


def test_a_start_up_hook_that_prints(write):
    hook = write("sitecustomize.py", "print('hello', end='', flush=True)")
    paths = os.pathsep.join([str(hook.parent), *sys.path])
    code = (
        "import grm_plugin as g; report = g.cross_check([[1, 0], [0, 1]]); "
        "print(len(report.references[0].equilibria))"
    )
    assert run_python(code, env=os.environ | {"PYTHONPATH": paths}) == "hello1\n"


def test_regret_with_more_than_32_players():
    grm.set_limits(max_players=63)
    payoffs = np.zeros((40, 2, *[1] * 39))
    payoffs[0, 1] = 1
    assert grm.regret(payoffs, [[1, 0], *[[1]] * 39]) == 1
    assert grm.cross_check(payoffs, references=[]).ok


def test_missed_is_a_true_count_and_a_list_is_told_what_it_lacks():
    report = grm.cross_check(
        BATTLE, [[[1, 0], [1, 0]], [[0, 1], [0, 1]]], references=["gambit.enumpure"]
    )
    assert (report.ok, report.references[0].missed, len(report.complete_list)) == (True, 1, 3)
    assert grm.distance(*report.lacking["profile"], [[0.6, 0.4], [0.4, 0.6]]) == 0
    assert "profile lacks 1: ([0.6, 0.4], [0.4, 0.6])" in repr(report)


def test_the_judge_does_not_trust_the_list_that_it_is_handed():
    pure = [[1, 0], [1, 0]]
    report = grm_validation.cross_check(
        BATTLE, pure, references=[], complete_list=lambda _: [pure, [[1, 0], [0, 1]]]
    )
    assert report.complete_list is None
    assert "not an equilibrium" in report.left_out["the complete list"]


def test_gambits_answers_come_back_without_importing_gambit_here():
    code = """
import sys, grm_plugin as grm
report = grm.cross_check([[3, 0], [1, 2]], references=["gambit.lcp"])
print(len(report.references[0].equilibria), "pygambit" in sys.modules)
"""
    assert run_python(code).split() == ["1", "False"]
