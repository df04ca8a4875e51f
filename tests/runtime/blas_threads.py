"""Run as a program, with the newest and with the oldest threadpoolctl."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import scipy.linalg  # noqa: F401
from threadpoolctl import threadpool_info, threadpool_limits

import grm_plugin as grm
from grm_plugin.runtime.threads import threads_for


def counts():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def one_enters_first_and_another_leaves_last(first, last):
    before, early, late = counts(), ExitStack(), ExitStack()
    first.submit(early.enter_context, threads_for(100)).result()
    last.submit(late.enter_context, threads_for(100)).result()
    first.submit(early.close).result()
    assert counts() == {1}
    last.submit(late.close).result()
    assert counts() == before


with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as last:
    one_enters_first_and_another_leaves_last(first, last)
    # The caller can still set limits while those threads live, and gets them back.
    with threadpool_limits(3):
        assert counts() == {3}
        one_enters_first_and_another_leaves_last(first, last)
        grm.solve_many([grm.random_game("all-pay", (20,) * 3, seed) for seed in range(4)])
        assert counts() == {3}
print("BLAS is left as it was found.")
