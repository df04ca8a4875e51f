"""The sequence form's conditions, which are as sparse as the tree, and its GRM step."""

import itertools
from collections.abc import Iterator

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.conditions import Conditions, LinearSolver, Mask, in_two_parts

from .sequence_form import SequenceForm
from .systems import Entries, LikeSystems, shortest_solution

_RATE = 2.0
_TREMBLE = 1e-7


class SequenceConditions(Conditions):
    def __init__(self, form: SequenceForm, payoffs: Floats, convex: bool = False) -> None:
        self.form, self.payoffs, self.size, self.convex = form, payoffs, form.size, convex
        self.step_work = 2_000_000 + 300 * payoffs.size * len(payoffs) + 20_000 * form.size
        later = np.flatnonzero(form.parents >= 0)
        rows = form.size + np.concatenate([form.choice_of, later])
        columns = np.concatenate([np.arange(form.size), form.parents[later]])
        signs = np.concatenate([np.ones(form.size), -np.ones(len(later))])
        self._border = [(rows, columns, signs), (columns, rows, signs)]
        self._systems = LikeSystems()

    def values(self, x: Floats) -> Floats:
        return self.form.values(self.payoffs, x)

    def spread(self, u: Floats) -> Floats:
        return u[self.form.choice_of] - self.form.gather(self.form.parents, u)

    def shortfall(self, x: Floats) -> Floats:
        gaps: Floats = np.append(x, 1.0)[self.form.parents] - self.form.sums(x)
        return gaps

    def ceilings(self, values: Floats) -> Floats:
        return self.form.backed_up(values)[1]

    def normalized(self, x: Floats) -> Floats:
        # Equal weights then favour the actions with much below them, or deep plans would vanish.
        return self.form.plan(self.form.behavior(self.form.raised(x)))

    def barrier(self, prior: Floats) -> tuple[Floats, Floats, Floats]:
        multipliers = self.ceilings(np.ones(self.size))
        return prior * self.spread(multipliers), prior, multipliers

    def _entries(self, x: Floats, diagonal: Floats) -> Entries:
        cells, places = self.form.cells, np.arange(self.size)
        reach, parts = np.append(x, 1.0)[cells], [*self._border, (places, places, diagonal)]
        for mover, other in itertools.permutations(range(len(cells)), 2):
            both = (cells[mover] >= 0) & (cells[other] >= 0)
            rest = np.delete(reach, [mover, other], 0).prod(axis=0)
            parts.append(
                (cells[mover, both], cells[other, both], -(self.payoffs[mover] * rest)[both])
            )
        rows, columns, entries = map(np.concatenate, zip(*parts, strict=True))
        return rows, columns, entries

    def linearize(self, x: Floats, diagonal: Floats) -> LinearSolver:
        size = self.size + len(self.form.firsts)
        return in_two_parts(self._systems.solver(self._entries(x, diagonal), size))

    def on_support(self, x: Floats, support: Mask) -> Floats:
        form, before = self.form, np.inf
        x = form.plan(form.behavior(x * (support | form.highest(x))))
        used = np.concatenate([x > 0, form.sums(x) > 0])
        places = np.cumsum(used) - 1
        for _ in range(8):
            actions, infosets = form.backed_up(self.values(x), form.behavior(x))
            gaps = np.concatenate([actions - infosets[form.choice_of], self.shortfall(x)])[used]
            if not 1e-16 < (error := np.abs(gaps).max()) < before / 2:
                break
            rows, columns, entries = self._entries(x, np.zeros(self.size))
            kept = used[rows] & used[columns]
            # Small weights move little, which keeps them positive.
            scales = np.append(np.sqrt(np.abs(x)), np.ones(len(infosets)))
            system = places[rows[kept]], places[columns[kept]], (entries * scales[columns])[kept]
            move = np.zeros(len(used))
            move[used] = shortest_solution(system, gaps)
            x, before = x + (move * scales)[: self.size], error
        return form.plan(form.behavior(x))

    def grm_path(self, start: Floats) -> Iterator[tuple[Floats, float]]:
        """Take a step at every information set, with the players in turn."""
        form, behavior = self.form, self.form.behavior(start)
        while True:
            total = 0.0
            for mover in range(len(form.movers)):
                plan = form.plan(behavior)
                actions, infosets = form.backed_up(self.values(plan), behavior)
                gains = np.maximum(actions - infosets[form.choice_of], 0.0)
                regrets = np.where(form.owner == mover, gains, 0.0)
                total += regrets.sum()
                # Counterfactual values shrink with the chance of getting there, starving the step.
                sizes = np.sqrt(np.maximum.reduceat(actions, form.firsts))[form.choice_of]
                push = _RATE * regrets / (sizes + 1e-300)
                behavior = (behavior + push) / (1 + form.sums(push))[form.choice_of]
            yield plan, total

    def sharpened(self, x: Floats) -> Floats:
        """Let each player in turn switch to a pure best response.

        The others tremble a little, so that play makes sense where they were not meant to get.
        """
        form = self.form
        behavior, uniform = form.behavior(x), form.behavior(np.ones(form.size))
        for mover in range(len(form.movers)):
            shaky = form.plan((1 - _TREMBLE) * behavior + _TREMBLE * uniform)
            reply = form.highest(form.backed_up(self.values(shaky))[0])
            behavior = np.where(form.owner == mover, reply, behavior)
        return form.plan(behavior)
