"""What the solver returns."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

from grm_adapters import Profile
from grm_adapters.forms.showing.brief import brief, brief_vector

_FLAGS = ("in_continuum", "rounding_undone", "moved")
MOVED = (
    "the equilibrium found in floats is not one in exact arithmetic, so the exact answer is "
    "another; if payoffs differ by rounding alone, give them as Fractions, or leave exact out"
)


class ConvergenceWarning(UserWarning):
    """An answer may fall short of what was asked for, mostly since time ran out."""


def warn(message: str) -> None:
    """Give a `ConvergenceWarning` at the line that called a public function."""
    warnings.warn(message, ConvergenceWarning, stacklevel=3)


def method_name(finish: str, steps: int) -> str:
    """Name a finish, and GRM before it if that took any steps."""
    return f"grm+{finish}" if steps else finish


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The best profile found. It is an equilibrium when `converged` is true.

    Attributes
    ----------
    profile, payoffs
        A mixed strategy and an expected payoff per player; Fractions after ``exact=True``.
    regret
        The largest gain that a player has from deviating, over that player's payoff scale,
        recomputed from `profile` and the game's own payoffs.
    gain
        The largest such gain in the game's own units.
    converged
        ``regret <= tol``, and nothing else.
    method
        The stage that produced the profile, such as ``"grm+pivoting"``.
    approximation, steps
        GRM's own best point, from which the finish set out, and how many steps GRM took.
    attempts
        The number of starts that were tried.
    in_continuum
        In a list of equilibria: this one was seen to lie in a continuum of them.
    rounding_undone
        Some floats were read as the short decimals or simple fractions that they are within
        rounding of. The other fields then speak of that game.
    moved
        After ``exact=True``: the answer in floats had no exact equilibrium beside it, and this is
        another.
    """

    profile: Profile
    payoffs: tuple[Any, ...]
    regret: float
    converged: bool
    method: str
    approximation: Profile
    steps: int
    attempts: int
    gain: float = math.nan
    in_continuum: bool = False
    rounding_undone: bool = False
    moved: bool = False

    def __repr__(self) -> str:
        flags = [f", {name}=True" for name in _FLAGS if getattr(self, name)]
        return (
            f"Solution(profile={brief(self.profile)}, payoffs={brief_vector(self.payoffs)}, "
            f"regret={self.regret:.2g}, converged={self.converged}, method={self.method!r}"
            f"{''.join(flags)})"
        )


@dataclass(frozen=True)
class Failure:
    """Stands in `solve_many`'s list for a game that raised `error`."""

    error: Exception
    converged: bool = False
