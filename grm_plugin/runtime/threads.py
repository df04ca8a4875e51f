"""How many threads linear algebra gets.

On one thread, an answer's last bits do not depend on how many a worker is given. Large systems
repay more, but only in NumPy's BLAS: SciPy has a second one, and their idle threads would spin
against each other.

Only OpenBLAS with its own threads is limited, which is what the wheels ship. Other libraries may
keep a limit for each thread, which the last thread to leave could not lift for the others.
"""

import functools
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Below the first size, BLAS uses one thread anyway.
_SMALL, _LARGE = 40, 600
_lock = threading.Lock()
_users: Counter[str] = Counter()
_before: dict[str, int] = {}


@functools.cache
def _libraries() -> dict[str, Any]:
    # A library has to be loaded to be found.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    found = ThreadpoolController().select(internal_api="openblas").lib_controllers
    return {each.filepath: each for each in found if each.threading_layer == "pthreads"}


def _is_scipys(path: str) -> bool:
    return any(folder in ("scipy", "scipy.libs") for folder in Path(path).parts[-3:-1])


def _set_threads(library: Any, count: int) -> None:
    # From threadpoolctl 3.8, the public setter obeys only the first thread that calls it. It would
    # ignore our last thread, or leave the caller's own later limits without effect.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


@contextmanager
def threads_for(unknowns: int) -> Iterator[None]:
    """A limit is on the whole process, so the last to leave lifts it."""
    libraries = _libraries() if unknowns >= _SMALL else {}
    limited = [path for path in libraries if unknowns < _LARGE or _is_scipys(path)]
    with _lock:
        for path in limited:
            if not _users[path]:
                _before[path] = libraries[path].num_threads
                _set_threads(libraries[path], 1)
        _users.update(limited)
    try:
        yield
    finally:
        with _lock:
            _users.subtract(limited)
            for path in limited:
                if not _users[path]:
                    _set_threads(libraries[path], _before[path])
