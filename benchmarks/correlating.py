"""Correlated equilibria, against OpenSpiel's max-Gini solvers and a plain SciPy program."""

import math
import time
from functools import partial

import numpy as np
from measuring import best_time, peak_growth, shape_name
from open_spiel.python.algorithms import jpsro
from reporting import Race, aim, megabytes, race_table
from scipy import sparse
from scipy.optimize import linprog

import grm_plugin as grm

SEEDS, LIMIT = range(5000, 5003), 20


def plain_program(table, coarse):
    """Form every constraint, as a sparse matrix."""
    cells, blocks = np.arange(table[0].size).reshape(table.shape[1:]), []
    for player, count in enumerate(cells.shape):
        own, places = (np.moveaxis(a, player, 0).reshape(count, -1) for a in (table[player], cells))
        told, instead, others = np.indices((count, *own.shape)).reshape(3, -1)
        rows = instead if coarse else told * count + instead
        gains = own[instead, others] - own[told, others]
        blocks.append(sparse.csr_array((gains, (rows, places[told, others]))))
    matrix = sparse.vstack(blocks)
    constraints = matrix, np.zeros(matrix.shape[0]), np.ones((1, cells.size)), [1]
    return linprog(-table.sum(axis=0).ravel(), *constraints, options={"time_limit": LIMIT}).x


def open_spiel(table, coarse):
    repeats = [np.ones(count, int) for count in table.shape[1:]]
    return jpsro.FLAG_TO_FUNC["mgcce" if coarse else "mgce"](table, repeats, ignore_repeats=True)[0]


def ours(select, table, coarse):
    found = grm.correlated(table, select, coarse, timeout=LIMIT)
    return found.joint if found.converged else None


def median_time(solver, tables, coarse):
    times = []
    for table in tables:
        start = time.perf_counter()
        is_solved = solver(table, coarse) is not None
        times.append(time.perf_counter() - start if is_solved else math.inf)
        if times[-1] < 0.5:
            times[-1] = best_time(partial(solver, table, coarse))
    return float(np.median(times))


def _row(select, family, shape, coarse):
    tables = [np.array(grm.random_game(family, shape, seed).payoffs) for seed in SEEDS]
    name = f"{select}, {'coarse, ' * coarse}{family} {shape_name(shape)}"
    peer = ("SciPy", plain_program) if select == "welfare" else ("OpenSpiel", open_spiel)
    mine, theirs = (median_time(each, tables, coarse) for each in (partial(ours, select), peer[1]))
    aim(f"{name}, speed-up", min(theirs, LIMIT) / mine, least=1 if select == "welfare" else 10)
    if shape == (100, 100):
        aim(f"{name}, seconds", mine, most=10)
    return Race(name, mine, peer[0], theirs, limit=LIMIT)


def correlated():
    cubes = [("uniform", (count,) * 3, coarse) for count in (10, 20) for coarse in (False, True)]
    others = [(family, (100, 100), False) for family in ("uniform", "covariance", "zero-sum")]
    others += [("all-pay", shape, False) for shape in ((20, 20, 20), (40, 40), (100, 100))]
    rows = [_row("max-gini", *each) for each in cubes]
    rows += [_row("welfare", *each) for each in cubes + others]
    games = (grm.random_game(family, (100, 100), SEEDS[0]) for family in ("covariance", "all-pay"))
    peak = max(peak_growth(partial(grm.correlated, timeout=LIMIT), game) for game in games)
    aim("welfare, 100x100, gigabytes", peak / 1e9, most=1)
    return f"{race_table('work', rows)}\n\nAt 100x100, memory grows by up to {megabytes(peak)}."
