"""A network as the driver and the finishes see it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from grm_adapters import Floats, NetworkGame
from grm_adapters.forms.network import is_pairwise, stacks_of
from grm_adapters.forms.scale import STRETCH, Ordinary
from grm_plugin.dynamics.kernels import run_kernel
from grm_plugin.dynamics.network import Matrices, make_matrices
from grm_plugin.dynamics.update import State
from grm_plugin.search.base import Options, Search
from grm_plugin.search.driver import steps_until_solved
from grm_plugin.search.plan import Lead, Stage, Step
from grm_plugin.search.shrinking import RATIOS, UNSHRUNK, shrunk
from grm_plugin.search.solution import Solution
from grm_plugin.tables.plan import PlannedSearch
from grm_plugin.tables.problem import Problem
from grm_validation.network_judge import NetworkJudge

from .checking import checked_solution
from .conditions import NetworkConditions
from .finishes.repairs import settle
from .finishes.windows.attempts import attempts
from .plan import TURN, Layout, Traits, opening, plan
from .recentering import recentered

# On payoffs in typical differences. A high rate settles pure strategies soonest, but circles widely
# round mixed ones, so each of these takes over from the last.
_RATES = (2.0, 1.0, 0.5, 0.25)
_FEWEST_STEPS = 20
# If best responses leave more than this share of the players restless, supports will be large.
_MOSTLY_MIXED = 0.35
# Pivoting has the work of this many GRM steps to itself.
_PIVOTING_FIRST = 4000
# The damping of Newton's method from a point that is near an equilibrium already.
_NEAR_DAMPING = 1.0
# In typical differences: a weight that moves values by more does so to offset another huge amount.
_DETERRENT = 10.0
# In ordinary ranges. Beyond this, the sum of a few payoffs could overflow.
_LARGEST_PAYOFF = 1e305


class NetworkSearch(Search[Solution, NetworkConditions]):
    game: NetworkGame
    # The share of the players whom the opening's best responses left restless.
    restless, turn = 1.0, TURN
    of_stand_in = ("conditions", "windows")

    def __init__(self, game: NetworkGame, options: Options) -> None:
        super().__init__(options)
        self.game, self._judge = game, NetworkJudge(game)
        self._stretched = self._judge.scale.ordinary < self._judge.scale.ranges / STRETCH

    def opening(self) -> list[Stage]:
        return opening(self._layout)

    def plan(self) -> list[Stage]:
        conditions, is_stretched = self.conditions, bool(self._stretched.any())
        # What looks like huge payoffs may be ordinary ones beside tiny ones, as of rare types.
        ratios = (UNSHRUNK, *RATIOS) if is_stretched else (UNSHRUNK,)
        few_paths = _PIVOTING_FIRST * conditions.grm_work / conditions.step_work
        is_mixed, other = self.restless > _MOSTLY_MIXED, is_stretched or self._judge.rational
        return plan(Traits(ratios, self._layout, is_mixed, few_paths, other))

    def stand_in(self, ratio: float) -> NetworkConditions:
        if ratio == UNSHRUNK:
            return NetworkConditions(self._matrices, self.clock, self._layout.is_zero_sum)
        return self._in_ordinary_units(ratio)

    def start(self) -> Floats:
        given, shape = self.options.start, self.game.shape
        return np.repeat(1 / np.array(shape), shape) if given is None else given

    def checked(self, point: Floats, method: str, lead: Lead) -> Solution:
        tol, tally = self.options.tol, self.tally
        return checked_solution(self._judge, point, tol, method, lead, tally.attempts)

    def affordable_steps(self, work: int) -> int:
        return max(work // self.conditions.grm_work, _FEWEST_STEPS)

    def best_point(self, start: Floats, steps: int, *pace: Any) -> Floats:
        """The players move in turn. `pace` multiplies the rates, or each player's."""
        matrices, shape, runs = self.conditions.matrices, self.game.shape, list[State]()
        for stage, rate in enumerate(_RATES):
            if (own := (steps + stage) // len(_RATES)) and (not runs or self.clock.running()):
                rates = rate * pace[0] if pace else rate
                runs.append(run_kernel(matrices, shape, start, rates, own, True, clock=self.clock))
                start = runs[-1].profile
        return min(runs, key=lambda run: run.best_sums.sum()).best

    def sharpen(self, point: Floats, lead: Lead) -> Iterator[Step]:
        settled, work = settle(self.conditions, point, _NEAR_DAMPING)
        yield Step(work, settled, lead)

    def refitted(self, solved: Step) -> Iterator[Step]:
        true, point = self._unshrunk, solved.proposal
        assert point is not None
        # A small weight that deters by a huge amount must nearly vanish. From its size in the
        # stand-in, the rounding of Newton's first step would drown the other weights.
        is_small = point * self.conditions.stakes(point) < _DETERRENT
        start = point * ~((true.stakes(point) > STRETCH) & is_small)
        start[true.first_largest(point)] += 1 - true.totals(start)
        yield solved._replace(work=0, proposal=true.on_support(start, point > 0))

    def in_other_form(self) -> Iterator[Step]:
        """Search the game's table, or else the network rewritten around the best answer so far."""
        if table := self._judge.table_judge:
            problem = Problem(table.game, self.options.tol)
            yield from steps_until_solved(PlannedSearch(problem, self.options))
        while best := self.tally.best:
            outcome = np.array([own.argmax() for own in best.profile])
            if game := recentered(self.game, np.flatnonzero(self._stretched), outcome):
                start, seed = np.concatenate(best.profile), self.seed + self.tally.attempts
                options = self.options._replace(start=start, seed=seed)
                yield from steps_until_solved(NetworkSearch(game, options))
            yield Step(TURN * self.conditions.step_work)

    @cached_property
    def windows(self) -> Iterator[Step]:
        """The opening and the plan share them."""
        return attempts(self)

    @cached_property
    def _layout(self) -> Layout:
        game, players = self.game, len(self.game.shape)
        links = sum(members.size * (members.shape[1] - 1) for members, _ in stacks_of(game))
        return Layout(
            is_pairwise(game), _is_zero_sum(game), players, sum(game.shape), links / players
        )

    @cached_property
    def _matrices(self) -> Matrices:
        return make_matrices(self.game)

    @cached_property
    def _unshrunk(self) -> NetworkConditions:
        return self._in_ordinary_units(UNSHRUNK)

    def _in_ordinary_units(self, ratio: float) -> NetworkConditions:
        matrices, sizes = self._matrices, np.diff(self._matrices.cell_starts)
        cells, marked = matrices.cells.copy(), np.repeat(self._stretched, sizes)
        own = cells[marked] / np.repeat(self._judge.scale.ordinary, sizes)[marked]
        # All at once: where one small weight deters two players, their penalties' ratio matters.
        own = np.maximum(own, -np.finfo(float).max)
        own = own if ratio == UNSHRUNK else shrunk(own, Ordinary(0.0, 1.0), ratio)
        cells[marked], floors = (
            np.maximum(own, -_LARGEST_PAYOFF),
            np.where(self._stretched, -1.0, -np.inf),
        )
        return NetworkConditions(matrices._replace(cells=cells), self.clock, floors=floors)


def _is_zero_sum(game: NetworkGame) -> bool:
    """Tell whether all meetings are of two players with a constant sum, or of one."""
    return all(
        len(stack.shape) == 1
        or (
            len(stack.shape) == 2
            and np.ptp(stack.tables.sum(1), (1, 2)).max() <= 1e-12 * np.ptp(stack.tables)
        )
        for stack in stacks_of(game)
    )
