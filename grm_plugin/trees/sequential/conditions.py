"""The conditions at every information set, reached or not, and GRM's step on them.

Each set has an agent, whose values are conditional on reaching it. The sequence form's values
shrink with the chance of getting there, so its barrier leaves any move at all off the path. Every
point here is fully mixed, and where an answer has a zero, the point has a tremble.
"""

from collections.abc import Iterator

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.conditions import LinearSolver, Mask, Simplices

from ..systems import LikeSystems, shortest_solution
from .agent_form import AgentForm, Outlook
from .jacobian import Jacobian

# Of the rates from 1 to 60, this left the shortest paths after a long lead in large random trees.
_RATE = 3.0
# Equilibria of trees come in continua, along which rounding would push an undamped step far.
_DAMPING = 1e-13
# A weight is taken to vanish if it falls at least as fast as this power of the barrier's.
_VANISHING_POWER = 0.15
_SMALLEST_FLOAT = 1e-305
# From near the path's end, Newton's method needs a handful of steps.
_MOST_STEPS = 8


class AgentConditions(Simplices):
    """`payoffs` has a row of ends per mover, in a unit that is no coarser than any scale."""

    def __init__(self, agents: AgentForm, payoffs: Floats, tremble: float) -> None:
        super().__init__(np.bincount(agents.form.choice_of).tolist())
        self._agents, self._payoffs, self._tremble = agents, payoffs, tremble
        self._least, self._systems = min(tremble, _SMALLEST_FLOAT), LikeSystems()
        self.stretch = max(1.0, float(np.ptp(payoffs)))
        self.step_work = 2_000_000 + 300 * payoffs.size * len(payoffs) + 20_000 * self.size

    def values(self, x: Floats) -> Floats:
        """They are measured from their set's value."""
        return self._outlook(self.normalized(x)).advantages

    def regret(self, behavior: Floats, trembles: Floats) -> float:
        """Return the most that an action gains at any set, over a cautious scale."""
        outlook = self._agents.outlook(self._payoffs, trembles, behavior)
        ranges = np.ptp(self._payoffs, axis=1)[self._agents.form.owner]
        scales = np.minimum(self.spread(self._scales(behavior, outlook)), np.maximum(ranges, 1))
        return float(np.nan_to_num(outlook.advantages / scales, nan=np.inf).max())

    def _outlook(self, x: Floats) -> Outlook:
        return self._agents.outlook(self._payoffs, x, x)

    def _scales(self, x: Floats, outlook: Outlook) -> Floats:
        return 1 + self.totals(x * (outlook.risks + np.abs(outlook.advantages))) / 4

    def linearize(self, x: Floats, diagonal: Floats) -> LinearSolver:
        outlook = self._outlook(behavior := self.normalized(x))
        scales = self._scales(behavior, outlook) + self.totals(diagonal * x * x)
        jacobian = Jacobian(self._agents, behavior, outlook, scales)
        diagonal = diagonal * x + _DAMPING * self.spread(scales)
        solve = self._systems.solver(jacobian.entries(diagonal), jacobian.size)

        def solver(r: Floats, c: Floats) -> tuple[Floats, Floats]:
            # Scaling a set's weights alike changes no value, so that part is taken first.
            growth = self.spread(c / self.totals(x))
            logs, ceilings = jacobian.changes(solve(jacobian.right_side(r - diagonal * growth)))
            return x * (logs + growth), ceilings

        return solver

    def on_support(self, x: Floats, support: Mask) -> Floats:
        """Leap to the end of the central path through `x`, whose tangent shows the support best.

        Each weight falls there by its own power of the barrier's weight, which keeps the beliefs.
        """
        x = self.normalized(x)
        slacks = self.slacks(x)
        powers = self.linearize(x, slacks / x)(slacks, 0 * self.totals(x))[0] / x
        if (vanishes := powers > _VANISHING_POWER).any():
            logs, powers = np.log(x[vanishes]), np.minimum(powers[vanishes], 1.0)
            x[vanishes] = np.exp(logs - powers * ((logs - np.log(self._tremble)) / powers).max())
        return self._indifferent(self._trembling(x, self._least), ~vanishes)

    def _indifferent(self, x: Floats, tied: Mask) -> Floats:
        """Move `x` little, until the `tied` actions tie and no other earns more."""
        before = np.inf
        for _ in range(_MOST_STEPS):
            outlook = self._outlook(x)
            scales, tied = self._scales(x, outlook), tied | (outlook.advantages > 0)
            gaps = outlook.advantages * tied
            if not 1e-15 < (error := np.abs(gaps / self.spread(scales)).max()) < before / 2:
                break
            jacobian = Jacobian(self._agents, x, outlook, scales)
            rows, columns, entries = jacobian.entries(np.zeros(self.size))
            kept = np.append(tied, np.ones(jacobian.size - self.size, dtype=bool))[rows]
            system = rows[kept], columns[kept], entries[kept]
            logs = jacobian.changes(shortest_solution(system, jacobian.right_side(gaps)))[0]
            x, before = self._trembling(x * np.exp(logs), self._least), error
        return x

    def _trembling(self, x: Floats, least: float) -> Floats:
        return self.normalized(np.maximum(self.normalized(x), least))

    def grm_path(self, start: Floats) -> Iterator[tuple[Floats, float]]:
        """Take a step at every information set, with all players at once."""
        x = start
        while True:
            outlook = self._outlook(x)
            regrets = np.maximum(outlook.advantages, 0.0) / self.spread(self._scales(x, outlook))
            yield x, float(regrets.sum())
            x = self._trembling(x + _RATE * regrets, self._least)

    def sharpened(self, x: Floats) -> Floats:
        """Let each player in turn switch to a best response, and tremble evenly."""
        form = self._agents.form
        for mover in range(len(self._payoffs)):
            reply = form.highest(self._agents.outlook(self._payoffs, x, None).advantages)
            x = self._trembling(np.where(form.owner == mover, reply, x), self._tremble)
        return x
