"""Mixed strategy profiles, checked against their game."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .kinds import StrategicGame
from .matching import is_labelled, mix_in_order, positions
from .payoffs import Floats, to_floats

Profile = tuple[Floats, ...]

# Wide enough for float32, narrow enough to catch a missing normalisation.
SIMPLEX_TOLERANCE = 1e-6


def by_label(profile: Any, game: StrategicGame) -> Any:
    """Put the parts of a profile that are pandas Series in the order of the game's labels."""
    is_whole = isinstance(profile, list | tuple) and len(profile) == len(game.shape)
    if not is_whole or not any(map(is_labelled, profile)):
        return profile
    names = [str(getattr(own, "name", None)) for own in profile]
    if set(names) == set(game.players):
        profile = [profile[i] for i in positions(names, game.players, "the profile", as_names=True)]
    return list(map(mix_in_order, profile, game.strategies, game.players))


def as_profile(
    profile: Any, shape: Sequence[int] | None, name: str, tolerance: float = SIMPLEX_TOLERANCE
) -> Profile:
    """Return a checked copy of `profile`. With no `shape`, any sizes will do."""
    if isinstance(profile, str | dict) or not isinstance(profile, Iterable):
        raise TypeError(
            f"{name} must hold one list of probabilities per player, got {type(profile).__name__}"
        )
    strategies = list(profile)
    if not strategies or (shape is not None and len(strategies) != len(shape)):
        raise ValueError(
            f"{name} holds {len(strategies)} strategies; give one list of probabilities for each "
            f"of the {len(shape) if shape else 'one or more'} players"
        )
    return tuple(
        as_strategy(own, shape[i] if shape else None, f"{name} of player {i + 1}", tolerance)
        for i, own in enumerate(strategies)
    )


def as_strategy(
    strategy: Any, size: int | None, name: str, tolerance: float = SIMPLEX_TOLERANCE
) -> Floats:
    try:
        given = to_floats(np.asarray(strategy), name)
        weights: Floats = given.astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise ValueError(f"{name} is not a list of real numbers; give probabilities") from None
    if weights.ndim != 1 or size not in (None, len(weights)):
        raise ValueError(
            f"{name} has shape {weights.shape}; give a flat list of {size or 'its'} probabilities"
        )
    if not np.isfinite(weights).all():
        raise ValueError(f"{name} holds NaN or an infinite value; give probabilities")
    if weights.size and weights.min() < -tolerance:
        raise ValueError(
            f"{name} is off the simplex: {weights.min():g} is negative; give probabilities"
        )
    if abs(weights.sum() - 1) > tolerance:
        raise ValueError(
            f"{name} is off the simplex: it sums to {weights.sum():.12g}; make it sum to 1"
        )
    weights = np.maximum(weights, 0.0)
    # Dividing by a sum that is 1 up to rounding would only add rounding.
    if abs(weights.sum() - 1) > len(weights) * np.finfo(float).eps:
        weights /= weights.sum()
    return weights


def split(flat: Any, shape: Sequence[int]) -> Profile:
    """Cut the last axis, which holds the players end to end, into one view per player."""
    parts, end = [], 0
    for size in shape:
        parts.append(flat[..., end : end + size])
        end += size
    return tuple(parts)
