"""`all_equilibria` against lrsnash and QuantEcon's vertex enumeration."""

import shutil
import subprocess
import tempfile
from functools import partial

import numpy as np
from measuring import best_time, duration, shape_name, table, verdict
from quantecon.game_theory import vertex_enumeration

import grm_plugin as grm

SEEDS = range(5000, 5003)
# (shape, number of distinct payoffs). The fewer, the more ties.
CASES = [((12, 12), 1000), ((14, 14), 1000), ((16, 16), 1000), ((14, 14), 10), ((200, 4), 1000)]


def _lrsnash(payoffs):
    """Return its seconds, and the number of equilibria that it lists."""
    with tempfile.NamedTemporaryFile("w") as file:
        print(*payoffs.shape[1:], "\n", *payoffs.ravel(), file=file, flush=True)
        printed = []

        def run():
            printed.append(
                subprocess.run(["lrsnash", file.name], capture_output=True, text=True).stdout
            )

        return best_time(run, 1), sum(line.startswith("2 ") for line in printed[0].splitlines())


def enumeration():
    if not shutil.which("lrsnash"):
        raise SystemExit("this needs lrsnash; on Debian, install lrslib")
    vertex_enumeration(grm.to_quantecon([np.eye(2)] * 2))
    rows = []
    for shape, values in CASES:
        times, square = [], shape[0] == shape[1]
        for seed in SEEDS:
            payoffs = np.random.default_rng(seed).integers(values, size=(2, *shape))
            found, peer = grm.all_equilibria(payoffs), grm.to_quantecon(payoffs)
            exact, count = _lrsnash(payoffs) if square else (np.nan, len(found))
            assert found.complete
            assert count == len(found)
            # QuantEcon assumes that there are no ties.
            floats = (
                best_time(partial(vertex_enumeration, peer), 1)
                if square and values > 10
                else np.nan
            )
            times.append([best_time(partial(grm.all_equilibria, payoffs), 1), exact, floats])
        ours, *peers = np.median(times, axis=0)
        shown = [
            "not run" if np.isnan(each) else f"{duration(each)} ({each / ours:.1f}x)"
            for each in peers
        ]
        goal = (
            ""
            if np.isnan(peers).any()
            else f"5x and 1x {verdict(peers[0] >= 5 * ours and peers[1] >= ours)}"
        )
        rows.append([f"{shape_name(shape)}, 0 to {values - 1}", duration(ours), *shown, goal])
    return table(["games and payoffs", "all_equilibria", "lrsnash", "QuantEcon", "target"], rows)
