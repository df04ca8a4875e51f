"""`all_equilibria` against lrsnash, QuantEcon and Gambit; and what its indices say of GRM."""

import math
import multiprocessing
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from functools import partial

import numpy as np
import pygambit
from measuring import Case, best_time, shape_name
from quantecon.game_theory import vertex_enumeration
from reporting import Race, aim, race_table, table

import grm_plugin as grm

SEEDS = range(5000, 5003)
# Strategies, distinct payoffs, and the speed-up aimed at over lrsnash. Fewer payoffs tie more.
CASES = [(12, 1000, 5), (14, 1000, 5), (16, 1000, 5), (14, 10, 5), (14, 3, 1.5), (14, 2, 1.5)]
CASES += [(12, 2, 1.5), (8, 2, 1.5)]
# The seconds aimed at, by shape; and those that enumpoly is given.
SHAPES = {(3,) * 3: 0.02, (4,) * 3: 1, (3,) * 4: 1, (2,) * 7: 1, (2,) * 8: 10, (5,) * 3: 60}
PEER_SECONDS = 120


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
    grm.all_equilibria(np.random.default_rng(0).integers(3, size=(2, 8, 8)))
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


def _timed(function, game):
    start = time.perf_counter()
    found = function(game)
    return time.perf_counter() - start, found


def _enumpoly(game):
    seconds, found = _timed(pygambit.nash.enumpoly_solve, grm.to_gambit(game))
    return seconds, grm.cross_check(game, found, tol=1e-6, references=[]).candidates


def _peers_finds(game, ours):
    """Return its seconds, and how many of our equilibria it has. It may have no others."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            seconds, found = pool.apply_async(_enumpoly, [game]).get(PEER_SECONDS)
        except multiprocessing.TimeoutError:
            return math.inf, 0
    gaps = np.array([[grm.distance(a.profile, b) for b in ours] for a in found if a.ok])
    assert (gaps.min(axis=-1, initial=1 if len(gaps) else 0) < 1e-4).all()
    return seconds, len({own.argmin() for own in gaps})


def more_players():
    grm.all_equilibria(Case("uniform", (2, 2, 2)).game(0))
    rows = []
    for shape, target in SHAPES.items():
        figures, name = [], shape_name(shape)
        for seed in SEEDS:
            seconds, found = _timed(grm.all_equilibria, game := Case("uniform", shape).game(seed))
            assert found.complete
            figures.append([seconds, len(found), *_peers_finds(game, found)])
        (ours, _, theirs, _), (_, listed, _, met) = np.median(figures, 0), np.sum(figures, 0)
        aim(f"every equilibrium, {name}, seconds", ours, most=target)
        aim(f"every equilibrium, {name}, over enumpoly", min(theirs, PEER_SECONDS) / ours, 5)
        _, own, _, peer, speed_up, _ = Race(
            name, ours, "enumpoly", theirs, limit=PEER_SECONDS
        ).cells()
        rows.append([name, own, f"{listed:.0f}", peer.partition(", ")[2], f"{met:.0f}", speed_up])
    return table(["games", "ours", "found", "`enumpoly`", "found", "speed-up"], rows)


def indices():
    counts, verdicts = Counter(), ("attractor", "repellor", "undetermined")
    for shape in (3, 3), (5, 5), (2, 2, 2), (3, 3, 3):
        for seed in range(5000, 5040):
            for each in grm.all_equilibria(game := grm.random_game("uniform", shape, seed)):
                kind = "pure" if min(map(max, each.profile)) == 1 else "mixed"
                verdict = grm.stability(game, each, progress=False).verdict
                counts[len(shape), kind, each.index, verdict] += 1
    rows = [
        [players, kind, f"{index:+}", *(counts[players, kind, index, each] for each in verdicts)]
        for players in (2, 3)
        for kind, index in (("pure", 1), ("mixed", 1), ("mixed", -1))
    ]
    return table(["players", "equilibria", "index", *verdicts], rows)
