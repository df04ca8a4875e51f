"""QuantEcon games, in and out. There, each player's array starts with that player's own axis."""

from typing import Any

import numpy as np

from grm_adapters.forms.game import Game


def from_quantecon(game: Any) -> Game:
    return Game(
        *(
            np.transpose(player.payoff_array, np.roll(range(game.N), number))
            for number, player in enumerate(game.players)
        )
    )


def write_quantecon(game: Game) -> Any:
    try:
        from quantecon.game_theory import NormalFormGame, Player
    except ImportError as error:
        raise ImportError("this needs QuantEcon: pip install quantecon") from error

    axes = range(len(game.shape))
    return NormalFormGame(
        [
            Player(payoffs.transpose(np.roll(axes, -number)).copy())
            for number, payoffs in enumerate(game.payoffs)
        ]
    )
