"""What the solver returns."""

from dataclasses import dataclass
from typing import Any

from grm_adapters.profiles import Profile

from ._brief import brief, brief_vector


class ConvergenceWarning(UserWarning):
    """A solver ran out of time, or a game in a batch failed."""


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The best profile found. It is an equilibrium when `converged` is true.

    Attributes
    ----------
    profile, payoffs
        A mixed strategy and an expected payoff per player; Fractions after ``exact=True``.
    regret
        The largest gain that a player has from deviating, over that player's payoff range,
        recomputed from `profile` and the game's own payoffs.
    converged
        ``regret <= tol``, and nothing else.
    method
        The stage that produced the profile, such as ``"grm+pivoting"``.
    approximation, steps
        GRM's own best point, from which the finish set out, and how many steps GRM took.
    attempts
        The number of starts that were tried.
    """

    profile: Profile
    payoffs: tuple[Any, ...]
    regret: float
    converged: bool
    method: str
    approximation: Profile
    steps: int
    attempts: int

    def __repr__(self) -> str:
        return (
            f"Solution(profile={brief(self.profile)}, payoffs={brief_vector(self.payoffs)}, "
            f"regret={self.regret:.2g}, converged={self.converged}, method={self.method!r})"
        )


@dataclass(frozen=True)
class Failure:
    """Stands in `solve_many`'s list for a game that raised `error`."""

    error: Exception
    converged: bool = False
