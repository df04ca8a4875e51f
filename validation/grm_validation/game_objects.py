"""The kinds of game object that a caller's solver may take."""

import inspect
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from grm_adapters import Tree, as_game, to_gambit, to_nashpy, to_quantecon

Takes = Literal["game", "nashpy", "gambit", "quantecon", "arrays"]
CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "game": as_game,
    "nashpy": to_nashpy,
    "gambit": to_gambit,
    "quantecon": to_quantecon,
    "arrays": lambda game: list(map(np.array, as_game(game).payoffs)),
}


def arguments_for(
    solver: Callable[..., Any], takes: Takes | None, game: Any, tree: Tree | None
) -> list[Any]:
    """With no `takes`, a solver gets the caller's own object. Only Gambit has trees."""
    if takes is None:
        return [game]
    given = to_gambit(tree, as_tree=True) if tree and takes == "gambit" else CONVERTERS[takes](game)
    return given if takes == "arrays" and takes_arrays_apart(solver, takes, len(given)) else [given]


def takes_arrays_apart(solver: Callable[..., Any], takes: str, players: int) -> bool:
    """Tell `solver(A, B)` from `solver(payoffs)`, and refuse a solver that can be neither."""
    try:
        signature = inspect.signature(solver)
    except (TypeError, ValueError):
        return takes == "arrays"

    def binds(count: int) -> bool:
        try:
            signature.bind(*range(count))
        except TypeError:
            return False
        return True

    is_starred = any(each.kind is each.VAR_POSITIONAL for each in signature.parameters.values())
    apart = takes == "arrays" and (is_starred or not binds(1))
    if not binds(players if apart else 1):
        raise TypeError(
            f"the solver cannot be called with a game of {players} players; give a function of "
            f"one game, or with takes='arrays' a function of one array for each player"
        )
    return apart
