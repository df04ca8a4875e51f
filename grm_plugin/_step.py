"""One step of geometrical regret matching in plain NumPy. The kernels are tested against it."""

from typing import Any

import numpy as np

from grm_adapters import Game, as_game
from grm_adapters.payoffs import Floats
from grm_adapters.profiles import Profile, as_profile

from ._variants import Alpha, Alphas, Rate, Rates


def contract(payoffs: Floats, profile: Profile, kept: tuple[int, ...]) -> Floats:
    """Average payoffs over the strategies of all players but the `kept` ones."""
    for other in reversed(range(len(profile))):
        if other not in kept:
            payoffs = np.moveaxis(payoffs, other, -1) @ profile[other]
    return payoffs


def regrets_at(game: Game, profile: Profile) -> Profile:
    regrets = []
    for player, s in enumerate(profile):
        v = contract(game.payoffs[player], profile, kept=(player,))
        regrets.append(np.maximum(0.0, v - s @ v))
    return tuple(regrets)


def adjust(profile: Profile, regrets: Profile, rates: Rates, alphas: Alphas) -> Profile:
    adjusted = []
    for player, (s, r) in enumerate(zip(profile, rates.at(profile), strict=True)):
        R = alphas.apply(player, regrets[player])
        if r * float(R.sum()) > 1e300:
            raise ValueError(f"rate times regret overflows for player {player + 1}; lower the rate")
        adjusted.append((s + r * R) / (1 + r * R.sum()))
    return tuple(adjusted)


def regret_vectors(game: Any, profile: Any) -> Profile:
    """Return each player's regret vector R = max(0, v - s.v), where v holds the vertex payoffs."""
    game = as_game(game)
    return regrets_at(game, as_profile(profile, game.shape, "the profile"))


def step(game: Any, profile: Any, rate: Rate, alpha: Alpha | None = None) -> Profile:
    """Move all players at once: s' = (s + r R) / (1 + r |R|).

    `rate` and `alpha` are as in `iterate`.
    """
    game = as_game(game)
    profile = as_profile(profile, game.shape, "the profile")
    rates, alphas = Rates(rate, len(game.shape)), Alphas(alpha, game.shape)
    return adjust(profile, regrets_at(game, profile), rates, alphas)
