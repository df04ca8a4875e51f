"""`solve` on random tables: against the peers, against itself without GRM, and by size."""

import functools
import math

import numpy as np
from matplotlib.figure import Figure
from measuring import Case, Solver, best_of, measure
from reporting import aim, megabytes, race, race_table, table
from solvers import GAMBIT, HIGHS, LCP, NASHPY, OURS, QUANTECON, WITHOUT_GRM

import grm_plugin as grm

# The solver was tuned on seeds below 1000.
SEEDS = range(5000, 5025)
# For each case: groups of peers, and the speed-up aimed at over the best of each.
TWO_PLAYERS = {
    Case("uniform", (100, 100)): [(QUANTECON, 1), (NASHPY, 20), (LCP, 20)],
    Case("uniform", (300, 300)): [(QUANTECON, 3)],
    Case("uniform", (1000, 1000)): [(QUANTECON[:2], 10)],
    Case("covariance", (50, 50), -0.5): [(QUANTECON, 1.5)],
    Case("covariance", (100, 100), -0.9): [(QUANTECON, 1), (NASHPY, 20), (LCP, 20)],
    Case("zero-sum", (100, 100)): [(QUANTECON, 1), (HIGHS, 1), (NASHPY, 20), (LCP, 20)],
}
MORE_PLAYERS = {
    Case(family, shape, rho): [(GAMBIT, 10)]
    for shape, opposed in (((10,) * 3, -0.4), ((5,) * 5, -0.2))
    for family, rho in (("uniform", 0), ("covariance", opposed))
}
LARGE = [Case("uniform", shape) for shape in [(3000, 3000), (50,) * 3, (4,) * 8, (2,) * 14]]


@functools.cache
def _record(solver, case):
    limit = 20 if math.prod(case.shape) >= 10**6 or case in LARGE else 2
    is_ours = solver is OURS
    return measure(solver, case, SEEDS, limit, is_ours and case in LARGE, only_median=not is_ours)


def _best(peers, case):
    return min((_record(peer, case) for peer in peers), key=lambda record: record.median)


def _race(case, rivals=()):
    ours, peers = _record(OURS, case), [_best(group, case) for group, _ in rivals]
    for peer, (_, target) in zip(peers, rivals, strict=True):
        aim(
            f"{case}, speed-up over {peer.name}", min(peer.median, peer.limit) / ours.median, target
        )
    best = min(peers, key=lambda record: record.median, default=None)
    return race(case, ours, best, _record(WITHOUT_GRM, case))


class _WholeNumbers(Case):
    def game(self, seed):
        return grm.Game(np.random.default_rng(seed).integers(-100, 101, self.shape))


def two_players():
    races = [_race(case, rivals) for case, rivals in TWO_PLAYERS.items()]
    large, larger = (Case("zero-sum", (size, size)) for size in (1000, 2000))
    ours, peer, alone = (measure(s, large, SEEDS[:3], 60) for s in (OURS, HIGHS[1], WITHOUT_GRM))
    aim(f"{large}, speed-up", peer.median / ours.median, 4)
    races.append(race(f"{large}, three games", ours, peer, alone))
    ours = measure(OURS, larger, SEEDS[:2], 60)
    aim(f"{larger}, seconds", ours.worst, most=60)
    races.append(race(f"{larger}, two games", ours))
    whole = _WholeNumbers("zero-sum", (200, 200))
    exactly = Solver("exact", grm.as_game, functools.partial(grm.solve, exact=True))
    ours, peer = measure(exactly, whole, SEEDS, 60), best_of(HIGHS, whole, SEEDS, 60)
    aim(f"{whole}, exact, speed-up", peer.median / ours.median, 0.1)
    races.append(race(f"{whole}, whole payoffs, `exact=True`", ours, peer))
    return race_table("games", races)


def more_players():
    races = [_race(case, rivals) for case, rivals in MORE_PLAYERS.items()]
    return race_table("games", races + list(map(_race, LARGE[1:])))


def memory():
    rows = []
    for case in LARGE:
        ours, size = _record(OURS, case), 8 * len(case.shape) * math.prod(case.shape)
        aim(f"{case}, memory over the payoffs'", ours.peak_bytes / size, most=3)
        aim(f"{case}, seconds", ours.worst, most=20)
        rows.append([case, megabytes(size), megabytes(ours.peak_bytes)])
    return table(["games", "their payoffs", "`solve` adds"], rows)


def size_plot(path):
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    lines = {
        "solve": ([OURS], 1000, "#0072B2", "o"),
        "QuantEcon": (QUANTECON, 1000, "#D55E00", "s"),
        "SciPy HiGHS": (HIGHS, 300, "#E69F00", "D"),
        "Gambit lcp": (LCP, 100, "#009E73", "^"),
        "nashpy": (NASHPY, 100, "#CC79A7", "v"),
    }
    for ax, family in zip(figure.subplots(1, 2, sharey=True), ("uniform", "zero-sum"), strict=True):
        for name, (peers, largest, colour, marker) in lines.items():
            if peers is HIGHS and family == "uniform":
                continue
            top = min(largest, 1000 if family == "uniform" else 300)
            sizes = [size for size in (3, 10, 30, 100, 300, 1000) if size <= top]
            times = [
                _best(peers[:2] if size == 1000 else peers, Case(family, (size, size))).median
                for size in sizes
            ]
            ax.loglog(sizes, times, color=colour, marker=marker, label=name)
        ax.set(title=f"{family} games", xlabel="strategies per player", ylabel="median seconds")
        ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(path, dpi=90)
    return f"![Median time against size]({path.name})"
