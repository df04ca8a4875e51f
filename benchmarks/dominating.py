"""The removal of dominated strategies, against Gambit's, which compares pure strategies only."""

import math
import multiprocessing
import time
import warnings
from functools import partial

import numpy as np
import pygambit
from measuring import best_time
from reporting import Race, aim, duration, table

import grm_plugin as grm

SEED, LIMIT = 5000, 20


def cournot(quantities):
    profits = quantities[:, None] * (quantities[-1] - quantities[:, None] - quantities)
    return np.array([profits, profits.T])


def uniform(*shape):
    return np.round(grm.random_game("uniform", shape, SEED).payoffs, 6)


def travellers(claims):
    mine, theirs = np.indices((claims, claims))
    payoffs = np.minimum(mine, theirs) + 2 * np.sign(theirs - mine)
    return np.array([payoffs, payoffs.T])


def _repeat(game, pipe):
    support, before, start = game.strategy_support_profile(), None, time.perf_counter()
    while support != before:
        before, support = support, pygambit.supports.undominated_strategies_solve(support, True)
    seconds = time.perf_counter() - start
    pipe.send((seconds, tuple(tuple(own.number for own in support[p]) for p in game.players)))


def by_gambit(payoffs):
    """Return the seconds, and each player's surviving indices if it ends in time."""
    ours, theirs = multiprocessing.Pipe()
    work = grm.to_gambit(payoffs), theirs
    child = multiprocessing.get_context("fork").Process(target=_repeat, args=work, daemon=True)
    child.start()
    try:
        return ours.recv() if ours.poll(LIMIT) else (math.inf, None)
    finally:
        child.kill()


def _row(name, payoffs, most_seconds=None):
    # From arrays, so that no call finds exact payoffs that an earlier one left in a game.
    mixed, pure = (partial(grm.dominance, payoffs, mixed=each) for each in (True, False))
    with_mixtures, (theirs, kept) = best_time(mixed), by_gambit(payoffs)
    if most_seconds:
        aim(f"dominance, {name}, seconds", with_mixtures, most=most_seconds)
    _, ours, _, peer, speed_up, _ = Race(
        name, best_time(pure), "Gambit", theirs, limit=LIMIT
    ).cells()
    same = "-" if kept is None else "yes" if kept == pure().kept else "no"
    return name, duration(with_mixtures), ours, peer, speed_up, same


def dominance():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*may differ by rounding")
        rows = [
            _row("uniform 200x200", uniform(200, 200), 2),
            _row("uniform 200x10", uniform(200, 10)),
            _row("uniform 20x20x20", uniform(20, 20, 20)),
            _row("Cournot 100x100, whole numbers", cournot(np.arange(100))),
            _row("Cournot 500x500, whole numbers", cournot(np.arange(500)), 5),
            _row("Cournot 500x500, rounded floats", cournot(np.linspace(0, 1, 500)), 5),
            _row("traveller's dilemma, 99 claims", travellers(99)),
        ]
    return table(["game", "with mixtures", "pure only", "peer", "speed-up", "same survivors"], rows)
