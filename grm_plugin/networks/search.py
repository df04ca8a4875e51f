"""One checked equilibrium of a network."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from grm_adapters import Floats, NetworkGame
from grm_adapters.forms.network import stacks_of
from grm_adapters.forms.scale import STRETCH, Ordinary
from grm_plugin.dynamics.network import Matrices, make_matrices
from grm_plugin.search.driver import FinishingDriver
from grm_plugin.search.finishes import Lead, Step, interior_point, path_following
from grm_plugin.search.options import Options
from grm_plugin.search.shrinking import RATIOS, shrunk
from grm_plugin.search.solution import Solution, method_name
from grm_plugin.tables.outliers import answers_at_any_scale
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.schedule import Entry
from grm_validation.network_judge import NetworkJudge

from .checking import checked_solution
from .conditions import NetworkConditions
from .finishes import pivoting, repairs
from .finishes.best_response import best_responses
from .leading import affordable_steps, best_point, grm_work
from .recentering import recentered

# Enough to bring most players with a pure strategy near it.
_FIRST_LEAD_STEPS = 40
# If best responses leave more than this share of the players restless, supports will be large.
# That suits the interior point, which then gets its turn early.
_MOSTLY_MIXED = 0.35
# Pivoting has the work of this many GRM steps to itself.
_PIVOTING_FIRST = 4000
# The damping of Newton's method from a point that is near an equilibrium already.
_NEAR_DAMPING = 1.0
# In typical differences: a weight that moves values by more does so to offset another huge amount.
_DETERRENT = 10.0
# In ordinary ranges. Beyond this, the sum of a few payoffs could overflow.
_LARGEST_PAYOFF = 1e305
# Answers from the game in another form, after each turn. They take about as long as the turn.
_OTHER_ANSWERS = 6


class NetworkSearch(FinishingDriver[Solution, NetworkConditions]):
    # A step here may be a whole lead, and a gap is summed over many players.
    steps_per_turn, solved_gap = 40, 1e-9

    def __init__(self, game: NetworkGame, tol: float, options: Options) -> None:
        self._judge, self._tol, self._restless = NetworkJudge(game), tol, 1.0
        scale = self._judge.scale
        self._stretched = scale.ordinary < scale.ranges / STRETCH
        super().__init__(options, bool(self._stretched.any()))
        self._best: Solution | None = None
        self._other_form = self._answers_in_other_form()
        # What looks like huge payoffs may be ordinary ones beside tiny ones, as of rare types.
        self.ratios = (
            (math.inf, *RATIOS[:4], math.inf, *RATIOS[4:]) if self.needs_shrinking else (math.inf,)
        )

    def first_answers(self) -> Iterator[Solution]:
        game, start = self._judge.game, self.options.start
        start = np.repeat(1 / np.array(game.shape), game.shape) if start is None else start
        yield self.checked(start, "start", Lead(start))
        # The uniform profile may be balanced between equally good ways to go.
        if self.options.start is None:
            random = np.random.default_rng([self.options.seed, 2])
            start = self._plain.normalized(random.exponential(size=len(start)))
        lead = self._lead(self._plain, start, _FIRST_LEAD_STEPS)
        yield self.checked(lead.point, "grm" if lead.steps else "start", lead)
        pure = best_responses(self._plain, lead.point, self.options.clock)
        yield self.checked(pure, method_name("best-response", lead.steps), lead)
        self._restless = float(np.mean(self._plain.gains(pure) > 0))

    def between_turns(self, turn: int) -> Iterator[Solution]:
        """Search the same game in a form in which floats hold its huge payoffs better."""
        for _ in range(_OTHER_ANSWERS):
            if (found := next(self._other_form, None)) is None:
                self._other_form = self._answers_in_other_form()
                return
            lead = Lead(np.concatenate(found.approximation), found.steps)
            yield self.checked(np.concatenate(found.profile), found.method, lead)

    def _answers_in_other_form(self) -> Iterator[Solution]:
        if table := self._judge.table_judge:
            yield from answers_at_any_scale(Problem(table.game, self._tol), self.options)
        elif self.needs_shrinking and (best := self._best):
            outcome = np.array([own.argmax() for own in best.profile])
            if game := recentered(self._judge.game, np.flatnonzero(self._stretched), outcome):
                options = self.options._replace(
                    start=np.concatenate(best.profile), seed=self.options.seed + self.attempts
                )
                for found in NetworkSearch(game, self._tol, options).answers():
                    yield found
                    if found.converged:
                        break

    def checked(self, point: Floats, method: str, lead: Lead) -> Solution:
        found = checked_solution(self._judge, point, self._tol, method, lead, self.attempts)
        if self._best is None or found.regret < self._best.regret:
            self._best = found
        return found

    def stand_in(self, ratio: float) -> NetworkConditions:
        return self._plain if ratio == math.inf else self._in_ordinary_units(ratio)

    def finishes(self, conditions: NetworkConditions) -> list[Entry]:
        def lead_some(start: Floats, work: int, moving: Floats) -> Lead:
            return self._lead(conditions, start, affordable_steps(conditions, work), moving)

        repairing, linear = partial(repairs.finish, conditions, lead_some), conditions.is_linear
        # Waits are counted in linear solves. The repairs wait only for a few pivoting paths.
        wait = 8 if self._restless > _MOSTLY_MIXED else 50
        few_paths = linear * grm_work(conditions, _PIVOTING_FIRST) / conditions.step_work
        return [
            Entry("interior-point", interior_point.finish, share=0.5, wait=wait),
            *[Entry("pivoting", partial(pivoting.finish, conditions), share=1.0, wait=0)] * linear,
            Entry("newton", repairing, share=0.3 if linear else 1.0, wait=few_paths),
            Entry("path-following", path_following.finish, share=0.3, wait=wait + 20),
        ]

    def lead_for(self, conditions: NetworkConditions, start: Floats, work: int) -> Lead:
        return self._lead(conditions, start, affordable_steps(conditions, work))

    def sharpen(self, conditions: NetworkConditions, point: Floats, lead: Lead) -> Iterator[Step]:
        settled, work = repairs.settle(conditions, point, _NEAR_DAMPING)
        yield Step(work, settled, lead)

    def refitted(
        self, conditions: NetworkConditions, point: Floats, method: str, lead: Lead
    ) -> Iterator[Solution]:
        true, used = self._unshrunk, point > 0
        # A small weight that deters by a huge amount must nearly vanish. From its size in the
        # stand-in, the rounding of Newton's first step would drown the other weights.
        deters = (true.stakes(point) > STRETCH) & (point * conditions.stakes(point) < _DETERRENT)
        start = point * ~deters
        start[true.first_largest(point)] += 1 - true.totals(start)
        if np.isfinite(point := true.on_support(start, used)).all():
            yield self.checked(point, method, lead)

    def _lead(
        self, conditions: NetworkConditions, start: Floats, steps: int, moving: Floats | float = 1.0
    ) -> Lead:
        steps = steps if self.options.lead is None else self.options.lead
        self.attempts += 1
        return Lead(best_point(conditions, start, steps, self.options.clock, moving), steps)

    @cached_property
    def _matrices(self) -> Matrices:
        return make_matrices(self._judge.game)

    @cached_property
    def _plain(self) -> NetworkConditions:
        return NetworkConditions(self._matrices, self.options.clock, _is_zero_sum(self._judge.game))

    @cached_property
    def _unshrunk(self) -> NetworkConditions:
        return self._in_ordinary_units(math.inf)

    def _in_ordinary_units(self, ratio: float) -> NetworkConditions:
        matrices, sizes = self._matrices, np.diff(self._matrices.cell_starts)
        cells, marked = matrices.cells.copy(), np.repeat(self._stretched, sizes)
        own = cells[marked] / np.repeat(self._judge.scale.ordinary, sizes)[marked]
        # All at once: where one small weight deters two players, their penalties' ratio matters.
        own = np.maximum(own, -np.finfo(float).max)
        own = own if ratio == math.inf else shrunk(own, Ordinary(0.0, 1.0), ratio)
        cells[marked], floors = (
            np.maximum(own, -_LARGEST_PAYOFF),
            np.where(self._stretched, -1.0, -np.inf),
        )
        return NetworkConditions(matrices._replace(cells=cells), self.options.clock, floors=floors)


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
