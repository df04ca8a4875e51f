"""Importing a library without waiting for those that it imports and seldom uses."""

import importlib
import sys
from types import ModuleType
from typing import Any

# No solver of Gambit's uses these, and they take longer to import than a small cross-check does.
_SELDOM_USED = {"pygambit": ("scipy.stats", "scipy.optimize")}


class _Deferred(ModuleType):
    """Stands in for a module, and imports it when anything in it is asked for."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        self.withdraw()
        return getattr(importlib.import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


def import_quickly(library: str) -> None:
    """For our workers only: another thread could be handed the stand-in meanwhile."""
    deferred = list(map(_Deferred, _SELDOM_USED.get(library, ())))
    for each in deferred:
        sys.modules.setdefault(each.__name__, each)
    try:
        importlib.import_module(library)
    finally:
        for each in deferred:
            each.withdraw()
