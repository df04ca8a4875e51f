"""The solver under nashpy's conventions."""

from __future__ import annotations

from collections.abc import Iterator

from grm_adapters import GameLike, Profile, ProfileLike, as_game
from grm_adapters.support.arguments import Seed, two_players
from grm_plugin.runtime.clock import TIMEOUT

from .finding import find_checked


def geometrical_regret_matching(
    game: GameLike,
    *,
    start: ProfileLike | None = None,
    starts: int | None = None,
    all: bool = False,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
) -> Iterator[Profile]:
    """Yield checked (row, column) equilibria, as nashpy's `support_enumeration` does.

    It yields one; with `starts`, the distinct ones from that many starts; with `all`, every
    extreme one. Out of time, it warns and yields only what it has checked.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> import nashpy
    >>> next(grm.geometrical_regret_matching(nashpy.Game([[3, 0], [1, 2]])))
    (array([0.25, 0.75]), array([0.5, 0.5]))
    """
    game = as_game(game)
    two_players(len(game.shape), "this", "use grm.solve")
    found = find_checked(game, start, starts, all, tol=tol, seed=seed, timeout=timeout)
    return (tuple(own.astype(float) for own in each.profile) for each in found)
