"""Independent tasks on all cores, or on the caller's executor."""

import os
import queue
import threading
import uuid
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from dataclasses import asdict
from typing import Any, TypeVar

from .limits import Limits, get_limits, set_limits

Item = TypeVar("Item")
Result = TypeVar("Result")

_thread = threading.local()
_IMPORT_TOKEN = uuid.uuid4().hex


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def stop_if_cancelled() -> None:
    """Called by long tasks, since Ctrl-C reaches only the main thread."""
    if (event := getattr(_thread, "cancelled", None)) and event.is_set():
        raise CancelledError


class _NoBar(AbstractContextManager[Any]):
    """Spares the import of tqdm."""

    def __exit__(self, *_: object) -> None: ...
    def update(self, _: int = 1) -> None: ...
    def set_description(self, _: str, refresh: bool) -> None: ...


def progress_bar(show: bool, delay: float = 1, **options: Any) -> Any:
    """Return a bar that appears only on a terminal or in a notebook, and only after a second."""
    if not show:
        return _NoBar()
    with warnings.catch_warnings():
        # In a notebook without widgets tqdm warns, then falls back to text, which is fine.
        warnings.filterwarnings("ignore", "IProgress not found")
        from tqdm import auto

    return auto.tqdm(disable=None, delay=delay, leave=False, **options)


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}; "
            f"for Dask, pass client.get_executor()"
        )


def run_tasks(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    executor: Executor | None,
    progress: bool,
    unit: str,
) -> list[Result | Exception]:
    """Return `function(item)` for each item in order, or the exception in its place."""
    check_executor(executor)
    results: list[Any] = [None] * len(items)
    futures: dict[Future[Any], slice] = {}
    cancelled = threading.Event()
    # Batches spare our threads the hand-overs. Elsewhere a crash must cost one item only.
    size = 1 if executor else max(1, min(16, len(items) // (16 * core_count())))
    batches = [slice(first, first + size) for first in range(0, len(items), size)]

    def attempt(wanted: list[slice], last: bool) -> list[slice]:
        """Fill in the results of these batches, and return those to submit again."""
        # Not as_completed: it never hears of futures that an executor's shutdown cancels.
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        for batch in wanted:
            futures[future := _submit(pool, function, items[batch])] = batch
            future.add_done_callback(finished.put)
        again = []
        while futures:
            try:
                batch = futures.pop(future := finished.get(timeout=0.25))
            except queue.Empty:
                stop_if_cancelled()
                bar.update(0)
                continue
            try:
                results[batch] = future.result()
            except Exception as error:
                if not (last or future.cancelled()):
                    again.append(batch)
                    continue
                results[batch] = [error] * len(items[batch])
            bar.update(len(items[batch]))
        return again

    with ExitStack() as stack:
        pool = executor or stack.enter_context(
            ThreadPoolExecutor(
                core_count(), initializer=setattr, initargs=(_thread, "cancelled", cancelled)
            )
        )
        bar = stack.enter_context(progress_bar(progress, total=len(items), unit=unit, miniters=0))
        try:
            # Tasks return their errors, so a raised one is the executor's, and it may pass:
            # Dask's raises ValueError if a worker dies just as its result arrives.
            undelivered = attempt(batches, last=False)
            attempt(undelivered, last=True)
        finally:
            cancelled.set()
            for future in futures:
                future.cancel()
    return results


def run_all(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    executor: Executor | None,
    progress: bool,
    unit: str,
) -> list[Result]:
    """Like `run_tasks`, where one failure spoils the whole: it is raised."""
    results = []
    for result in run_tasks(function, items, executor, progress, unit):
        if isinstance(result, Exception):
            raise result
        results.append(result)
    return results


def _submit(pool: Executor, function: Callable[[Any], Any], items: Sequence[Any]) -> Future[Any]:
    try:
        # Dask answers a task that equals an earlier one with the earlier result, even a failure.
        return pool.submit(_run_batch, function, items, get_limits(), _process(), uuid.uuid4().hex)
    except Exception as error:
        # A pool that broke half-way must not take the finished results with it.
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _process() -> tuple[str, int]:
    return _IMPORT_TOKEN, os.getpid()


def _run_batch(
    function: Callable[[Any], Any], items: Sequence[Any], limits: Limits, caller: object, _: str
) -> list[Any]:
    if caller != _process():
        set_limits(**asdict(limits))
    results = []
    for item in items:
        stop_if_cancelled()
        try:
            results.append(function(item))
        except Exception as error:
            results.append(error)
    return results
