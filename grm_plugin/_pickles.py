"""Pickles name a class by its module, so those names must outlive any move of a file."""

import sys

# Where the first release kept the classes and functions that are now public here.
_FORMER_MODULES = (
    "_batch",
    "_checks",
    "_diagnosis",
    "_equilibria",
    "_examples",
    "_iterate",
    "_solution",
    "_solve",
    "_stability",
    "_step",
    "_sweeps",
    "_targets",
    "_workflows",
)


def keep_stable(package: str) -> None:
    public = sys.modules[package]
    for name in public.__all__:
        if isinstance(value := getattr(public, name), type):
            value.__module__ = package
    public.alphas._Compiled.__module__ = public.alphas.__name__
    for former in _FORMER_MODULES:
        sys.modules[f"{package}.{former}"] = public
