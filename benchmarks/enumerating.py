"""`all_equilibria` against lrsnash and QuantEcon's vertex enumeration."""

import shutil
import subprocess
import tempfile
from functools import partial

import numpy as np
from measuring import best_time
from quantecon.game_theory import vertex_enumeration
from reporting import Race, aim, race_table

import grm_plugin as grm

SEEDS = range(5000, 5003)
# Strategies, distinct payoffs, and the speed-up aimed at over lrsnash. Fewer payoffs tie more.
CASES = [(12, 1000, 5), (14, 1000, 5), (16, 1000, 5), (14, 10, 5), (14, 3, None)]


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
    races = []
    for size, values, target in CASES:
        times, name = [], f"{size}x{size}, 0 to {values - 1}"
        for seed in SEEDS:
            payoffs = np.random.default_rng(seed).integers(values, size=(2, size, size))
            found, (exact, count) = grm.all_equilibria(payoffs), _lrsnash(payoffs)
            assert found.complete
            assert count == len(found)
            # QuantEcon assumes that there are no ties.
            peer = partial(vertex_enumeration, grm.to_quantecon(payoffs))
            floats = best_time(peer, 1) if values > 10 else np.inf
            times.append([best_time(partial(grm.all_equilibria, payoffs), 1), exact, floats])
        ours, exact, floats = np.median(times, axis=0)
        if target:
            aim(f"every equilibrium, {name}, speed-up over lrsnash", exact / ours, target)
            aim(f"every equilibrium, {name}, over the best peer", min(exact, floats) / ours, 1)
        peer = "lrsnash" if exact < floats else "QuantEcon vertex_enumeration"
        races.append(Race(name, ours, peer, min(exact, floats)))
    return race_table("games and payoffs", races)
