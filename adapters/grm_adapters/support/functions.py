"""Where a caller's function comes from, and how to send it to another process."""

import functools
import io
import operator
import pickle
import pkgutil
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from .arguments import PACKAGES

_CachedFunction: Any = type(functools.cache(print))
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
    return function.func if isinstance(function, functools.partial) else function


def is_ours(function: Any) -> bool:
    # Not by `__module__`, which a caller's wrapper may have taken over.
    module = getattr(underlying(function), "__globals__", {}).get("__name__", "")
    return module.partition(".")[0] in PACKAGES


def packed(obj: Any, is_imported: Callable[[str], bool]) -> bytes:
    """Pickle a function, with a copy of its code unless its module `is_imported` on arrival."""
    import cloudpickle

    main, in_main = vars(sys.modules["__main__"]), dict[str, Any]()

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            if type(part) is threading.local:
                return functools.partial(SimpleNamespace, **vars(part)), ()
            if isinstance(part, functools.cached_property):
                return type(part), (part.func,), {"attrname": part.attrname}
            if not isinstance(part, FunctionType | type | _CachedFunction):
                return super().reducer_override(part)
            module, name = part.__module__, getattr(part, "__name__", "")
            if module == "__main__" and main.get(name) is part:
                in_main.update({name: part, "__file__": main.get("__file__")})
            if isinstance(part, _CachedFunction):
                if import_path(part) and is_imported(module):
                    return NotImplemented
                decorator = functools.lru_cache(**part.cache_parameters())
                return operator.call, (decorator, part.__wrapped__)
            copied = cloudpickle.list_registry_pickle_by_value()
            if module in sys.modules and module not in copied and not is_imported(module):
                cloudpickle.register_pickle_by_value(sys.modules[module])
                undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[module])
            return super().reducer_override(part)

    with _packing, ExitStack() as undo:
        packer = Packer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
        packer.dump(obj)
        packer.dump(dict(in_main))
    return file.getvalue()


def unpacked(data: bytes) -> Any:
    """For our workers only: what came from the caller's script gets its name in `__main__`.

    That is where a function's own pool of processes looks for it.
    """
    reader = pickle.Unpickler(io.BytesIO(data))
    obj = reader.load()
    vars(sys.modules["__main__"]).update(reader.load())
    return obj
