"""The functions that kernels call, marked so that they are compiled along with them."""

from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
# Functions that only kernels call, and whether each is copied into its callers.
HELPERS: dict[Callable[..., Any], bool] = {}
# For a function in NumPy's terms, the loop that is compiled in its place.
LOOPS: dict[Callable[..., Any], Callable[..., Any]] = {}


def inlined(function: Function) -> Function:
    """Mark a function that kernels call, to be compiled into each caller."""
    HELPERS[function] = True
    return function


def outlined(function: Function) -> Function:
    """Mark a function that kernels call, to be compiled once, which saves compile time."""
    HELPERS[function] = False
    return function


def uncompiled(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """Run `twin` in place of a loop that is too slow in Python. It must give the same bits."""

    def replace(loop: Function) -> Function:
        LOOPS[twin] = loop
        return cast(Function, twin)

    return replace


def is_ours(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("grm_plugin.")


def kernels_in(function: Any) -> dict[str, Any]:
    """Return, by name, the other kernels that a kernel's function calls."""
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {name: each for name, each in used.items() if type(each).__name__ == "Kernel"}


def source_files(function: Any, seen: set[Any]) -> Iterator[Path]:
    seen.add(function)
    yield Path(function.__code__.co_filename)
    for kernel in kernels_in(function).values():
        yield from source_files(kernel.function, seen)
    names = function.__code__.co_names
    for used in map(function.__globals__.get, names):
        for each in map(vars(used).get, names) if is_ours(used) else [used]:
            helper = LOOPS.get(each, each) if isinstance(each, FunctionType) else None
            if helper in HELPERS and helper not in seen:
                yield from source_files(helper, seen)
