"""Time against the number of players, for solving a network and for handling it."""

import tempfile
from functools import partial
from pathlib import Path

import networkx
import numpy as np
from many_players import OURS, WITHOUT_GRM, Compact
from measuring import best_of, best_time, measure
from reporting import aim, duration, megabytes, race, race_table, table

import grm_plugin as grm

SEEDS, HUB_SEEDS, LIMIT = range(7100, 7103), range(7100, 7110), 60


class _SmallWorld(Compact):
    """A ring with four neighbours each, and a tenth of its links rewired (Watts and Strogatz)."""

    def game(self, seed):
        links = networkx.watts_strogatz_graph(len(self.shape), 4, 0.1, seed).edges
        shape = len(links), 2, *self.shape[:2]
        tables = np.random.default_rng(seed).standard_normal(shape)
        return grm.NetworkGame(dict(zip(links, tables, strict=True)))


# For each kind and its strategies: by players, the most seconds for the worst game.
TARGETS = {
    (Compact, "torus", 3): {1000: None, 10_000: 5, 100_000: 60},
    (_SmallWorld, "small world", 3): {1000: None, 20_000: 15, 100_000: None},
    (Compact, "triples", 3): {500: None, 5000: None, 50_000: 60},
    (Compact, "torus", 6): {1024: 60, 10_000: None},
    (Compact, "hubs", 3): {5000: 15, 10_000: None},
}


def large_networks():
    races, peak = [], 0
    for (kind, family, strategies), targets in TARGETS.items():
        for players, seconds in targets.items():
            case = kind(family, (strategies,) * players)
            weighed = (family, players) == ("torus", 100_000)
            seeds = HUB_SEEDS if (family, players) == ("hubs", 5000) else SEEDS
            ours = measure(OURS, case, seeds, LIMIT, memory=weighed)
            if seconds:
                aim(f"{case}, worst seconds", ours.worst, most=seconds)
            peak = max(peak, ours.peak_bytes)
            races.append(race(case, ours, None, best_of([WITHOUT_GRM], case, SEEDS[:1], LIMIT)))
    aim("torus of 100,000, bytes", peak, most=2e9)
    added = f"On the torus of 100,000, `solve` adds {megabytes(peak)} of memory."
    return f"{race_table('games', races)}\n\n{added}"


def handling():
    rows, seconds = [], []
    for players in 1000, 10_000, 100_000:
        found = grm.solve(game := Compact("torus", (3,) * players).game(SEEDS[0]))
        with tempfile.TemporaryDirectory() as folder:
            jobs = {
                "build": partial(grm.NetworkGame, dict(game.meetings)),
                "check": partial(grm.regret, game, found.profile),
                "print in full": found.to_string,
                "save": partial(grm.save, game, path := Path(folder, "torus.json")),
                "load": partial(grm.load, path),
            }
            seconds.append([best_time(job, 2) for job in jobs.values()])
        rows.append([f"{players:,}", *map(duration, seconds[-1])])
    for name, growth in zip(jobs, np.divide(seconds[-1], seconds[-2]), strict=True):
        aim(f"{name}, for ten times the players", growth, most=15)
    return table(["players", *jobs], rows)
