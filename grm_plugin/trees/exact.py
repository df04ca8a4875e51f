"""Exact equilibria of a piece in which at most two players move."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from grm_adapters.payoffs import Floats
from grm_plugin.runtime.clock import Clock
from grm_plugin.solving.conditions import Mask
from grm_plugin.solving.rational import Tableau, solve_exactly

from .conditions import SequenceConditions
from .piece_problem import PieceProblem, exact_plan
from .subgames import NO_MOVE, Choice

Exact = list[Fraction]
_TIE = 1e-11
# Both methods are dense, and could not be interrupted beyond these sizes.
_MOST_TO_PIVOT, _MOST_TO_SOLVE = 1000, 3000


class ExactPiece:
    def __init__(self, problem: PieceProblem, clock: Clock) -> None:
        self._piece, self._form, self._clock = problem.piece, problem.form, clock
        movers = self._form.movers
        self._choices = [[c for c in self._piece.choices if c.player == p] for p in movers] + [[]]
        self.can_pivot = self._form.size + 2 * len(self._piece.choices) <= _MOST_TO_PIVOT
        # Per mover, from (own move, other's move) to a whole number. All are negative.
        self._cells: list[dict[tuple[int, int], int]] = [{}, {}]
        for side, player in enumerate(movers):
            cells: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
            ceiling = math.floor(max(worth[player] for worth in problem.worths)) + 1
            for end, worth in zip(self._piece.ends, problem.worths, strict=True):
                other = end.moves[movers[1 - side]] if len(movers) == 2 else NO_MOVE
                cells[end.moves[player], other] += end.chance * (Fraction(worth[player]) - ceiling)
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

    def rounded(self, behavior: Sequence[float]) -> Exact | None:
        """Most small games have short fractions, and so may what ties leave free."""
        for largest in (12, 10**4):
            short = [Fraction(weight).limit_denominator(largest) for weight in behavior]
            usable = all(any(short[move] for move in _moves(c)) for c in self._piece.choices)
            if usable and (found := self._checked(exact_plan(self._piece, short))):
                return found
        return None

    def on_support(self, conditions: SequenceConditions, near: Floats) -> Exact | None:
        """Keep the support of `near`, and keep the actions that tie under `conditions` tied."""
        form = self._form
        actions, worths = form.backed_up(conditions.values(near))
        sizes = form.backed_up(form.values(np.abs(conditions.payoffs), near))[0]
        ties = worths[form.choice_of] - actions <= _TIE * sizes
        for used in (near > 1e-12, near > 0):
            tight = form.plan((used | ties).astype(float)) > 0
            for grain in (10**3, 10**12):
                plan = [Fraction(0)] * form.size + [Fraction(1)]
                solved = all(
                    self._fill(plan, side, used, tight, near, grain)
                    for side in range(len(form.movers))
                )
                if not solved:
                    break
                if found := self._checked(plan):
                    return found
            if not ((near > 0) & ~used).any():
                break
        return None

    def _fill(
        self, plan: Exact, side: int, used: Mask, tight: Mask, near: Floats, grain: int
    ) -> bool:
        """Solve for one mover's weights. Those left free keep their value, to one part in `grain`."""
        self._clock.check()
        own = [c for c in self._choices[side] if c.parent < 0 or used[c.parent]]
        facing = [c for c in self._choices[1 - side] if c.parent < 0 or tight[c.parent]]
        weights = [move for choice in own for move in _moves(choice) if used[move]]
        tied = [move for choice in facing for move in _moves(choice) if tight[move]]
        if len(weights) + len(facing) > _MOST_TO_SOLVE:
            return False
        # The other's worths come first, so that it is weights that are left free.
        column = {move: len(facing) + j for j, move in enumerate(weights)} | {NO_MOVE: -1}
        row = {move: len(own) + i for i, move in enumerate(tied)}
        system = np.zeros((len(own) + len(tied), len(facing) + len(weights) + 1), dtype=object)
        for i, choice in enumerate(own):
            system[i, [column[move] for move in _moves(choice) if move in column]] = 1
            system[i, column.get(choice.parent, -1)] = -1
        for j, choice in enumerate(facing):
            system[[row[move] for move in _moves(choice) if move in row], j] = -1
            if choice.parent in row:
                system[row[choice.parent], j] = 1
        for (theirs, ours), payoff in self._cells[1 - side].items():
            if theirs in row and ours in column:
                system[row[theirs], column[ours]] = payoff
        guess = [Fraction(round(near[move] * grain), grain) for move in weights]
        solved = solve_exactly(system[:, :-1], -system[:, -1], [Fraction(0)] * len(facing) + guess)
        for move in weights if solved else ():
            assert solved is not None
            plan[move] = Fraction(solved[0][column[move]], solved[1])
        return solved is not None

    def pivots(self) -> Iterator[Exact | None]:
        """Lemke's algorithm (Koller, Megiddo and von Stengel, 1996). None stands for a pivot."""
        size = self._form.size
        # Each mover's empty sequence is a variable here, and has a constraint of its own.
        weights, constraints = size + 2, len(self._piece.choices) + 2
        flow = np.zeros((constraints, weights), dtype=object)
        flow[[0, 1], [size, size + 1]] = 1
        sided = [(side, choice) for side in (0, 1) for choice in self._choices[side]]
        for i, (side, choice) in enumerate(sided, 2):
            (
                flow[i, _moves(choice)],
                flow[i, size + side if choice.parent < 0 else choice.parent],
            ) = 1, -1
        order = weights + 2 * constraints
        matrix = np.zeros((order, order + 1), dtype=object)
        for side, cells in enumerate(self._cells):
            for (own, other), payoff in cells.items():
                matrix[size + side if own < 0 else own, size + 1 - side if other < 0 else other] = (
                    payoff
                )
        matrix[:weights, weights:-1] = np.hstack([-flow.T, flow.T])
        matrix[weights:, :weights] = np.vstack([flow, -flow])
        matrix[:, -1] = -1
        unit = [1, 1] + [0] * (constraints - 2)
        tableau = Tableau(matrix, [0] * weights + unit + [-each for each in unit])
        # Variable `order` is Lemke's artificial one, and the slack of j is order + 1 + j.
        entering, sign = order, -1
        while True:
            self._clock.check()
            row = tableau.leaving_row(entering, sign, favourite=order)
            assert row is not None
            if (leaving := tableau.pivot(entering, row)) == order:
                break
            entering, sign = (leaving + order + 1) % (2 * order + 2), 1
            yield None
        levels = tableau.levels()
        yield self._checked([levels.get(j, Fraction(0)) for j in range(size)] + [Fraction(1)])


def _moves(choice: Choice) -> range:
    return range(choice.first, choice.first + choice.width)
