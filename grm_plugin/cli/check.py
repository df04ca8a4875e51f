"""Cross-check equilibria against nashpy's, Gambit's and QuantEcon's solvers."""

import argparse
import json
import re
from functools import partial
from itertools import zip_longest
from typing import Any

from grm_adapters import Tree, as_game
from grm_adapters.convert import GivenGame
from grm_adapters.libraries.answers import is_behavior
from grm_adapters.support.arguments import whole
from grm_adapters.support.limits import check_cells
from grm_plugin.workflows.checks import check_family, check_our_answer, cross_check
from grm_validation.concepts import JOINT, SUBGAME_PERFECT
from grm_validation.families import ALL_FAMILIES
from grm_validation.game_objects import CONVERTERS
from grm_validation.references import REFERENCES
from grm_validation.verdicts import check_concept

from . import inputs
from .inputs import BEHAVIOR_KEYS, PLAN_KEYS

_JOINT_KEYS = ("exact_joint", "joint")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help=inputs.FILE_HELP)
    add("--json", action="store_true", help="print one line of JSON per game")
    add("--pair", action="store_true", help="take files in twos: row player's, column player's")
    add("--tree", action="store_true", help="check an .efg file as a tree, however small")
    add("--tol", type=float, default=1e-9, help="largest relative regret (default 1e-9)")
    add("--references", metavar="A,B", help=f"none, or some of {', '.join(REFERENCES)}")
    add("--timeout", type=float, default=5.0, help="seconds for each reference (default 5)")
    add("--takes", choices=CONVERTERS, help="the kind of game object that --solver is given")
    inputs.add_concept_option(parser)
    inputs.add_isolate_option(parser)
    inputs.add_full_option(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--profile", metavar="JSON", help="judge the profile or profiles in this JSON file")
    add("--solver", metavar="MODULE:FUNCTION", help="judge this function, which is given the game")
    add = parser.add_argument_group("seeded game families, in place of files").add_argument
    add("--family", choices=ALL_FAMILIES)
    add("--size", nargs="+", metavar="N", help="strategies per player: 5x5, 3x3x3 or 5 5")
    add("--players", type=int, metavar="N", help="this many, each with the one --size")
    add("--count", type=int, default=20, help="number of games (default 20)")
    add("--seed", type=int, default=0, help="seed of the first game (default 0)")
    add("--rho", type=float, default=-0.5, help="correlation of random payoffs (default -0.5)")
    inputs.add_reading_options(parser)


def run(args: argparse.Namespace) -> int:
    if bool(args.files) == bool(args.family):
        raise ValueError("give either game files, or --family NAME with --size")
    options = {"tol": args.tol, "timeout": args.timeout, "references": None}
    options |= {"takes": args.takes, "isolate": args.isolate}
    if args.references is not None:
        options["references"] = [] if args.references == "none" else args.references.split(",")
    solvers = {args.solver: inputs.import_solver(args.solver)} if args.solver else None
    if args.family:
        return _check_family(args, solvers, options)
    if args.pair and len(args.files) % 2:
        raise ValueError("--pair needs an even number of files")
    options["concept"], in_subgames = args.concept, args.concept == SUBGAME_PERFECT
    args.tree |= in_subgames
    # Plans do not say what is played where they never lead.
    keys: tuple[str, ...] = BEHAVIOR_KEYS + PLAN_KEYS if in_subgames else PLAN_KEYS + BEHAVIOR_KEYS
    keys = (*_JOINT_KEYS, *keys) if args.concept in JOINT else keys
    profiles = inputs.read_profiles(args.profile, keys) if args.profile else solvers
    firsts, seconds = (args.files[::2], args.files[1::2]) if args.pair else (args.files, [])
    games = zip_longest(firsts, seconds)
    return max(_check_file(args, file, second, profiles, options) for file, second in games)


def _check_file(
    args: argparse.Namespace, file: str, second: str | None, profiles: Any, options: dict[str, Any]
) -> int:
    try:
        game, notes = inputs.read_input(args, file, second)
        given = GivenGame(game, table_first=not args.tree)
        check_concept(given, args.concept)
        form = given.form_to_check(partial(_table_serves, profiles))
        if args.concept in JOINT:
            # A table that is too large is bad input, and the other files are still checked.
            as_game(given.strategic)
    except inputs.INPUT_ERRORS as error:
        inputs.complain(error)
        return inputs.BAD_INPUT
    if profiles is None:
        report = check_our_answer(given, **options)
    else:
        report = cross_check(game if args.tree else form, profiles, **options)
    if args.json:
        print(json.dumps(report.to_dict() | {"file": file, "notes": notes}), flush=True)
    else:
        print(inputs.printed(report, [file, *notes], args.full), end="\n\n", flush=True)
    return inputs.DONE if report.ok else inputs.FAILED


def _table_serves(profiles: Any, tree: Tree) -> bool:
    given = [profiles, *profiles] if isinstance(profiles, list) else []
    return profiles is not None and not any(is_behavior(each, tree) for each in given)


def _check_family(args: argparse.Namespace, solvers: Any, options: dict[str, Any]) -> int:
    if args.profile:
        raise ValueError("--profile belongs to one game; with --family, use --solver")
    if args.concept != "nash":
        raise ValueError("a family is checked for Nash equilibria; give a file, or use grm audit")
    size = "x".join(args.size or []).lower()
    if not re.fullmatch(r"[0-9]+([x,][0-9]+)*", size):
        raise ValueError("--family needs a size, such as --size 5x5 or --size 3x3x3")
    shape = [int(count) for count in re.split("[x,]", size)]
    if len(shape) == 1:
        players = 2 if args.players is None else whole(args.players, "--players")
        check_cells(players * shape[0])
        shape *= players
    elif args.players not in (None, len(shape)):
        raise ValueError("with --players, give one number of strategies, such as --size 3")
    survey = check_family(
        args.family, shape, args.count, solvers, seed=args.seed, rho=args.rho, **options
    )
    print(json.dumps(survey.to_dict()) if args.json else survey)
    return inputs.DONE if survey.ok else inputs.FAILED
