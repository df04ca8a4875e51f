"""Games on grids, games with rare large payoffs, and large zero-sum games."""

import math
import warnings
from functools import partial

import numpy as np
from measuring import Case, Solver, best_time, duration, measure, ratio, shape_name, table, verdict
from solvers import GAMBIT, HIGHS, OURS, QUANTECON, WITHOUT_GRM

import grm_plugin as grm

SEEDS, PEER_SEEDS = range(5000, 5010), range(5000, 5005)
# For each case: its peers, and the most units for the worst and for the median game.
MODELS = {
    Case("all-pay", (400, 400)): (QUANTECON, 60, 60),
    Case("price-dispersion", (400, 400)): (QUANTECON, 60, 60),
    Case("attrition", (400, 400)): (QUANTECON, 60, 60),
    Case("duel", (400, 400)): (QUANTECON + HIGHS, 60, 60),
    Case("security", (400, 400)): (QUANTECON, 60, 60),
    Case("win-rates", (400, 400)): (QUANTECON + HIGHS, 60, 60),
    Case("hotelling", (40,) * 3): (GAMBIT[:1], 60, 20),
    Case("all-pay", (50,) * 3): (GAMBIT[:1], 60, 20),
    Case("price-dispersion", (40,) * 3): (GAMBIT[:1], 60, 20),
    Case("duel", (20,) * 3): (GAMBIT[:1], None, None),
    Case("penalties", (100, 100)): (QUANTECON[2:], None, None),
    Case("covariance", (300, 300), -0.9): (QUANTECON[2:], None, None),
}


def modelled_games():
    system = np.random.default_rng(0).random((800, 800))
    unit = best_time(partial(np.linalg.solve, system, system[0]), 9)
    rows = []
    for case, (peers, worst, median) in MODELS.items():
        ours = measure(OURS, case, SEEDS, 30 if case.rho else 5)
        alone = measure(WITHOUT_GRM, case, SEEDS, 5)
        peer = min((measure(each, case, PEER_SEEDS, 3) for each in peers), key=lambda r: r.median)
        met = worst and ours.quantile(1) <= worst * unit and ours.median <= median * unit
        goal = f"{median}, worst {worst}: {verdict(met)}" if worst else ""
        if case.family == "penalties":
            goal = f"1x {verdict(ours.median <= peer.median and math.isfinite(ours.quantile(1)))}"
        times = (
            f"{duration(each)} ({each / unit:.0f})" if math.isfinite(each) else "unsolved"
            for each in (ours.median, ours.quantile(1))
        )
        rival = f"{peer.name}: {peer.solved}, {duration(peer.median)}"
        lead = (
            ratio(alone.median, ours.median)
            if math.isfinite(alone.median)
            else f"{alone.solved} without"
        )
        rows.append([case, ours.solved, *times, rival, ratio(peer.median, ours.median), lead, goal])
    header = ["games", "solved", "median (units)", "worst (units)", "best peer", "speed-up"]
    return f"A unit was {duration(unit)}.\n\n" + table([*header, "GRM's speed-up", "target"], rows)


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
    rows = [
        [kind, *(measure(OURS, _ForbiddenCells(kind, each), seeds, 2).solved for each in shapes)]
        for kind in ("one size", "many sizes")
    ]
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


def perfect_equilibria():
    perfect, rows = Solver("perfect", grm.as_game, _perfect), []
    kinds = {"degenerate": Case, "all-pay": Case, "second-price": _SecondPrice, "blocks": _Blocks}
    for case in (kind(family, (100, 100)) for family, kind in kinds.items()):
        ours, default = (measure(each, case, SEEDS, 5) for each in (perfect, OURS))
        reports = (
            grm.cross_check(game, grm.solve, references=[]) for game in map(case.game, SEEDS)
        )
        dominated = sum(bool(report.candidates[0].notes) for report in reports)
        times = map(duration, (ours.median, worst := ours.quantile(1), default.median))
        rows.append([case, *times, f"{dominated}/{len(SEEDS)}", f"1 s {verdict(worst <= 1)}"])
    header = ["games", "median", "worst", "default's median", "default is dominated", "target"]
    return table(header, rows)


def _perfect(game):
    # An answer that is not shown to be perfect comes with a warning, and must not count.
    with warnings.catch_warnings(action="error", category=grm.ConvergenceWarning):
        return grm.solve(game, select="perfect")


class _WholeNumbers(Case):
    def game(self, seed):
        return grm.Game(np.random.default_rng(seed).integers(-100, 101, self.shape))


def zero_sum_games():
    exactly = Solver("exact", grm.as_game, partial(grm.solve, exact=True))
    large, larger = (Case("zero-sum", (size, size)) for size in (1000, 2000))
    ours, peer = (measure(each, large, SEEDS[:3], 60).median for each in (OURS, HIGHS[1]))
    rows = [
        [
            large,
            duration(ours),
            duration(peer),
            ratio(peer, ours),
            f"4x {verdict(peer >= 4 * ours)}",
        ]
    ]
    ours = measure(OURS, larger, SEEDS[:2], 60).quantile(1)
    rows.append([larger, duration(ours), "not run", "", f"60 s {verdict(ours < 60)}"])
    whole = _WholeNumbers("zero-sum", (200, 200))
    ours, peer = (measure(each, whole, SEEDS, 60).median for each in (exactly, HIGHS[1]))
    goal = f"0.1x {verdict(ours <= 10 * peer)}"
    rows.append([f"{whole}, `exact=True`", duration(ours), duration(peer), ratio(peer, ours), goal])
    rates = grm.random_game("win-rates", (500, 500), SEEDS[0])
    ours = best_time(partial(grm.solve, rates, select="max-entropy"))
    rows.append(['win-rates 500x500, `select="max-entropy"`', duration(ours), "not run", "", ""])
    return table(["games", "solve", "HiGHS interior point, in floats", "speed-up", "target"], rows)
