"""How many threads linear algebra gets.

On one thread, an answer's last bits do not depend on how many a worker is given. Large systems
repay more, but only in NumPy's BLAS: SciPy has a second one, and their idle threads would spin
against each other.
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

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    return {each.filepath: each for each in found}


def _is_scipys(path: str) -> bool:
    return any(folder in ("scipy", "scipy.libs") for folder in Path(path).parts[-3:-1])


@contextmanager
def threads_for(unknowns: int) -> Iterator[None]:
    """A limit is on the whole process, so the last to leave lifts it."""
    libraries = _libraries() if unknowns >= _SMALL else {}
    limited = [path for path in libraries if unknowns < _LARGE or _is_scipys(path)]
    with _lock:
        for path in limited:
            if not _users[path]:
                _before[path] = libraries[path].num_threads
                libraries[path].set_num_threads(1)
        _users.update(limited)
    try:
        yield
    finally:
        with _lock:
            _users.subtract(limited)
            for path in limited:
                if not _users[path]:
                    libraries[path].set_num_threads(_before[path])
