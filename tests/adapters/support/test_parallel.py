import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster, default_client

import grm_plugin as grm
from grm_adapters.support.parallel import run_tasks
from support import BATTLE, HORSE, IRRATIONAL, hard_game

GAMES = [grm.random_game("uniform", shape, s) for s in range(20) for shape in ((20, 20), (3, 4, 3))]


def fingerprints(results):
    return [np.concatenate(each.profile).tobytes() for each in results]


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(params=["default", "one thread", "processes", "dask"])
def executor(request):
    if request.param == "default":
        yield None
    elif request.param == "dask":
        yield request.getfixturevalue("client").get_executor()
    elif request.param == "processes":
        with ProcessPoolExecutor(3, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(1) as pool:
            yield pool


def test_results_do_not_depend_on_the_executor(executor):
    games = [*GAMES, grm.to_gambit(BATTLE)]
    assert fingerprints(grm.solve_many(games, executor)) == fingerprints(map(grm.solve, games))
    many = grm.equilibria(GAMES[0], 300, executor=executor)
    assert fingerprints(many) == fingerprints(grm.equilibria(GAMES[0], 300))
    family = ("uniform", (3, 3), 4)
    assert grm.check_family(*family, references=["gambit.lcp"], executor=executor) == (
        grm.check_family(*family, references=["gambit.lcp"])
    )


def test_a_list_of_three_players_does_not_either(executor):
    for game in GAMES[1], HORSE:
        found = grm.all_equilibria(game, executor=executor)
        assert (found.complete, fingerprints(found)) == (
            True,
            fingerprints(grm.all_equilibria(game)),
        )


def test_games_of_many_players_travel_too(executor):
    games = [grm.random_game(family, [3] * 20) for family in ("torus", "congestion")]
    games.append(grm.to_quantecon(games[0]))
    assert fingerprints(grm.solve_many(games, executor)) == fingerprints(map(grm.solve, games))
    many = grm.equilibria(games[0], 8, executor=executor)
    assert fingerprints(many) == fingerprints(grm.equilibria(games[0], 8))


def test_one_bad_game_loses_nothing_else(executor):
    games = [BATTLE, [[np.nan]], IRRATIONAL, hard_game(), BATTLE]
    with pytest.warns(grm.ConvergenceWarning, match="3 of 5 games.*game 1.*NaN"):
        results = grm.solve_many(games, executor, timeout=3, exact=True)
    assert [each.converged for each in results] == [True, False, False, False, True]
    assert "irrational" in str(results[2].error)


def test_a_dask_worker_is_killed_mid_run(client):
    games = [grm.random_game("zero-sum", (200, 200), seed) for seed in range(60)]
    with ThreadPoolExecutor(1) as background:
        pending = background.submit(grm.solve_many, games, client.get_executor())
        busy = None
        while busy is None and not pending.done():
            time.sleep(0.01)
            busy = next(
                (name for name, tasks in client.processing().items() if len(tasks) > 1), None
            )
        assert busy, "the run ended before a worker could be killed"
        os.kill(client.run(os.getpid, workers=[busy])[busy], signal.SIGKILL)
        assert not pending.done()
        assert fingerprints(pending.result(timeout=300)) == fingerprints(grm.solve_many(games))


def kill_sender(pid, _padding):
    os.kill(pid, signal.SIGKILL)
    wait_until = time.monotonic() + 60
    while time.monotonic() < wait_until and all(
        state.status != "lost" for state in default_client().futures.values()
    ):
        time.sleep(0.001)
    return "answer"


class KillsItsSenderOnArrival:
    def __reduce__(self):
        # Dask unpacks a message this large in a thread, and so hears of the death meanwhile.
        return kill_sender, (os.getpid(), os.urandom(20_000_000))


def answer_then_die_once(marker):
    if marker.exists():
        time.sleep(1)
        return "answer"
    marker.touch()
    return KillsItsSenderOnArrival()


def test_a_dask_worker_dies_as_its_result_arrives(client, tmp_path):
    results = run_tasks(answer_then_die_once, [tmp_path / "ran"], client.get_executor(), False, "")
    assert results == ["answer"]


def exit_if_negative(number):
    if number < 0:
        os._exit(1)
    return number


def test_a_broken_pool_keeps_the_finished_results():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        *finished, crashed = run_tasks(exit_if_negative, [1, 2, -1], pool, False, "")
    assert finished == [1, 2]
    assert isinstance(crashed, BrokenExecutor)


def test_an_executor_that_is_shut_down_leaves_failures():
    with ThreadPoolExecutor(1) as background, pytest.warns(grm.ConvergenceWarning):  # noqa: PT031
        pool, release = ThreadPoolExecutor(1), threading.Event()
        pool.submit(release.wait)
        pending = background.submit(grm.solve_many, [BATTLE] * 5, pool)
        while pool._work_queue.qsize() < 5:
            time.sleep(0.01)
        pool.shutdown(wait=False, cancel_futures=True)
        release.set()
        assert [type(each) for each in pending.result(timeout=60)] == [grm.Failure] * 5


def die_at_first(folder):
    """Dask gives a task up once it has killed four workers."""
    if (count := len(list(folder.iterdir()))) < 4:
        (folder / str(count)).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return "answer"


def test_the_second_try_on_dask_runs_anew(client, tmp_path):
    assert run_tasks(die_at_first, [tmp_path], client.get_executor(), False, "") == ["answer"]


def test_limits_reach_the_workers(executor):
    grm.set_limits(max_players=40)
    assert run_tasks(most_players, [0], executor, False, "") == [40]


def most_players(_):
    return grm.get_limits().max_players
