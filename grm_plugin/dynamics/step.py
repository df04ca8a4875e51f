"""One step of geometrical regret matching in plain NumPy. The kernels are tested against it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from grm_adapters import Floats, GameLike, Profile, ProfileLike, StrategicGame
from grm_adapters.convert import as_strategic, profile_of

from .variants import Alpha, Alphas, Order, Rate, Rates, is_alternating
from .vertex_payoffs import vertex_payoffs


def _regrets(game: StrategicGame, profile: Sequence[Floats]) -> Iterator[Floats]:
    for s, v in zip(profile, vertex_payoffs(game, profile), strict=True):
        yield np.maximum(0.0, v - s @ v)


def regrets_at(game: StrategicGame, profile: Profile) -> Profile:
    return tuple(_regrets(game, profile))


def adjust(
    game: StrategicGame, profile: Profile, regrets: Profile | None, rates: Rates, alphas: Alphas
) -> Profile:
    """Move along `regrets`, or without them along each player's regret when their turn comes."""
    moved = list(profile)
    turns = zip(profile, rates.at(profile), regrets or _regrets(game, moved), strict=True)
    for player, (s, r, R) in enumerate(turns):
        R = alphas.apply(player, R)
        if r * float(R.sum()) > 1e300:
            raise ValueError(f"rate times regret overflows for player {player + 1}; lower the rate")
        moved[player] = (s + r * R) / (1 + r * R.sum())
    return tuple(moved)


def regret_vectors(game: GameLike, profile: ProfileLike) -> Profile:
    """Return each player's regret vector R = max(0, v - s.v), where v holds the vertex payoffs."""
    game = as_strategic(game)
    return regrets_at(game, profile_of(game, profile, "the profile"))


def step(
    game: GameLike,
    profile: ProfileLike,
    rate: Rate,
    alpha: Alpha | None = None,
    *,
    order: Order = "simultaneous",
) -> Profile:
    """Move every player once: s' = (s + r R) / (1 + r |R|).

    `rate`, `alpha` and `order` are as in `iterate`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> game = grm.Game([[3, 0], [0, 2]], [[2, 0], [0, 3]])
    >>> grm.step(game, [[0.5, 0.5], [0.5, 0.5]], rate=4)
    (array([0.75, 0.25]), array([0.25, 0.75]))
    """
    game = as_strategic(game)
    profile = profile_of(game, profile, "the profile")
    rates, alphas = Rates(rate, len(game.shape)), Alphas(alpha, game.shape)
    regrets = None if is_alternating(order) else regrets_at(game, profile)
    return adjust(game, profile, regrets, rates, alphas)
