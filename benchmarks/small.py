"""Tiny games, where the call itself is most of the work."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import best_time
from quantecon.game_theory import lemke_howson
from reporting import Race, aim, race_table

import grm_plugin as grm

SEED, PEER = 5000, "QuantEcon lemke_howson"
ROOT, FIRST_RELEASE = Path(__file__).parent.parent, "d247afa"
# Each pass gets new games, since a game may remember some of the work.
ONE_CALL = """
import sys, time, numpy as np, grm_plugin as grm
size, times = int(sys.argv[1]), []
for _ in range(6):
    games = [grm.Game(*own) for own in np.random.default_rng(5000).random((2000, 2, size, size))]
    start = time.perf_counter()
    for game in games:
        grm.solve(game)
    times.append((time.perf_counter() - start) / len(games))
print(min(times))
"""


def _each(function, games):
    return best_time(lambda: [function(game) for game in games]) / len(games)


def _one_call(root, size):
    folders = os.pathsep.join(str(Path(root, each)) for each in ("", "adapters", "validation"))
    command, settings = [sys.executable, "-P", "-c", ONE_CALL, str(size)], {"PYTHONPATH": folders}
    return float(subprocess.check_output(command, env=os.environ | settings))


def small_games():
    races = []
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        for size in (3, 10):
            tables, name = (
                np.random.default_rng(SEED).random((2000, 2, size, size)),
                f"{size}x{size}",
            )
            before, ours = _one_call(release, size), _one_call(ROOT, size)
            aim(f"one {name} game, speed-up over {FIRST_RELEASE}", before / ours, 1)
            theirs = _each(lemke_howson, list(map(grm.to_quantecon, tables)))
            bare = _each(grm.solve, list(map(list, tables)))
            aim(f"one {name} game from two arrays, microseconds", 1e6 * bare, most=100)
            races.append(Race(f"`solve`, a {name} `Game`", ours, PEER, theirs))
            races.append(Race(f"`solve`, two {name} arrays", bare, PEER, theirs))
    tables = np.random.default_rng(SEED).random((20_000, 2, 5, 5))
    theirs = _each(lemke_howson, list(map(grm.to_quantecon, tables)))
    ours = best_time(partial(grm.solve_many, tables, progress=False)) / len(tables)
    aim("solve_many, 5x5, speed-up", theirs / ours, 1)
    races.append(Race("`solve_many`, one array of 20,000 5x5 games", ours, PEER, theirs))
    return race_table("work", races)
