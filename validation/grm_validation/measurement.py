"""What a judge finds, and the measure that both judges share."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from grm_adapters import Profile, StrategicGame

Number = Fraction | float


@dataclass(frozen=True, eq=False)
class Measurement:
    """A profile's regret, and the deviation behind it. In a tree, the profile is a behaviour."""

    profile: Any
    regret: Fraction | float
    payoffs: tuple[float, ...]
    deviation: str
    # The largest gain in the game's own units.
    gain: float = math.nan
    # In a tree: each player's chance of making each sequence of their own moves.
    _plans: Profile | None = None
    # In a table: the player who has that regret, and their gain.
    _deviator: tuple[int, float] = (0, 0.0)

    @property
    def fault(self) -> str:
        """Why it is no equilibrium."""
        return f"regret {float(self.regret):.2g}: {self.deviation}"

    @property
    def point(self) -> Profile:
        """What distances are taken between. A move that its player never gets to has no part."""
        return self._plans or self.profile


def who(game: StrategicGame, player: int) -> str:
    name = game.players[player]
    return name if name[0].isalpha() else f"player {name}"


def deviation_text(game: StrategicGame, player: int, strategy: int, gain: float) -> str:
    label = game.strategies[player][strategy]
    return f"{who(game, player)} gains {gain:.3g} by switching to strategy {label}"


def simplex_slack(tol: float) -> float:
    """Return how far from summing to 1 a profile may be when it is judged at `tol`."""
    return min(max(tol, 1e-12), 1e-3)
