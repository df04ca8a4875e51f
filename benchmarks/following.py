"""Refining against solving afresh, and the time of one branch."""

import time
from functools import partial

import numpy as np
from measuring import best_time, shape_name
from reporting import Race, aim, duration, race_table, table
from tree_games import random_tree

import grm_plugin as grm

SEEDS, VALUES = range(6000, 6005), np.linspace(0, 1, 200)


def _times(game):
    if isinstance(game, grm.Tree):
        solve = partial(grm.solve_tree, game)
        rough = [[mixed.round(3) for mixed in own] for own in solve().behavior]
    else:
        solve = partial(grm.solve, game)
        rough = [own.round(3) for own in solve().profile]
    refine = partial(grm.refine, game, rough)
    return best_time(refine) if refine().converged else np.inf, best_time(solve)


def _refining(name, draw):
    ours, afresh = np.median([_times(draw(seed)) for seed in SEEDS], axis=0)
    aim(f"refine, {name}, over solve", ours / afresh, most=1)
    return Race(name, ours, "`solve`", afresh)


def _between(first, second, share):
    """Return the function from a value to a mixture of two games."""
    if isinstance(first, grm.Game):
        a, b, make = np.array(first.payoffs), np.array(second.payoffs), lambda own: grm.Game(*own)
    else:
        a, b = (np.array([*each.meetings.values()]) for each in (first, second))

        def make(own):
            return grm.NetworkGame(dict(zip(first.meetings, own, strict=True)))

    return lambda value: make(a + share * value * (b - a))


def _branch(family, shape, share):
    games = (grm.random_game(family, shape, seed, rho=-1) for seed in SEEDS[:2])
    make_game = _between(*games, share)
    start, began = grm.solve(make_game(0.0)), time.perf_counter()
    found = grm.follow(make_game, VALUES, start)
    seconds, name = time.perf_counter() - began, f"{family} {shape_name(shape)}"
    assert set(VALUES) <= set(found.branches[0].values)
    aim(f"follow, {name}, {share:.0%}, seconds", seconds, most=10)
    return name, f"{share:.0%}", len(found.events), duration(seconds)


def following():
    cases = [
        ("uniform", (8, 8)),
        ("zero-sum", (30, 30)),
        ("zero-sum", (200, 200)),
        ("covariance", (10, 10, 10)),
        ("torus", (3,) * 400),
        ("volunteers", (2,) * 1000),
    ]
    races = [
        _refining(f"{family} {shape_name(shape)}", partial(grm.random_game, family, shape))
        for family, shape in cases
    ]
    races.append(_refining("random tree of 8 moves", partial(random_tree, moves=8)))
    branches = [_branch("zero-sum", (30, 30), 1.0)]
    branches += [_branch("torus", (3,) * 400, share) for share in (0.05, 0.25)]
    followed = table(["followed", "share", "events", "ours"], branches)
    return f"{race_table('refined', races)}\n\n{followed}"
