"""Games on grids, games with rare large payoffs, and selections among equilibria."""

import math
import warnings
from functools import partial

import numpy as np
from measuring import Case, Solver, best_of, best_time, measure, shape_name
from reporting import aim, race, race_table, table
from solvers import GAMBIT, HIGHS, OURS, QUANTECON, WITHOUT_GRM

import grm_plugin as grm

SEEDS, PEER_SEEDS = range(5000, 5010), range(5000, 5005)


class _CostlyDuel(Case):
    """Firing at the same moment costs both players a little, so it is not quite zero-sum."""

    def game(self, seed):
        cost = 0.1 * np.diag(np.linspace(0, 1, self.shape[0]) ** 2)
        return grm.Game(*(own - cost for own in grm.random_game("duel", self.shape, seed).payoffs))


# For each case: its peers, and the most units for the worst and for the median game. A unit is the
# time of one dense linear solve of 800 unknowns.
MODELS = {
    Case("all-pay", (400, 400)): (QUANTECON, 60, 60),
    Case("price-dispersion", (400, 400)): (QUANTECON, 60, 60),
    Case("attrition", (400, 400)): (QUANTECON, 60, 60),
    Case("duel", (400, 400)): (QUANTECON + HIGHS, 60, 60),
    _CostlyDuel("nearly zero-sum duel", (400, 400)): (QUANTECON, 60, 60),
    Case("security", (400, 400)): (QUANTECON, 60, 60),
    Case("win-rates", (400, 400)): (QUANTECON + HIGHS, 60, 60),
    Case("heavy-tails", (200, 200)): (QUANTECON, 60, 60),
    Case("penalties", (100, 100)): (QUANTECON[2:], None, None),
    Case("covariance", (300, 300), -0.9): (QUANTECON[2:], None, None),
    Case("hotelling", (40,) * 3): (GAMBIT[:1], 60, 20),
    Case("all-pay", (50,) * 3): (GAMBIT[:1], 60, 20),
    Case("price-dispersion", (40,) * 3): (GAMBIT[:1], 60, 20),
    Case("duel", (20,) * 3): (GAMBIT[:1], None, None),
}


def modelled_games():
    system, races = np.random.default_rng(0).random((800, 800)), []
    for case, (peers, worst, median) in MODELS.items():
        unit, limit = (
            best_time(partial(np.linalg.solve, system, system[0]), 9),
            20 if case.rho else 5,
        )
        ours, peer = measure(OURS, case, SEEDS, limit), best_of(peers, case, PEER_SEEDS, limit)
        races.append(race(case, ours, peer, best_of([WITHOUT_GRM], case, SEEDS, limit)))
        if worst:
            aim(f"{case}, worst units", ours.worst / unit, most=worst)
            aim(f"{case}, median units", ours.median / unit, most=median)
        if case.shape == (400, 400) or case.family == "penalties":
            aim(f"{case}, speed-up", min(peer.median, limit) / ours.median, 1)
    return race_table("games", races)


class _ForbiddenCells(Case):
    def game(self, seed):
        random = np.random.default_rng(seed)
        payoffs = random.random((len(self.shape), *self.shape))
        cells = random.random(payoffs.shape) < 0.15
        sizes = cells.sum() if self.family == "many sizes" else None
        payoffs[cells] = -(10.0 ** random.integers(6, 20, sizes))
        return grm.Game(*payoffs)


def forbidden_cells():
    shapes, seeds = [(3,) * 3, (6,) * 3, (12,) * 3, (3,) * 4], range(5000, 5025)

    def solved(kind, shape):
        record = measure(OURS, _ForbiddenCells(kind, shape), seeds, 2)
        return sum(map(math.isfinite, record.seconds))

    rows = [[kind, *(solved(kind, each) for each in shapes)] for kind in ("one size", "many sizes")]
    return table(["penalties of", *map(shape_name, shapes)], rows)


class _SecondPrice(Case):
    """A sealed-bid auction on a grid, between two bidders whose values are known."""

    def game(self, seed):
        first, second = np.indices(self.shape)
        values = np.random.default_rng(seed).integers(self.shape)
        wins = (first > second) + (first == second) / 2
        return grm.Game((values[0] - second) * wins, (values[1] - first) * (1 - wins))


class _Blocks(Case):
    """Each strategy is a copy of one in a 4x4 game with ties."""

    def game(self, seed):
        random = np.random.default_rng(seed)
        copies = np.ix_(*(random.integers(4, size=size) for size in self.shape))
        return grm.Game(*(own[copies] for own in random.integers(3, size=(2, 4, 4))))


class _ConstantSum(Case):
    def warm_up(self, solver):
        solver.call(self.game(0))


def selections():
    kinds = {"degenerate": Case, "all-pay": Case, "second-price": _SecondPrice, "blocks": _Blocks}
    cases = {kind(family, (100, 100)): "perfect" for family, kind in kinds.items()}
    races = []
    for case, select in (cases | {_ConstantSum("win-rates", (500, 500)): "max-entropy"}).items():
        ours = measure(Solver(select, grm.as_game, partial(_selected, select)), case, SEEDS, 5)
        aim(f"{select}, {case}, worst seconds", ours.worst, most=1)
        races.append(race(f"`{select}`, {case}", ours))
    return race_table("selection and games", races)


def _selected(select, game):
    # An answer that is not shown to be the one selected comes with a warning, and must not count.
    with warnings.catch_warnings(action="error", category=grm.ConvergenceWarning):
        return grm.solve(game, select=select)
