"""Pickles name a class by its module, so those names must outlive any move of a file."""

import inspect
import sys


def keep_stable(package: str, former_modules: str) -> None:
    """Pickle a package's public classes under its name, and let it answer for former modules."""
    public = sys.modules[package]
    for name in public.__all__:
        if isinstance(value := getattr(public, name), type):
            # Annotations in text would be looked up in the wrong module.
            value.__annotations__ = inspect.get_annotations(value, eval_str=True)
            value.__module__ = package
    for former in former_modules.split():
        sys.modules[f"{package}.{former}"] = public
