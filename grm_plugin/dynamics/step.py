"""One step of geometrical regret matching in plain NumPy. The kernels are tested against it."""

import numpy as np

from grm_adapters import Floats, Game, GameLike, Profile, ProfileLike, as_game
from grm_adapters.convert import profile_of

from .variants import Alpha, Alphas, Order, Rate, Rates, is_alternating


def contract(payoffs: Floats, profile: Profile, kept: tuple[int, ...]) -> Floats:
    """Average payoffs over the strategies of all players but the `kept` ones."""
    for other in reversed(range(len(profile))):
        if other not in kept:
            payoffs = np.moveaxis(payoffs, other, -1) @ profile[other]
    return payoffs


def _regret_of(game: Game, profile: Profile, player: int) -> Floats:
    v = contract(game.payoffs[player], profile, kept=(player,))
    R: Floats = np.maximum(0.0, v - profile[player] @ v)
    return R


def regrets_at(game: Game, profile: Profile) -> Profile:
    return tuple(_regret_of(game, profile, player) for player in range(len(profile)))


def adjust(
    game: Game, profile: Profile, regrets: Profile | None, rates: Rates, alphas: Alphas
) -> Profile:
    """Move along `regrets`, or without them along each player's regret when their turn comes."""
    moved = list(profile)
    for player, (s, r) in enumerate(zip(profile, rates.at(profile), strict=True)):
        R = regrets[player] if regrets else _regret_of(game, tuple(moved), player)
        R = alphas.apply(player, R)
        if r * float(R.sum()) > 1e300:
            raise ValueError(f"rate times regret overflows for player {player + 1}; lower the rate")
        moved[player] = (s + r * R) / (1 + r * R.sum())
    return tuple(moved)


def regret_vectors(game: GameLike, profile: ProfileLike) -> Profile:
    """Return each player's regret vector R = max(0, v - s.v), where v holds the vertex payoffs."""
    game = as_game(game)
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
    """
    game = as_game(game)
    profile = profile_of(game, profile, "the profile")
    rates, alphas = Rates(rate, len(game.shape)), Alphas(alpha, game.shape)
    regrets = None if is_alternating(order) else regrets_at(game, profile)
    return adjust(game, profile, regrets, rates, alphas)
