"""Find the smallest games that break a solver."""

import argparse
import json

from grm_plugin.workflows.audit import audit
from grm_validation.auditing.claims import CLAIMS, TREE_CLAIMS
from grm_validation.auditing.laws import LAWS
from grm_validation.game_objects import CONVERTERS

from . import inputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("solver", metavar="MODULE:FUNCTION", help="a function that is given a game")
    add("--finds", choices=LAWS, default="one", help="how many equilibria (default one)")
    add(
        "--takes", choices=CONVERTERS, default="game", help="the kind of game object (default game)"
    )
    add("--players", type=int, default=2, metavar="N", help="default 2")
    kinds = ", ".join({**CLAIMS, **TREE_CLAIMS})
    add("--only", action="append", metavar="A,B", help=f"keep to games that are {kinds}")
    add("--tol", type=float, default=1e-9, help="largest relative regret (default 1e-9)")
    add("--examples", type=int, default=200, metavar="N", help="number of games (default 200)")
    add("--seed", type=int, default=0, help="default 0")
    add("--solver-timeout", type=float, default=10, metavar="S", help="for each call (default 10)")
    add("--scripts", action="store_true", help="print a script that reproduces each failure")
    add("--json", action="store_true", help="print one line of JSON, with the scripts")
    inputs.add_concept_option(parser)
    inputs.add_isolate_option(parser)
    inputs.add_full_option(parser)


def run(args: argparse.Namespace) -> int:
    found = audit(
        inputs.import_solver(args.solver),
        args.finds,
        args.takes,
        args.players,
        args.examples,
        args.seed,
        args.solver_timeout,
        only=[name for names in args.only or () for name in names.split(",")],
        tol=args.tol,
        isolate=args.isolate,
        concept=args.concept,
    )
    if args.json:
        print(json.dumps(found.to_dict()))
    else:
        print(inputs.printed(found, [], args.full))
        if args.scripts:
            print(*(f"\n{each.script}" for each in found.failures), sep="\n", end="")
        elif found.failures:
            print("\nAdd --scripts for a script that reproduces each failure.")
    return inputs.DONE if found.ok else inputs.FAILED
