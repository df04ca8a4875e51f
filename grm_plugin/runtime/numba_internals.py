"""All that we use of Numba without its promise: private options, and how it names cache files.

`test_compiling.py` says when a release has changed them. Nothing here needs Numba imported.
"""

import contextlib
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path

# Without allocation there is no need to count references to every array slice. Wrappers that are
# never called would only slow the compiler.
KERNEL_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
HELPER_OPTIONS = {**KERNEL_OPTIONS, "no_cpython_wrapper": True}


def is_cached(folder: Path, name: str) -> bool:
    """Tell whether this Python and this Numba have compiled a function of a module in `folder`."""
    pattern = f"*.{name}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
    indexes = (index for place in _places(folder) for index in place.glob(pattern))
    with contextlib.suppress(OSError, ImportError):
        return any(index.read_bytes().startswith(_version_stamp()) for index in indexes)
    return False


def _places(folder: Path) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        roots = [chosen]
    else:
        yield folder / "__pycache__"
        home = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
        roots = [f"{home}/numba", "~/Library/Caches/numba", "~/AppData/Local/numba/Cache"]
    for root in roots:
        yield from Path(os.path.expanduser(root)).glob(f"{folder.name}_*")


def _version_stamp() -> bytes:
    """An index begins with the version that wrote it, and any other version ignores it."""
    from importlib.metadata import version

    return pickle.dumps(version("numba"), protocol=-1)
