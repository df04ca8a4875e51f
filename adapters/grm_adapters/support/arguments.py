"""Checks of plain arguments, and warnings about them."""

import math
import sys
import warnings
from collections.abc import Hashable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

Seed = int | np.random.Generator | None
PACKAGES = ("grm_plugin", "grm_adapters", "grm_validation")


def positive(value: Any, name: str) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise TypeError(f"{name} must be a positive number, got {value!r:.40}")
    if not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be positive and finite, got {value!r}")
    return float(value)


def whole(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, got {value!r:.40}")
    if not least <= int(value) < 2**62:
        raise ValueError(f"{name} must be at least {least} and below 2**62, got {value!r}")
    return int(value)


def seconds(timeout: Any) -> float:
    """Read a time limit, where None and infinity mean none."""
    if timeout is None or timeout == math.inf:
        return math.inf
    return 0.0 if timeout == 0 else positive(timeout, "timeout")


def seed_number(seed: Seed) -> int:
    """Reduce a seed to a number that fits a kernel's generator."""
    if type(seed) is int or isinstance(seed, Integral):
        if seed < 0:
            raise ValueError(f"seed must not be negative, got {seed}")
        return int(seed) % (2**63 - 25)
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**62))
    raise TypeError(f"seed must be a whole number, a NumPy Generator or None, got {seed!r:.40}")


def one_of(value: Any, name: str, choices: Sequence[Any]) -> None:
    if not isinstance(value, Hashable) or value not in choices:
        raise ValueError(f"{name} is {value!r:.40}; choose from {', '.join(map(str, choices))}")


def two_players(players: int, subject: str, remedy: str) -> None:
    if players != 2:
        raise ValueError(f"{subject} takes two players and this game has {players}; {remedy}")


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def refuse_second_matrix(value: Any, function: str) -> None:
    """Catch nashpy's habit of passing two matrices, where `value` is the second argument."""
    if type(value) is not float and is_list(value):
        raise TypeError(
            f"{function} takes one game, not an array for each player; write "
            f"{function}([A, B]) or {function}(grm.Game(A, B))"
        )


def warn_caller(message: str) -> None:
    """Warn at the line that called into these packages, however deep the cause lies."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def is_from(obj: object, module: str, *classes: str) -> bool:
    """`isinstance` with no import: whoever never imported a library has none of its objects."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(obj, getattr(library, c, ())) for c in classes)
