"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba only notices edits to a kernel's own file, not to the kernels that it calls.
_SOURCE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:10]

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # Without allocation there is no need to count references to every array slice.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning. Numba optimises
# a callee again in every caller, and which copy runs depends on what was loaded first, so such code
# must be inlined or a first run and a cached run would differ in their last bits.
_REORDERED = {"fastmath": {"reassoc", "contract", "nsz"}, "forceinline": True, **_OPTIONS}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk wherever that is possible.

    Call it with one set of argument types only: Numba numbers a function's cache files in the
    order of compiling, so concurrent first runs could mix up two of them.
    """
    function.__qualname__ += f"_{_SOURCE_DIGEST}"
    try:
        compiled = numba.njit(cache=True, **_REORDERED)(function)
    except RuntimeError:
        # Neither the install nor the user's cache folder can be written to.
        compiled = numba.njit(**_REORDERED)(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into each of them."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_REORDERED)(function))


def outlined(function: Function) -> Function:
    """Compile a function that only kernels call, once, which saves compile time.

    Its arithmetic is strict, and it must not call `inlined` functions that add floats.
    """
    # Spelled out, since a callee inherits its caller's options.
    strict = {"fastmath": False, "forceinline": False, **_OPTIONS}
    return cast(Function, numba.njit(no_cpython_wrapper=True, **strict)(function))


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    callback: Callable[[], None] | None = None

    def on_start(self, _: object) -> None:
        callback, self.callback = self.callback, None
        if callback:
            callback()

    def on_end(self, _: object) -> None:
        pass


_listener = _FirstCompilation()
event.register("numba:compile", _listener)


def on_first_compilation(callback: Callable[[], None]) -> None:
    _listener.callback = callback
