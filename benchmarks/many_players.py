"""Networks, auctions and symmetric games, whose tables could never be stored."""

from functools import partial

import numpy as np
from measuring import Case, Solver, best_of, measure
from quantecon.game_theory import polym_lcp_solver
from reporting import aim, race, race_table

import grm_plugin as grm
from grm_validation.compact_models import first_price

SEEDS, LIMIT = range(7000, 7010), 20
OURS = Solver("solve", lambda game: game, grm.solve)
WITHOUT_GRM = OURS._replace(call=partial(grm.solve, lead=0))
QUANTECON = Solver("QuantEcon polym_lcp_solver", grm.to_quantecon, polym_lcp_solver)


class Compact(Case):
    tolerance = 1e-9

    def game(self, seed):
        return grm.random_game(self.family, self.shape, seed, rho=self.rho)

    def warm_up(self, solver):
        solver.call(solver.build(grm.random_game("polymatrix", (3,) * 10)))
        if solver is not QUANTECON:
            for family in ("triples", "symmetric"):
                solver.call(grm.random_game(family, (3,) * 10))
            grm.solve(grm.random_game("torus", (3,) * 100), method="windows")

    def __str__(self):
        payoffs = {0: "", -1: ", zero-sum", 1: ", common payoffs"}[self.rho]
        return f"{self.family} {len(self.shape):,} x {self.shape[0]}{payoffs}"


class _FiveTypes(Compact):
    def game(self, seed):
        return first_price(self.shape, np.random.default_rng(seed), [5] * len(self.shape))

    def __str__(self):
        return f"{super().__str__()}, 5 types"


class _Ties(Compact):
    def game(self, seed):
        meetings = super().game(seed).meetings
        return grm.NetworkGame({key: np.round(own).clip(-1, 1) for key, own in meetings.items()})

    def __str__(self):
        return f"{super().__str__()}, payoffs -1, 0, 1"


# QuantEcon takes ten seconds or more from about 60 players.
WITH_A_PEER = [Compact("polymatrix", (3,) * 40), Compact("polymatrix", (5,) * 20)]
# The most seconds for the worst game, where there is a target.
TARGETS = [
    (Compact("polymatrix", (3,) * 100), 2),
    (Compact("polymatrix", (10,) * 30), 2),
    (Compact("torus", (3,) * 1024), 10),
    (Compact("torus", (3,) * 2500, -1), 10),
    (Compact("torus", (5,) * 10_000, 1), 2),
    (_Ties("torus", (3,) * 1024), None),
    (Compact("hubs", (3,) * 1000), None),
    (Compact("local-prices", (10,) * 100), None),
    (Compact("triples", (3,) * 100), 10),
    (Compact("first-price", (20, 20)), 5),
    (_FiveTypes("first-price", (8,) * 3), 5),
    (Compact("volunteers", (2,) * 5000), 2),
    (Compact("lowest-unique", (8,) * 12), 2),
    (Compact("congestion", (4,) * 100), 2),
]


def many_players():
    races = []
    for case, seconds in [(each, None) for each in WITH_A_PEER] + TARGETS:
        ours, alone = measure(OURS, case, SEEDS, LIMIT), best_of([WITHOUT_GRM], case, SEEDS, LIMIT)
        if peer := best_of([QUANTECON] * (case in WITH_A_PEER), case, SEEDS, LIMIT):
            aim(f"{case}, speed-up", peer.median / ours.median, 10)
        if seconds:
            aim(f"{case}, worst seconds", ours.worst, most=seconds)
        races.append(race(case, ours, peer, alone))
    return race_table("games", races)
