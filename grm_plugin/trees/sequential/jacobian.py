"""Newton's system for the actions' values, which is about as sparse as the sequence form's.

The unknowns are changes: in the logarithm of each sequence's weight, and at each information set
in its ceiling, its value and the logarithm of its mass. The rows are numbered likewise:

    action a:  diagonal[a] dlog b[a] - d value[a] + d ceiling = right[a]
    ceiling:   the set's probabilities keep their sum
    value:     the mean of its actions' values, whose changes the first rows give
    mass:      that of its first action

Values are counted in the `scales` of their sets, which may be many powers of ten apart.
"""

from typing import Any

import numpy as np

from grm_adapters import Floats, Ints

from ..subgames import NO_MOVE
from ..systems import Entries
from .agent_form import AgentForm, Outlook


class Jacobian:
    def __init__(
        self, agents: AgentForm, behavior: Floats, outlook: Outlook, scales: Floats
    ) -> None:
        self._agents, self._form = agents, agents.form
        self._behavior, self._outlook, self._scales = behavior, outlook, scales
        self.size = agents.form.size + 3 * len(scales)
        self._ceilings, self._values, self._masses = np.arange(agents.form.size, self.size).reshape(
            3, -1
        )

    def entries(self, diagonal: Floats) -> Entries:
        agents, form, (advantages, _, chances, surprises) = self._agents, self._form, self._outlook
        moves, infoset, scales = np.arange(form.size), form.choice_of, self._scales[form.choice_of]
        mass_rows = np.full(form.size, NO_MOVE)
        mass_rows[form.firsts] = self._masses

        def in_log_behavior(rows: Ints, entries: Floats) -> list[Any]:
            return [(rows, moves, entries), (rows, form.before, -entries)]

        # An end's mass has a factor from each other mover, and a later set's is an unknown.
        is_set = agents.sequels >= agents.end_moves.size
        later = agents.sequels[is_set] - agents.end_moves.size
        mover, end = np.divmod(agents.sequels[~is_set], agents.end_moves.shape[1])
        others = agents.end_moves[:, end]
        others[mover, np.arange(len(end))] = NO_MOVE
        earlier, weighed = agents.follows, chances / scales[agents.follows]
        parts = [
            *in_log_behavior(moves, diagonal / scales),
            (moves, self._ceilings[infoset], 1.0),
            (earlier[is_set], self._values[later], -weighed[is_set] * self._scales[later]),
            *in_log_behavior(self._ceilings[infoset], self._behavior),
            (self._values, self._values, 1.0),
            (self._values, self._ceilings, -1.0),
            *in_log_behavior(
                self._values[infoset], -self._behavior * (diagonal + advantages) / scales
            ),
            (self._masses, self._masses, 1.0),
        ]
        for which, factors in ((is_set, self._masses[later]), (~is_set, others)):
            parts.append((earlier[which], factors, -(weighed * surprises)[which]))
            parts.append((mass_rows[earlier[which]], factors, -chances[which]))
        flat = ([each.ravel() for each in np.broadcast_arrays(*part)] for part in parts)
        rows, columns, entries = map(np.concatenate, zip(*flat, strict=True))
        kept = (rows != NO_MOVE) & (columns != NO_MOVE)
        return rows[kept], columns[kept], entries[kept]

    def right_side(self, right: Floats) -> Floats:
        whole, scaled = np.zeros(self.size), right / self._scales[self._form.choice_of]
        whole[: len(right)], whole[self._values] = scaled, -self._form.sums(self._behavior * scaled)
        return whole

    def changes(self, solution: Floats) -> tuple[Floats, Floats]:
        """Return those in the probabilities' logarithms, and in the ceilings over the values."""
        plan = np.append(solution[: self._form.size], 0.0)
        ceilings = self._scales * (solution[self._ceilings] - solution[self._values])
        return plan[:-1] - plan[self._form.before], ceilings
