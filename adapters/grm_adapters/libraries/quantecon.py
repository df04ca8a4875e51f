"""QuantEcon games, in and out. There, each player's array starts with that player's own axis."""

from typing import Any

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.network import NetworkGame
from grm_adapters.support.limits import check_cells

# QuantEcon keeps an array for every two players, met or not, in the memory of this many cells.
_CELLS_PER_PAIR = 40


def from_quantecon(game: Any) -> Game:
    for number, player in enumerate(game.players):
        _refuse_padding(player.payoff_array, f"players[{number}].payoff_array")
    return Game(
        *(
            np.transpose(player.payoff_array, np.roll(range(game.N), number))
            for number, player in enumerate(game.players)
        )
    )


def from_polymatrix(game: Any) -> NetworkGame:
    for pair, matrix in game.polymatrix.items():
        _refuse_padding(matrix, f"polymatrix[{pair}]")
    meetings = {
        (one, other): (own, theirs)
        for (one, other), own in game.polymatrix.items()
        if one < other and ((theirs := game.polymatrix[other, one].T).any() or own.any())
    }
    strategies = [range(1, size + 1) for size in game.nums_actions]
    nobody_meets = {(0,): (np.zeros(game.nums_actions[0]),)}
    return NetworkGame(meetings or nobody_meets, range(game.N), strategies)


def _refuse_padding(payoffs: Any, name: str) -> None:
    if payoffs.dtype.kind == "f" and payoffs.min() == -np.inf:
        raise ValueError(
            f"{name} is -inf at {np.argwhere(payoffs == -np.inf)[0].tolist()}, which is how "
            f"QuantEcon pads a PolymatrixGame's matrix that is smaller than nums_actions; give "
            f"each matrix in full, or correct nums_actions. To forbid an action, give it a finite "
            f"penalty, such as -1e12"
        )


def write_polymatrix(game: NetworkGame) -> Any:
    """The game is pairwise, and has two players or more."""
    shape = game.shape
    cause = "QuantEcon's matrices for every two players take the memory of "
    check_cells(sum(shape) ** 2 + _CELLS_PER_PAIR * len(shape) ** 2, cause)
    matrices: dict[tuple[int, int], Any] = {}

    def add(player: int, other: int, payoffs: Any) -> None:
        before = matrices.get((player, other), np.zeros((shape[player], shape[other])))
        matrices[player, other] = before + payoffs

    for (one, *rest), tables in game.meetings.items():
        if rest:
            add(one, rest[0], tables[0])
            add(rest[0], one, tables[1].T)
        else:
            # What a player earns alone, they earn whatever the next player does.
            add(one, (one + 1) % len(shape), tables[0][:, None])
    return _library().PolymatrixGame(matrices, shape)


def _library() -> Any:
    try:
        from quantecon import game_theory
    except ImportError as error:
        raise ImportError("this needs QuantEcon: pip install quantecon") from error
    return game_theory


def write_quantecon(game: Game) -> Any:
    library = _library()
    axes = range(len(game.shape))
    return library.NormalFormGame(
        [
            library.Player(payoffs.transpose(np.roll(axes, -number)).copy())
            for number, payoffs in enumerate(game.payoffs)
        ]
    )
