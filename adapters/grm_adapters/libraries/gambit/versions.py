"""Which pygambit is installed, and the module that speaks to it."""

import functools
from collections.abc import Sequence
from typing import Any, Protocol

from . import v16, v17
from .installed import import_gambit

_TESTED = "16.7 and 17.0.0b2"


class Dialect(Protocol):
    """Games and profiles are pygambit's own objects."""

    NEEDS: tuple[str, ...]
    # Whether it refuses any other character in a label.
    ONLY_ASCII: bool

    def is_tree(self, game: Any) -> bool: ...
    def player_labels(self, game: Any) -> list[str]: ...
    def strategy_labels(self, game: Any) -> list[list[str]]: ...
    def new_table(self, texts: Sequence[Sequence[str]], payoffs: Sequence[Sequence[str]]) -> Any:
        """`texts` holds [title], [description], the players, then each player's strategies."""

    def strategy_weights(self, profile: Any) -> list[list[Any]]: ...
    def behavior_weights(self, profile: Any) -> list[list[list[Any]]]: ...
    def result(self, **fields: Any) -> Any:
        """Return what this version's solvers do, from the fields of 16's result."""


def dialect() -> Dialect:
    gambit = import_gambit()
    known: tuple[Dialect, ...] = (v17, v16)
    for candidate in known:
        if all(_has(gambit, path) for path in candidate.NEEDS):
            return candidate
    raise ImportError(
        f"pygambit {getattr(gambit, '__version__', '')} lacks parts that this package needs; the "
        f'tested versions are {_TESTED}, so run pip install "pygambit==17.0.0b2"'
    )


def _has(module: Any, path: str) -> bool:
    try:
        functools.reduce(getattr, path.split("."), module)
    except AttributeError:
        return False
    return True
