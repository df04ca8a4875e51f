"""`solve_tree` against Gambit's solvers and OpenSpiel's CFR+."""

import copy
import math
import tempfile
import time
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pygambit
import pyspiel
from measuring import TOLERANCE, best_time
from reporting import Race, aim, race_table

import grm_plugin as grm
from grm_adapters.files.efg_writing import write_efg
from grm_adapters.forms.nodes import InformationSet
from grm_adapters.forms.tree import built_tree
from grm_adapters.forms.tree_builder import TreeBuilder
from grm_adapters.libraries.gambit.games import tree_to_gambit
from grm_adapters.support.worker import Allowance, WorkerCrashError, stream

LIMIT = 20
POKERS = {"kuhn_poker": 1, "leduc_poker": 3, "kuhn_poker(players=3)": 20}
SEQUENTIAL_POKERS = {"kuhn_poker": 1, "leduc_poker": 3, "kuhn_poker(players=3)": 2}


def random_tree(seed, moves=10):
    """A private card each, then moves in turn, half of which the other player sees."""
    random, builder = np.random.default_rng(seed), TreeBuilder(["A", "B"])
    public, pending = random.random(moves) < 0.5, [(-1, ((), ()))]
    while pending:
        depth, seen = pending.pop()
        if depth < 0:
            builder.add_chance([Fraction(1, 5)] * 5)
            pending += [(0, ((deal % 2,), (deal // 2,))) for deal in range(5)]
        elif depth == len(public):
            builder.add_leaf([Fraction(int(each)) for each in random.integers(100, size=2)])
        else:
            builder.add_move(mover := depth % 2, seen[mover], InformationSet("", ("a", "b")))
            for action in (1, 0):
                told = [action if player == mover or public[depth] else None for player in (0, 1)]
                pending.append((depth + 1, tuple((*a, b) for a, b in zip(seen, told, strict=True))))
    return built_tree(builder)


def call_gambit(method, tree):
    peer = tree_to_gambit(tree)
    yield Allowance(LIMIT)
    start = time.perf_counter()
    options = {} if method == "logit_solve" else {"rational": False}
    found = getattr(pygambit.nash, method)(peer, **options).equilibria
    yield time.perf_counter() - start
    yield Allowance(600)
    yield bool(found) and grm.regret(tree, found[0]) <= TOLERANCE


def _gambit(method, tree):
    try:
        seconds, right = stream(call_gambit, method, tree, seconds=600)
    except (TimeoutError, WorkerCrashError, RuntimeError, ValueError):
        seconds, right = math.inf, False
    return seconds if right else math.inf, f"Gambit {method}"


def _cfr_plus(game, tree):
    """Its mean gain over the payoff range is measured, off the clock, as the iterations grow."""
    solver, spent, iterations = pyspiel.CFRPlusSolver(game), 0.0, 0
    span = len(tree.players) * tree.leaf_payoffs[0].payoff_ranges[0]
    while spent < LIMIT:
        for _ in range(more := 1 + iterations // 10):
            spent += best_time(solver.evaluate_and_update_policy, 1)
        iterations += more
        if spent < LIMIT and pyspiel.nash_conv(game, solver.average_policy()) <= TOLERANCE * span:
            return spent, "OpenSpiel CFR+"
    return math.inf, "OpenSpiel CFR+"


def _ours(text, repeats, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "tree.efg")).write_text(text)
        found = []
        seconds = best_time(
            lambda: found.append(grm.solve_tree(grm.load_tree(path), **options)), repeats
        )
    return seconds if found[0].converged else math.inf


def _race(name, tree, peers, target=None, repeats=3, **options):
    text, (theirs, peer) = write_efg(tree), min(peers)
    ours, alone = _ours(text, repeats, **options), _ours(text, repeats, lead=0, **options)
    if target:
        aim(f"{name}, {options or 'default'}, seconds", ours, most=target)
    return Race(f"{name}, {len(tree.nodes):,} nodes", ours, peer, theirs, alone, limit=LIMIT)


def _tic_tac_toe():
    tree, times = grm.as_tree(game := pyspiel.load_game("tic_tac_toe")), []
    for _ in range(3):
        # A copy has forgotten all that was worked out, but converting tells the recall.
        fresh = copy.copy(tree)
        fresh.require_perfect_recall()
        times.append(best_time(partial(grm.solve_tree, fresh), 1))
    theirs = best_time(lambda: pyspiel.CFRPlusSolver(game).evaluate_and_update_policy())
    aim("tic_tac_toe, speed-up", theirs / min(times), 1)
    return Race(f"tic_tac_toe, {len(tree.nodes):,} nodes", min(times), "one step of CFR+", theirs)


def _slowest_in_catalogue(**options):
    games = map(pygambit.catalog.load, pygambit.catalog.games()["Game"])
    listed = [grm.as_tree(game) for game in games if game.is_tree and game.is_perfect_recall]
    slowest = max(listed, key=lambda tree: _ours(write_efg(tree), 1, **options))
    return f"our slowest of `pygambit.catalog`'s {len(listed)}", slowest


def trees():
    races = []
    for name, target in POKERS.items():
        tree = grm.as_tree(game := pyspiel.load_game(name))
        methods = ("lp_solve", "lcp_solve") if len(tree.players) == 2 else ()
        peers = [*(_gambit(method, tree) for method in methods), _cfr_plus(game, tree)]
        races.append(_race(name, tree, peers, target))
    aim("kuhn_poker, speed-up", races[0].theirs / races[0].ours, 0.5)
    for seed in range(5000, 5003):
        tree = random_tree(seed)
        races.append(_race(f"random, seed {seed}", tree, [_gambit("lcp_solve", tree)], repeats=1))
    name, tree = _slowest_in_catalogue()
    method = "lcp_solve" if len(tree.players) == 2 else "logit_solve"
    races.append(_race(name, tree, [_gambit(method, tree)], 1))
    return race_table("tree", [*races, _tic_tac_toe()])


def sequential():
    def race(name, tree, target=None, repeats=3):
        peers = [_gambit("logit_solve", tree)]
        return _race(name, tree, peers, target, repeats, select="sequential")

    races = [
        race(name, grm.as_tree(pyspiel.load_game(name)), target)
        for name, target in SEQUENTIAL_POKERS.items()
    ]
    races += [
        race(f"random, seed {seed}", random_tree(seed, moves=8), repeats=1)
        for seed in range(5000, 5005)
    ]
    return race_table("tree", [*races, race(*_slowest_in_catalogue(select="sequential"), 1)])
