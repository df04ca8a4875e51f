"""`solve_tree` against Gambit's solvers and OpenSpiel's CFR+."""

import math
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
import pygambit
import pyspiel
from measuring import best_time, duration, table, verdict
from open_spiel.python.algorithms.gambit import export_gambit

import grm_plugin as grm
from grm_adapters.files.efg_writing import write_efg
from grm_adapters.forms.nodes import InformationSet
from grm_adapters.forms.tree import built_tree
from grm_adapters.forms.tree_builder import TreeBuilder
from grm_adapters.libraries.gambit.games import tree_to_gambit
from grm_adapters.support.worker import Allowance, WorkerCrashError, stream

LIMIT = 20
POKERS = {"kuhn_poker": 1, "leduc_poker": 3, "kuhn_poker(players=3)": 20}
SEQUENTIAL_POKERS = {"kuhn_poker": 1, "leduc_poker": 20, "kuhn_poker(players=3)": 2}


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
    yield bool(found) and grm.regret(tree, found[0]) <= 1e-6


def _gambit(method, tree):
    try:
        seconds, right = stream(call_gambit, method, tree, seconds=600)
    except TimeoutError:
        return f"over {LIMIT} s"
    except (WorkerCrashError, RuntimeError, ValueError):
        return "fails"
    return duration(seconds) if right else "no equilibrium"


def _cfr_plus(game, tree):
    """Return how far it gets in the time limit, as the mean gain over the payoff range."""
    solver, start = pyspiel.CFRPlusSolver(game), time.perf_counter()
    while time.perf_counter() - start < LIMIT:
        solver.evaluate_and_update_policy()
    gain = pyspiel.nash_conv(game, solver.average_policy()) / len(tree.players)
    return f"regret {gain / tree.leaf_payoffs[0].payoff_ranges[0]:.0e} after {LIMIT} s"


def _ours(text, repeats, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "tree.efg")).write_text(text)
        found = []
        seconds = best_time(
            lambda: found.append(grm.solve_tree(grm.load_tree(path), **options)), repeats
        )
    return seconds if found[0].converged else math.inf


def _row(name, tree, text, peers, target=None, repeats=3, **options):
    ours, alone = _ours(text, repeats, **options), _ours(text, repeats, lead=0, **options)
    lead = f"{alone / ours:.1f}x" if math.isfinite(alone + ours) else f"{duration(alone)} without"
    goal = f"{target} s {verdict(ours <= target)}" if target else ""
    return [name, f"{len(tree.nodes):,}", duration(ours), lead, *peers, goal]


def _slowest_in_catalogue(**options):
    games = map(pygambit.catalog.load, pygambit.catalog.games()["Game"])
    listed = [grm.as_tree(game) for game in games if game.is_tree and game.is_perfect_recall]
    slowest = max(listed, key=lambda tree: _ours(write_efg(tree), 1, **options))
    return f"the slowest of the {len(listed)} in `pygambit.catalog`", slowest


def trees():
    rows = []
    for name, target in POKERS.items():
        tree = grm.as_tree(game := pyspiel.load_game(name))
        peers = [
            _gambit(m, tree) if len(tree.players) == 2 else "-" for m in ("lp_solve", "lcp_solve")
        ]
        rows.append(_row(name, tree, export_gambit(game), [*peers, _cfr_plus(game, tree)], target))
    for seed in range(5000, 5003):
        tree = random_tree(seed)
        peers = ["-", _gambit("lcp_solve", tree), "-"]
        rows.append(
            _row(f"random general-sum, seed {seed}", tree, write_efg(tree), peers, repeats=1)
        )
    name, slowest = _slowest_in_catalogue()
    rows.append(_row(name, slowest, write_efg(slowest), ["not run"] * 3, 1))
    header = ["tree", "nodes", "solve_tree", "GRM's speed-up", "lp_solve", "lcp_solve", "CFR+"]
    return table([*header, "target"], rows)


def sequential():
    def row(name, tree, target=None, repeats=3):
        peers = [_gambit("logit_solve", tree)]
        return _row(name, tree, write_efg(tree), peers, target, repeats, select="sequential")

    rows = [
        row(name, grm.as_tree(pyspiel.load_game(name)), target)
        for name, target in SEQUENTIAL_POKERS.items()
    ]
    rows += [
        row(f"random general-sum, seed {seed}", random_tree(seed, moves=8), repeats=1)
        for seed in range(5000, 5005)
    ]
    rows.append(row(*_slowest_in_catalogue(select="sequential"), 1))
    return table(["tree", "nodes", "solve_tree", "GRM's speed-up", "logit_solve", "target"], rows)
