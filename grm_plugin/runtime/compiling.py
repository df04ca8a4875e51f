"""Kernels run as plain Python until the work justifies compiling them.

A kernel allocates nothing, and does a bounded amount of work per call. Its arithmetic is strict,
so it gives the same bits either way. Numba is not even imported until something is compiled.
"""

import functools
import hashlib
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeGuard, TypeVar, get_type_hints

import numpy as np

from grm_adapters.support.worker import warming_up

from .clock import exempt
from .inlining import source_files
from .numba_internals import is_cached

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Multiply-adds between two returns to Python, where time limits and Ctrl-C take effect.
_COMPILED_SLICE, _INTERPRETED_SLICE = 50_000_000, 100_000
# (seconds in Python, separate jobs) after which a kernel is compiled, or loaded from disk.
_BEFORE_COMPILING, _BEFORE_LOADING = (5.0, 100), (0.3, 8)

_lock = threading.RLock()
_any_compiled = _has_failed = False


def _mode() -> str:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0") or _has_failed:
        return "never"
    mode = os.environ.get("GRM_COMPILE") or "auto"
    if mode not in ("auto", "always", "never"):
        raise ValueError(f"GRM_COMPILE is {mode!r}; set it to auto, always or never")
    return mode


@contextmanager
def _off_every_clock() -> Iterator[None]:
    """For one-off work, by one thread at a time."""
    start = time.monotonic()
    with _lock, warming_up():
        yield
    exempt(time.monotonic() - start)


def _give_up(step: str, error: Exception) -> None:
    global _has_failed
    _has_failed = True
    warnings.warn(
        f"Numba cannot {step} ({str(error).strip():.200}), so the work goes on in plain Python, "
        f"which is far slower; reinstall or enable Numba, or set GRM_COMPILE=never",
        stacklevel=2,
    )


class Kernel(Generic[Arguments, Result]):
    """A loop that Python calls, or another kernel.

    Call it with one set of argument types only: Numba numbers a function's cache files in the
    order of compiling, so concurrent first runs could mix up two of them.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.function = function
        self.compiled: Callable[Arguments, Result] | None = None
        self.wanted = False
        self._seconds, self._jobs = 0.0, 0

    @property
    def work_per_call(self) -> int:
        return _INTERPRETED_SLICE if self.compiled is None else _COMPILED_SLICE

    def expect(self, seconds: float, *companions: "Kernel[..., Any]", jobs: int = 1) -> None:
        """Announce work that would take `seconds` in Python. Companions compile along with it."""
        if not self.wanted:
            self._jobs += jobs
            self._reconsider(seconds)
        if self.wanted:
            for companion in companions:
                companion.wanted = True

    def __call__(self, *args: Arguments.args, **_: Arguments.kwargs) -> Result:
        if self.compiled is not None:
            return self.compiled(*args)  # type: ignore[call-arg]
        if self.wanted and not _has_failed:
            self._compile(args)
            return self(*args)  # type: ignore[call-arg]
        start = time.monotonic()
        # Only this slower kind of record lets Python reach fields as attributes.
        named = [a.view((np.record, a.dtype)) if _has_fields(a) else a for a in args]
        # Compiled code overflows and divides by zero without a word, too.
        with np.errstate(all="ignore"):
            result = self.function(*named)  # type: ignore[call-arg, arg-type]
        self._seconds += time.monotonic() - start
        self._reconsider(0.0)
        return result

    def _reconsider(self, ahead: float) -> None:
        seconds, mode = self._seconds + ahead, _mode()
        if mode != "auto":
            self.wanted = mode == "always"
        elif seconds > _BEFORE_LOADING[0] or self._jobs > _BEFORE_LOADING[1] or _any_compiled:
            due = seconds > _BEFORE_COMPILING[0] or self._jobs > _BEFORE_COMPILING[1]
            self.wanted = due or self._is_cached

    def _compile(self, args: tuple[Any, ...]) -> None:
        global _any_compiled
        with _off_every_clock():
            if self.compiled is not None or _has_failed:
                return
            step = "be imported"
            try:
                from .native import compile_kernel

                step = "compile"
                with _announced(not self._is_cached):
                    self.compiled, _any_compiled = compile_kernel(self, args), True
            except Exception as error:
                # A mismatch with NumPy or LLVM fails in many ways.
                _give_up(step, error)

    @functools.cached_property
    def name(self) -> str:
        """Numba only notices edits to a kernel's own file, not to the files that it uses."""
        files = {*Path(__file__).parent.glob("*.py"), *source_files(self.function, set())}
        # In a zip there are none, and Numba watches the whole archive.
        sources = (path.read_bytes() for path in sorted(files) if path.is_file())
        digest = hashlib.sha256(b"".join(sources))
        return f"{self.function.__name__}_{digest.hexdigest()[:10]}"

    @functools.cached_property
    def _is_cached(self) -> bool:
        return is_cached(Path(self.function.__code__.co_filename).parent, self.name)


def _has_fields(argument: object) -> TypeGuard[Any]:
    return isinstance(argument, np.void | np.ndarray) and argument.dtype.names is not None


@contextmanager
def _announced(slow: bool) -> Iterator[None]:
    """Keep a line on the terminal for as long as the compiler runs."""
    line = "grm: compiling for this machine; later runs skip this"
    shown = slow and sys.stderr is not None and sys.stderr.isatty()
    if shown:
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        if shown:
            print("\r" + " " * len(line), end="\r", file=sys.stderr, flush=True)


def record_type(fields: type) -> np.dtype[Any]:
    """Return the NumPy record that has the annotated fields of a class, for a kernel's scalars."""
    kinds = {int: np.int64, float: np.float64, bool: np.bool_}
    named = [(name, kinds.get(kind, kind)) for name, kind in get_type_hints(fields).items()]
    return np.dtype(named, align=True)
