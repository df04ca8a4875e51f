"""The first answer in a new environment: whole processes, with an empty Numba cache."""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from measuring import best_time
from reporting import Race, aim, race_table

GRM = ["-m", "grm_plugin"]
SMALL = "import nashpy; list(nashpy.Game([[3, 0], [1, 2]]).support_enumeration())"
MATRIX = "import numpy; A = numpy.random.default_rng(5000).random((300, 300))"
PEERS = {
    "nashpy on a 2x2 game": SMALL,
    "nashpy linear_program": f"{MATRIX}; import nashpy; nashpy.Game(A).linear_program()",
}
TINY, MEDIUM = PEERS
TEN = "import grm_plugin as g; g.solve(g.random_game('uniform', (10, 10)))"
ZERO_SUM = f"{MATRIX}; import grm_plugin; assert grm_plugin.solve(A).converged"
# The arguments, the peer, and the speed-up aimed at.
COMMANDS = {
    "`grm solve`, 3x3": ([*GRM, "solve", "example:penalty-kick"], TINY, 1 / 1.5),
    "`grm solve`, three players": ([*GRM, "solve", "example:volunteers"], TINY, 1 / 1.5),
    "`grm.solve`, 10x10": (["-c", TEN], TINY, 1 / 1.5),
    "`grm.solve`, zero-sum 300x300": (["-c", ZERO_SUM], MEDIUM, 0.7),
    "`grm solve --many`, 3x3": ([*GRM, "solve", "example:3X3-2eq2sp", "--many"], TINY, 1 / 4),
    "`grm solve --all`, 2x2x2": ([*GRM, "solve", "example:volunteers", "--all"], TINY, 1 / 2),
    "`grm check`, 2x2": ([*GRM, "check", "game.txt"], TINY, 1 / 3),
    "`grm plot`, 3x3": ([*GRM, "plot", "example:3X3-1eq3sp"], TINY, 1 / 6),
}


def _run_cold(arguments):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "game.txt").write_text("3 0\n1 2\n")
        settings = os.environ | {"NUMBA_CACHE_DIR": folder, "GRM_COMPILE": "auto"}
        command = [sys.executable, *arguments]
        subprocess.run(command, env=settings, cwd=folder, check=True, capture_output=True)


def first_answers():
    # pip does this for the peers, but not for an editable install.
    for package in ("grm_plugin", "grm_adapters", "grm_validation"):
        compileall.compile_dir(Path(find_spec(package).origin).parent, quiet=1)
    races = []
    for name, (arguments, peer, target) in COMMANDS.items():
        theirs, ours = (best_time(partial(_run_cold, a)) for a in (["-c", PEERS[peer]], arguments))
        aim(f"{name}, a whole process, speed-up", theirs / ours, target)
        races.append(Race(name, ours, peer, theirs))
    return race_table("work", races)
