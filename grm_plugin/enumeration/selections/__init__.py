"""Ways to choose among equilibria, one a file.

Each has ``choose(wish)``, which returns a solution and, if the choice is not assured, a warning.
"""

from typing import NamedTuple

from grm_adapters import Game
from grm_adapters.forms.payoffs import Floats
from grm_plugin.runtime.clock import Clock


class Wish(NamedTuple):
    game: Game
    tol: float
    start: Floats | None
    seed: int
    exact: bool
    lead: int | None
    clock: Clock

    @property
    def seconds_left(self) -> float:
        return self.clock.seconds - self.clock.elapsed

    def require_two_players(self, name: str) -> None:
        if len(self.game.shape) != 2:
            raise ValueError(
                f"select={name!r} takes two players and this game has {len(self.game.shape)}; "
                f"leave select out, or choose from grm.all_equilibria(game)"
            )
