"""The first answer in a new environment: whole processes, with an empty Numba cache."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measuring import best_time, duration, table, verdict

GRM = ["-m", "grm_plugin"]
NASHPY = ["-c", "import nashpy; list(nashpy.Game([[3, 0], [1, 2]]).support_enumeration())"]
TEN = "import grm_plugin as g; g.solve(g.random_game('uniform', (10, 10)))"
COMMANDS = {
    "`grm solve example:penalty-kick`": ([*GRM, "solve", "example:penalty-kick"], 1.5),
    "`grm solve example:volunteers`": ([*GRM, "solve", "example:volunteers"], 1.5),
    "`grm.solve`, 10x10": (["-c", TEN], 1.5),
    "`grm solve --many`, 3x3": ([*GRM, "solve", "example:3X3-2eq2sp", "--many"], 4),
    "`grm check`, 2x2": ([*GRM, "check", "game.txt"], 5),
    "`grm plot`, 3x3": ([*GRM, "plot", "example:3X3-1eq3sp"], 6),
}


def _run_cold(arguments):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "game.txt").write_text("3 0\n1 2\n")
        settings = os.environ | {"NUMBA_CACHE_DIR": folder, "GRM_COMPILE": "auto"}
        command = [sys.executable, *arguments]
        subprocess.run(command, env=settings, cwd=folder, check=True, capture_output=True)


def first_answers():
    rows = []
    for name, (arguments, target) in COMMANDS.items():
        peer, ours = (best_time(partial(_run_cold, each)) for each in (NASHPY, arguments))
        goal = f"{target:g}x {verdict(ours <= target * peer)}"
        rows.append([name, duration(ours), duration(peer), f"{ours / peer:.1f}x", goal])
    return table(["command", "time", "nashpy, 2x2", "ratio", "at most"], rows)
