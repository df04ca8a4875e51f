"""`iterate` against tight NumPy loops of the same algorithm."""

from functools import partial

import numpy as np
from measuring import best_time, shape_name
from reporting import Race, aim, race_table

import grm_plugin as grm

STEPS, RATE, SEED = 100_000, 0.1, 5000
# Every NumPy step costs the same, so a few thousand tell the time of all.
NUMPY_STEPS = 3000
TARGETS = {(3, 3): 200, (60, 40): 60, (300, 200): 25, (1000, 800): 25, (5,) * 5: 20, (3,) * 6: 20}


def numpy_bimatrix(game, steps):
    A, Bt = game.payoffs[0], game.payoffs[1].T.copy()
    x, y = (np.full(size, 1 / size) for size in game.shape)
    lowest = np.inf
    for _ in range(steps):
        u, v = A @ y, Bt @ x
        R, C = np.maximum(u - x @ u, 0), np.maximum(v - y @ v, 0)
        r, c = R.sum(), C.sum()
        if r + c < lowest:
            lowest, best = r + c, (x, y)
        x, y = (x + RATE * R) / (1 + RATE * r), (y + RATE * C) / (1 + RATE * c)
    return best


def numpy_tensor(game, steps):
    tables = [np.moveaxis(own, i, 0).copy() for i, own in enumerate(game.payoffs)]
    profile = [np.full(size, 1 / size) for size in game.shape]
    lowest = np.inf
    for _ in range(steps):
        moved, total = [], 0.0
        for i, v in enumerate(tables):
            for other in reversed(profile[:i] + profile[i + 1 :]):
                v = v.reshape(-1, len(other)) @ other
            R = np.maximum(v - profile[i] @ v, 0)
            r = R.sum()
            total += r
            moved.append((profile[i] + RATE * R) / (1 + RATE * r))
        if total < lowest:
            lowest, best = total, profile
        profile = moved
    return best


def iteration():
    races = []
    for shape, target in TARGETS.items():
        loop = numpy_bimatrix if len(shape) == 2 else numpy_tensor
        ours, theirs = [], []
        for seed in range(SEED, SEED + 5):
            game = grm.random_game("uniform", shape, seed)
            run = partial(grm.iterate, game, rate=RATE)
            assert grm.distance(run(iterations=100).best, loop(game, 100)) < 1e-9
            ours.append(best_time(partial(run, iterations=STEPS)) / STEPS)
            theirs.append(best_time(partial(loop, game, NUMPY_STEPS)) / NUMPY_STEPS)
        ours, theirs = np.median(ours), np.median(theirs)
        aim(f"iterate, {shape_name(shape)}, speed-up", theirs / ours, target)
        races.append(Race(shape_name(shape), ours, "NumPy", theirs))
    return race_table("games", races)
