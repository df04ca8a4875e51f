"""What the tree solver returns."""

from dataclasses import dataclass
from typing import Any

from grm_adapters import Behavior
from grm_adapters.forms.showing.brief import brief_vector


@dataclass(frozen=True, eq=False, repr=False)
class TreeSolution:
    """The best behaviour found. It is a subgame perfect equilibrium when `converged` is true.

    Attributes
    ----------
    behavior
        Per player, per information set of ``tree.infosets``, the actions' probabilities; Fractions
        after ``exact=True``, as are the `payoffs`.
    regret, gain
        The most that a player gains by the best of all plans: over their payoff scale,
        and in the game's own units. Both are recomputed from `behavior`.
    converged
        ``regret <= tol``, and every subgame was solved as well.
    method
        The stages that produced it, from the root's down.
    steps
        How many steps GRM took.
    """

    behavior: Behavior
    payoffs: tuple[Any, ...]
    regret: float
    converged: bool
    method: str
    gain: float
    steps: int

    def __repr__(self) -> str:
        return (
            f"TreeSolution({sum(map(len, self.behavior)):,} information sets, "
            f"payoffs={brief_vector(self.payoffs)}, regret={self.regret:.2g}, "
            f"converged={self.converged}, method={self.method!r})"
        )
