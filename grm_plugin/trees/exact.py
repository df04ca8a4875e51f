"""Exact equilibria of a piece in which at most two players move."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from grm_adapters import Floats
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import Mask
from grm_plugin.search.rational import Tableau

from .conditions import SequenceConditions
from .equations import Equation, eliminate, substitute
from .piece_problem import PieceProblem, exact_plan
from .subgames import NO_MOVE, Choice

Exact = list[Fraction]
_TIE = 1e-11
# Pivoting is dense, and could not be interrupted beyond this size.
_MOST_TO_PIVOT = 1000


class ExactPiece:
    """What ties leave free is rounded, but only finely where it is to `stay_near`."""

    def __init__(self, problem: PieceProblem, clock: Clock, stay_near: bool = False) -> None:
        self._grains = (6, 120, 10**4, 10**8, 10**14)[stay_near:]
        self._piece, self._form, self._clock = problem.piece, problem.form, clock
        self._true = problem.true
        movers = self._form.movers
        self._choices = [[c for c in self._piece.choices if c.player == p] for p in movers] + [[]]
        self.can_pivot = self._form.size + 2 * len(self._piece.choices) <= _MOST_TO_PIVOT
        # Per mover, from (own move, other's move) to a whole number. All are negative.
        self._cells: list[dict[tuple[int, int], int]] = [{}, {}]
        for side, player in enumerate(movers):
            cells: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
            ceiling = math.floor(max(paid[player] for paid in problem.end_values)) + 1
            for end, paid in zip(self._piece.ends, problem.end_values, strict=True):
                other = end.moves[movers[1 - side]] if len(movers) == 2 else NO_MOVE
                cells[end.moves[player], other] += end.chance * (Fraction(paid[player]) - ceiling)
            common = math.lcm(*{value.denominator for value in cells.values()})
            self._cells[side] = {cell: int(value * common) for cell, value in cells.items()}

    def _checked(self, plan: Exact) -> Exact | None:
        """Return the behaviour of an equilibrium, with best play where its player never gets."""
        self._clock.check()
        values = [Fraction(0)] * len(plan)
        for cells in self._cells:
            for (own, other), payoff in cells.items():
                if plan[other]:
                    values[own] += payoff * plan[other]
        behavior = plan[:-1]
        for choice in reversed(self._piece.choices):
            best = max(moves := _moves(choice), key=values.__getitem__)
            if any(
                plan[move] < 0 or (plan[move] and values[move] < values[best]) for move in moves
            ):
                return None
            values[choice.parent] += values[best]
            reach = plan[choice.parent]
            for move in moves:
                behavior[move] = plan[move] / reach if reach else Fraction(move == best)
        return behavior

    def beside(self, behavior: Floats) -> Iterator[Exact]:
        """Yield exact equilibria near `behavior`, those with the shortest fractions first."""
        # Most small games have short fractions, and so may what ties leave free.
        for largest in (12, 10**4):
            short = [Fraction(weight).limit_denominator(largest) for weight in behavior]
            usable = all(any(short[move] for move in _moves(c)) for c in self._piece.choices)
            if usable and (found := self._checked(exact_plan(self._piece, short))):
                yield found
        yield from self.on_support(self._true, self._form.plan(behavior))

    def on_support(self, conditions: SequenceConditions, near: Floats) -> Iterator[Exact]:
        """Keep the support of `near`, and keep the actions that tie under `conditions` tied."""
        form = self._form
        actions, infosets = form.backed_up(conditions.values(near))
        sizes = form.backed_up(form.values(np.abs(conditions.payoffs), near))[0]
        ties = infosets[form.choice_of] - actions <= _TIE * sizes
        for used in (near > 1e-12, near > 0):
            tight = form.plan((used | ties).astype(float)) > 0
            systems = [self._equations(side, used, tight) for side in range(len(form.movers))]
            solved = [eliminate(each, lambda j: j >= form.size, self._clock) for each in systems]
            # What ties leave free is rounded, as coarsely as the other conditions allow.
            for grain in self._grains if None not in solved else ():
                free = {
                    j: Fraction(round(near[j] * grain), grain)
                    for j in np.flatnonzero(used).tolist()
                }
                weights = substitute([step for own in solved for step in own or ()], free)
                plan = [weights.get(j, Fraction(0)) for j in range(form.size)] + [Fraction(1)]
                if found := self._checked(plan):
                    yield found
            if not ((near > 0) & ~used).any():
                break

    def _equations(self, side: int, used: Mask, tight: Mask) -> list[Equation]:
        """One mover's weights are a plan, against which the other's `tight` moves are all best.

        The unknowns are the weights and, numbered after them, the other's information sets' values.
        """
        flows = [
            {move: 1 for move in _moves(choice) if used[move]} | {choice.parent: -1}
            for choice in self._choices[side]
            if choice.parent < 0 or used[choice.parent]
        ]
        ties: dict[int, Equation] = {}
        for choice in self._choices[1 - side]:
            if choice.parent < 0 or tight[choice.parent]:
                unknown = self._form.size + choice.first
                ties |= {move: {unknown: -1} for move in _moves(choice) if tight[move]}
                if choice.parent >= 0:
                    ties[choice.parent][unknown] = 1
        for (theirs, ours), payoff in self._cells[1 - side].items():
            if theirs in ties and (ours < 0 or used[ours]):
                ties[theirs][ours] = payoff
        return [*flows, *ties.values()]

    def pivots(self) -> Iterator[Exact | None]:
        """Lemke's algorithm (Koller et al., 1996). None stands for a pivot."""
        size = self._form.size
        # Each mover's empty sequence is a variable here, and has a constraint of its own.
        weights, constraints = size + 2, len(self._piece.choices) + 2
        flow = np.zeros((constraints, weights), dtype=object)
        flow[[0, 1], [size, size + 1]] = 1
        sided = [(side, choice) for side in (0, 1) for choice in self._choices[side]]
        for i, (side, choice) in enumerate(sided, 2):
            flow[i, _moves(choice)] = 1
            flow[i, size + side if choice.parent < 0 else choice.parent] = -1
        order = weights + 2 * constraints
        matrix = np.zeros((order, order + 1), dtype=object)
        for side, cells in enumerate(self._cells):
            for (own, other), payoff in cells.items():
                row = size + side if own < 0 else own
                matrix[row, size + 1 - side if other < 0 else other] = payoff
        matrix[:weights, weights:-1] = np.hstack([-flow.T, flow.T])
        matrix[weights:, :weights] = np.vstack([flow, -flow])
        matrix[:, -1] = -1
        unit = [1, 1] + [0] * (constraints - 2)
        tableau = Tableau(matrix, [0] * weights + unit + [-each for each in unit])
        # Variable `order` is Lemke's artificial one, and the slack of j is order + 1 + j.
        entering, sign = order, -1
        while True:
            self._clock.check()
            if (leaving := tableau.enter(entering, sign, favourite=order)) == order:
                break
            entering, sign = (leaving + order + 1) % (2 * order + 2), 1
            yield None
        levels = tableau.levels()
        yield self._checked([levels.get(j, Fraction(0)) for j in range(size)] + [Fraction(1)])


def _moves(choice: Choice) -> range:
    return range(choice.first, choice.first + choice.width)
