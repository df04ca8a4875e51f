"""This package's solver and its peers, each with the settings that suit it."""

from functools import partial

import numpy as np
import pygambit
from measuring import Solver
from quantecon.game_theory import lemke_howson
from scipy.optimize import linprog

import grm_plugin as grm

OURS = Solver("solve", grm.as_game, grm.solve)
WITHOUT_GRM = Solver("solve, lead=0", grm.as_game, partial(grm.solve, lead=0))

QUANTECON = [
    Solver(
        f"QuantEcon lemke_howson, capping={capping}",
        grm.to_quantecon,
        partial(lemke_howson, capping=capping),
    )
    for capping in (10, 100, None)
]
NASHPY = [Solver("nashpy lemke_howson", grm.to_nashpy, lambda game: game.lemke_howson(0))]


def _gambit(name, call):
    return Solver(f"Gambit {name}", grm.to_gambit, call, lambda result: result.equilibria[0])


_nash = pygambit.nash
LCP = [_gambit("lcp", partial(_nash.lcp_solve, rational=False, stop_after=1))]
GAMBIT = [
    _gambit("ipa", _nash.ipa_solve),
    _gambit("gnm", _nash.gnm_solve),
    _gambit("logit", partial(_nash.logit_solve, maxregret=1e-7)),
    _gambit(
        "simpdiv", lambda game: _nash.simpdiv_solve(game.mixed_strategy_profile(rational=True))
    ),
]


def _minimax_program(game):
    shifted = game.payoffs[0] - game.payoffs[0].min() + 1
    return {"c": -np.ones(game.shape[1]), "A_ub": shifted, "b_ub": np.ones(game.shape[0])}


def _minimax_profile(result):
    return [weights / weights.sum() for weights in (result.ineqlin.marginals, result.x)]


HIGHS = [
    Solver(
        f"SciPy {method}",
        _minimax_program,
        lambda program, method=method: linprog(
            **program, method=method, options={"presolve": False}
        ),
        _minimax_profile,
    )
    for method in ("highs-ds", "highs-ipm")
]
