"""`solve` against the peers, against itself without GRM, and against the size of the game."""

import functools
import math

from matplotlib.figure import Figure
from measuring import Case, duration, measure, megabytes, table, verdict
from solvers import GAMBIT, HIGHS, LCP, NASHPY, OURS, QUANTECON, WITHOUT_GRM

# The solver was tuned on seeds below 1000.
SEEDS = range(5000, 5025)
_SLOW_PEERS = [(NASHPY, 20), (LCP, 20)]
# For each case: the peers whose best setting counts, and the speed-up aimed at.
RACES = {
    Case("uniform", (100, 100)): [(QUANTECON, 1), *_SLOW_PEERS],
    Case("uniform", (300, 300)): [(QUANTECON, 3)],
    Case("uniform", (1000, 1000)): [(QUANTECON[:2], 10)],
    Case("covariance", (50, 50), -0.5): [(QUANTECON, 1)],
    Case("covariance", (100, 100), -0.9): [(QUANTECON, 1), *_SLOW_PEERS],
    Case("zero-sum", (100, 100)): [(QUANTECON, 1), (HIGHS, 1), *_SLOW_PEERS],
    Case("uniform", (10, 10, 10)): [(GAMBIT, 10)],
    Case("covariance", (10, 10, 10), -0.4): [(GAMBIT, 10)],
    Case("uniform", (5,) * 5): [(GAMBIT, 10)],
    Case("covariance", (5,) * 5, -0.2): [(GAMBIT, 10)],
}
LARGE = [Case("uniform", shape) for shape in [(3000, 3000), (50,) * 3, (4,) * 8, (2,) * 14]]


@functools.cache
def _record(solver, case):
    large = math.prod(case.shape) >= 10**6 or case in LARGE
    return measure(solver, case, SEEDS, 20 if large else 2)


def _best(peers, case):
    return min((_record(peer, case) for peer in peers), key=lambda record: record.median)


def _columns(record):
    times = duration(record.median), duration(record.quantile(0.95))
    return [record.solved, *times, megabytes(record.peak_bytes)]


def races():
    rows = []
    for case, rivals in RACES.items():
        ours = _record(OURS, case)
        rows.append([case, "**solve**", *_columns(ours), "", ""])
        for peers, target in rivals:
            best = _best(peers, case)
            shown = [_record(peer, case) for peer in peers] if peers is GAMBIT else [best]
            for record in shown:
                rows.append(["", record.name, *_columns(record), "", ""])
                if record is best and math.isfinite(best.median):
                    ratio = best.median / ours.median
                    met = ratio >= target and math.isfinite(ours.quantile(1))
                    rows[-1][-2:] = f"{ratio:.1f}x", f"{target}x {verdict(met)}"
                elif record is best:
                    rows[-1][-2:] = "peer solves under half", f"{target}x, no ratio"
    header = ["games", "solver", "solved", "median", "95%", "peak memory", "speed-up", "target"]
    return table(header, rows)


def large_games():
    rows = []
    for case in LARGE:
        ours, size = _record(OURS, case), 8 * len(case.shape) * math.prod(case.shape)
        share = ours.peak_bytes / size
        met = share <= 3 and math.isfinite(ours.quantile(1))
        rows.append([case, *_columns(ours), f"{share:.1f}x", f"3x {verdict(met)}"])
    header = ["games", "solved", "median", "95%", "peak memory", "of the payoffs", "target"]
    return table(header, rows)


def ablation():
    rows = []
    for case in [*RACES, *LARGE[1:]]:
        ours, alone = _record(OURS, case), _record(WITHOUT_GRM, case)
        gains = (alone.quantile(share) / ours.quantile(share) for share in (0.5, 0.95))
        shown = (f"{gain:.1f}x" if math.isfinite(gain) else "-" for gain in gains)
        rows.append([case, *_columns(alone)[:3], *shown])
    header = ["games", "solved without GRM", "median", "95%", "GRM's speed-up", "at 95%"]
    return table(header, rows)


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
