"""What `audit` finds in the peers' solvers of two-player games."""

from importlib.metadata import version

import pygambit
from quantecon import game_theory
from reporting import table

import grm_plugin as grm
from grm_validation.references import MODULES

PLAIN = {"nondegenerate", "moderate", "nontrivial"}
# Each further column lifts one restriction.
COLUMNS = {
    "degenerate": "nondegenerate",
    "extreme numbers": "moderate",
    "one strategy": "nontrivial",
}
SHORT = {
    "ends in time": "hangs",
    "raises nothing": "raises",
    "finds something": "none",
    "returns profiles": "malformed",
    "returns equilibria": "wrong",
    "leaves its input unchanged": "changes input",
    "misses none": "misses",
    "repeats none": "repeats",
    "follows a relabelling": "order",
    "follows a rescaling": "units",
}
# Library, name, call, what it finds, and the column that its own documentation disclaims.
SOLVERS = [
    ("nashpy", "lemke_howson(0)", lambda game: game.lemke_howson(0), "one", "degenerate"),
    ("nashpy", "support_enumeration", lambda game: game.support_enumeration(), "all", "degenerate"),
    ("nashpy", "vertex_enumeration", lambda game: game.vertex_enumeration(), "all", "degenerate"),
    ("gambit", "lcp_solve", pygambit.nash.lcp_solve, "one", None),
    ("gambit", "enummixed_solve", pygambit.nash.enummixed_solve, "all", None),
    ("quantecon", "lemke_howson", game_theory.lemke_howson, "one", "extreme numbers"),
    ("quantecon", "support_enumeration", game_theory.support_enumeration, "all", "degenerate"),
    ("quantecon", "vertex_enumeration", game_theory.vertex_enumeration, "all", "degenerate"),
]


def broken(solver, finds, takes, only):
    return [SHORT[each.law] for each in grm.audit(solver, finds, takes, only=only).failures]


def peers():
    rows = []
    for takes, name, solver, finds, disclaimed in SOLVERS:
        plain = broken(solver, finds, takes, PLAIN)
        cells = [", ".join(plain)]
        for column, lifted in COLUMNS.items():
            more = [
                law for law in broken(solver, finds, takes, PLAIN - {lifted}) if law not in plain
            ]
            cells.append(", ".join(more) + " †" * bool(more and column == disclaimed))
        library = f"{MODULES[takes]} {version(MODULES[takes])}"
        rows.append([f"{library} `{name}`", *(cell or "-" for cell in cells)])
    return table(["solver", "plain games", *COLUMNS], rows)
