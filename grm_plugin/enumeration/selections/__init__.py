"""Ways to choose among equilibria, one a file.

Each has a `choose` with the arguments of `solve_table`. It returns a solution and, if the choice is
not assured, a warning.
"""

from grm_adapters import Game


def require_two_players(game: Game, selection: str) -> None:
    if len(game.shape) != 2:
        raise ValueError(
            f"select={selection!r} takes two players and this game has {len(game.shape)}; "
            f"leave select out, or choose from grm.all_equilibria(game)"
        )
