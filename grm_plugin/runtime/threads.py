"""Linear algebra on one thread, whose last bits do not depend on how many a worker is given."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Below these sizes of a system, BLAS uses one thread anyway; above them, more threads repay.
_SIZES = range(40, 600)
_lock = threading.Lock()
_users = 0
_limit: Any = None


@functools.cache
def _libraries() -> Any:
    # SciPy brings a BLAS of its own, which has to be loaded to be found.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def threads_for(unknowns: int) -> Iterator[None]:
    """The limit is on the whole process, so the last to leave lifts it."""
    global _users, _limit
    if unknowns not in _SIZES:
        yield
        return
    with _lock:
        if not _users:
            _limit = _libraries().limit(limits=1, user_api="blas")
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.restore_original_limits()
