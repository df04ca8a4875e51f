"""What a judge finds, and the measure that both judges share."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from grm_adapters import Profile, StrategicGame, Tree
from grm_adapters.forms.payoffs import as_float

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
    # In a tree: each player's chance of making each sequence of their own moves. Of a joint
    # distribution: its weights, as one flat vector.
    _plans: Profile | None = None
    # In a table: the player who has that regret, and their gain.
    _deviator: tuple[int, float] = (0, 0.0)
    # Says which scale the regret is over, unless that is the player's range of payoffs.
    scale_note: str = ""

    @property
    def reason(self) -> str:
        """Why it is no equilibrium."""
        return ". ".join(filter(None, [self.deviation, self.scale_note]))

    @property
    def fault(self) -> str:
        return f"regret {float(self.regret):.2g}: {self.reason}"

    @property
    def point(self) -> Profile:
        """What distances are taken between. A move that its player never gets to has no part."""
        return self._plans or self.profile


def who(game: StrategicGame | Tree, player: int) -> str:
    name = game.players[player]
    return name if name[0].isalpha() else f"player {name}"


def deviation_text(game: StrategicGame, player: int, strategy: int, gain: float) -> str:
    label = game.strategies[player][strategy]
    return f"{who(game, player)} gains {gain:.3g} by switching to strategy {label}"


def scale_text(player: str, scale: Number, whole: Number, unit: Number = 1) -> str:
    if not scale < whole:
        return ""
    return (
        f"The regret of {player} is over a scale of {as_float(scale * unit):.3g}, as their payoff "
        f"range of {as_float(whole * unit):.3g} would hide the differences at stake"
    )


def simplex_slack(tol: float) -> float:
    """Return how far from summing to 1 a profile may be when it is judged at `tol`."""
    return min(max(tol, 1e-12), 1e-3)
