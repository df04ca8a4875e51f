"""What a caller's function depends on, and how to send it to another process."""

import dis
import io
import pickle
import pkgutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from importlib.machinery import ModuleSpec
from numbers import Number
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .arguments import PACKAGES

_CONSTANTS = (Number, str, bytes, PurePath, range, type(None))
_WRITES = {"STORE_GLOBAL", "STORE_ATTR", "DELETE_GLOBAL", "DELETE_ATTR"}
# cloudpickle keeps one list, for all threads, of the modules that it copies.
_packing = threading.Lock()


def _fresh_spec(module: str) -> ModuleSpec | None:
    """Return where a new process would find the top-level package of `module`."""
    top = module.partition(".")[0]
    specs = (finder.find_spec(top, None) for finder in sys.meta_path)
    return None if top == "__main__" else next(filter(None, specs), None)


def is_library(module: str) -> bool:
    """Tell an installed module from the caller's own code."""
    if module.partition(".")[0] in (*sys.stdlib_module_names, *PACKAGES):
        return True
    origin = getattr(_fresh_spec(module), "origin", None) or ""
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(origin).parts)


def can_import_afresh(module: str) -> bool:
    # A module that is half imported has led to this call, and would lead to it again.
    under_way = getattr(getattr(sys.modules.get(module), "__spec__", None), "_initializing", False)
    return not under_way and _fresh_spec(module) is not None


def import_path(obj: Any) -> tuple[str, str] | None:
    """Return the module, and the name within it, under which a new process finds `obj`."""
    with suppress(Exception):
        module = obj.__name__ if isinstance(obj, ModuleType) else obj.__module__
        name = "" if isinstance(obj, ModuleType) else getattr(obj, "__qualname__", obj.__name__)
        if pkgutil.resolve_name(f"{module}:{name}") is obj and can_import_afresh(module):
            return module, name
    return None


def underlying(function: Any) -> Any:
    """Return the function behind a `partial`, which has no name or module of its own."""
    return function.func if isinstance(function, partial) else function


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield those of the functions and comprehensions inside it too."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions(constant)


def captured(function: FunctionType) -> dict[str, Any]:
    """Return the values that a function takes from its module and from enclosing functions."""
    code, space = function.__code__, function.__globals__
    names = (each.argval for each in instructions(code) if each.opname == "LOAD_GLOBAL")
    values = {name: space[name] for name in names if name in space}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        # A variable may not have been assigned yet.
        with suppress(ValueError):
            values[name] = cell.cell_contents
    return values


def is_self_contained(obj: Any, seen: set[int] | None = None) -> bool:
    """Tell whether a function reaches only constants, libraries and other such functions.

    A copy then does what it does, and the caller has no list or counter to miss its changes in.
    """
    seen = set() if seen is None else seen
    if isinstance(obj, _CONSTANTS) or id(obj) in seen:
        return True
    seen.add(id(obj))
    if (path := import_path(obj)) and is_library(path[0]):
        return True
    if isinstance(obj, tuple | frozenset):
        parts = list(obj)
    elif isinstance(obj, partial):
        parts = [obj.func, *obj.args, *obj.keywords.values()]
    elif isinstance(obj, FunctionType) and not _reaches_out(obj.__code__):
        named = [captured(obj), obj.__kwdefaults__ or {}, vars(obj)]
        parts = [*(obj.__defaults__ or ()), *(part for each in named for part in each.values())]
    else:
        return False
    return all(is_self_contained(part, seen) for part in parts)


def _reaches_out(code: CodeType) -> bool:
    """Tell whether it assigns to more than its own variables, or imports the caller's code."""
    return any(
        each.opname in _WRITES
        or (each.opname == "STORE_DEREF" and each.argval in code.co_freevars)
        or (each.opname == "IMPORT_NAME" and not is_library(each.argval))
        for each in instructions(code)
    )


def packed(obj: Any, is_imported: Callable[[str], bool]) -> bytes:
    """Pickle a function, with a copy of its code unless its module `is_imported` on arrival."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            name = part.__module__ if isinstance(part, FunctionType | type) else ""
            copied = cloudpickle.list_registry_pickle_by_value()
            if name in sys.modules and name not in copied and not is_imported(name):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            return super().reducer_override(part)

    with _packing, ExitStack() as undo:
        Packer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(obj)
    return file.getvalue()
