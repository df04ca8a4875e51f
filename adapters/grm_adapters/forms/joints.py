"""Joint distributions, which give a probability to each cell of a table."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .frames import is_frame, tidied
from .game import Game
from .matching import Labels, is_labelled, positions
from .payoffs import to_floats, to_fractions
from .profiles import SIMPLEX_TOLERANCE, as_profile, as_strategy, by_label

PROBABILITY = "probability"
_NAME = "the joint distribution"
# A sum this near to 1 was meant to be 1. Whether it is near enough is checked later.
_ROUGHLY = 0.05


def is_joint(given: Any, players: int) -> bool:
    """Tell a joint distribution from a profile, and from a list of either.

    Nested lists can have the shape of two of those. Then the rows of profiles each sum to 1.
    """
    if hasattr(given, "joint") or is_labelled(given):
        return True
    if isinstance(given, np.ndarray):
        return given.ndim == players
    is_nested = isinstance(given, list | tuple) and not any(map(is_labelled, given))
    weights = _floats(given) if is_nested else None
    return weights is not None and weights.ndim == players and not _are_strategies(weights, players)


def as_joint(given: Any, game: Game, tolerance: float = SIMPLEX_TOLERANCE) -> NDArray[Any]:
    """Return checked weights in the game's shape: floats, or Fractions where they were exact.

    A profile stands for its product.
    """
    weights = _floats(given := without_labels(given, game))
    if weights is not None and weights.shape == game.shape and is_joint(given, weights.ndim):
        as_strategy(weights.ravel(), None, _NAME, tolerance)
        return _numbers(given)
    if weights is not None and not (
        weights.ndim == 2 and _are_strategies(weights, len(game.shape))
    ):
        raise ValueError(
            f"{_NAME} has shape {weights.shape}; give an array of the game's shape {game.shape}, "
            f"or a profile in which each player's probabilities sum to 1"
        )
    as_profile(given, game.shape, "the profile", tolerance)
    return reduce(np.multiply.outer, map(_numbers, given))


def without_labels(given: Any, game: Game) -> Any:
    """Return the bare numbers of a joint distribution or a profile, in the game's order."""
    given = getattr(given, "joint", given)
    return _by_labels(given, game) if is_labelled(given) else by_label(given, game)


def _floats(given: Any) -> NDArray[Any] | None:
    try:
        return to_floats(np.asarray(given), _NAME).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        return None


def _are_strategies(weights: NDArray[Any], players: int) -> bool:
    is_by_player = weights.shape[-2:-1] == (players,)
    return is_by_player and bool((abs(weights.sum(axis=-1) - 1) < _ROUGHLY).all())


def _numbers(given: Any) -> NDArray[Any]:
    array = np.asarray(given)
    weights = to_fractions(array, typed=False) if array.dtype.kind in "OU" else array.astype(float)
    return np.maximum(weights, 0)


def _by_labels(table: Any, game: Game) -> NDArray[Any]:
    """Read a matrix, a column a player beside the probabilities, or a Series indexed by cells."""
    if is_frame(table) and PROBABILITY in table.columns:
        place = table.shape[1] - 1 - list(table.columns)[::-1].index(PROBABILITY)
        levels = [table.iloc[:, j] for j in range(table.shape[1]) if j != place]
        values = table.iloc[:, place].to_numpy()
    elif is_frame(table):
        (table,) = tidied([table], game.players, list(game.strategies), [])
        levels = [
            table.index.repeat(table.shape[1]),
            table.columns.take(np.indices(table.shape)[1].ravel()),
        ]
        values = table.to_numpy().ravel()
    else:
        levels = list(map(table.index.get_level_values, range(table.index.nlevels)))
        values = table.to_numpy()
    if len(levels) != len(game.shape):
        raise ValueError(
            f"{_NAME} has strategies of {len(levels)} player(s); give a column for each of the "
            f"game's {len(game.shape)}, and one named {PROBABILITY}"
        )
    if set(names := [str(own.name) for own in levels]) == set(game.players):
        levels = [levels[i] for i in positions(names, game.players, _NAME, as_names=True)]
    cells = tuple(map(_strategies, levels, game.strategies, game.players))
    if len(set(zip(*cells, strict=True))) < len(values):
        raise ValueError(f"{_NAME} lists a cell twice; give each cell once")
    joint = np.zeros(game.shape, values.dtype)
    joint[cells] = values
    return joint


def _strategies(level: Any, labels: Labels, player: str) -> list[int]:
    """Return the strategy that each label names. Those that are never played may be missing."""
    texts = list(map(str, level))
    given = list(dict.fromkeys(texts))
    if set(given) < set(labels):
        given = list(labels)
    order = positions(given, labels, f"the strategies of {player} in {_NAME}", as_names=True)
    strategy = {given[place]: number for number, place in enumerate(order)}
    return [strategy[text] for text in texts]
