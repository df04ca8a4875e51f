"""Find a checked equilibrium of a game."""

import argparse
import json
from collections.abc import Sequence
from typing import Any, get_args

from grm_adapters import StrategicGame, Tree
from grm_adapters.convert import as_strategic, played_tree, tree_of
from grm_adapters.forms.behaviors import infosets_reached
from grm_adapters.forms.plans import Plans
from grm_adapters.forms.showing.sections import Section, as_text, clipped
from grm_adapters.forms.showing.strategy_tables import behavior_table
from grm_adapters.forms.strategic_form import absent_mindedness, strategic_form
from grm_adapters.libraries.answers import list_profiles
from grm_plugin.analysis.refining.nearest import RADIUS
from grm_plugin.enumeration.exact_answers import ExactAnswers
from grm_plugin.enumeration.listing import Equilibria, listing_sections, with_members
from grm_plugin.enumeration.many_starts import equilibria
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Method
from grm_plugin.search.solution import (
    ROUNDING_UNDONE,
    Solution,
    is_exact,
    solution_sections,
    strategy_table,
    trace_sections,
)
from grm_plugin.tables.rational_weights import IRRATIONAL
from grm_plugin.trees.outcomes.listing import Outcomes
from grm_plugin.trees.solution import TreeSolution
from grm_plugin.workflows.all_equilibria import all_equilibria
from grm_plugin.workflows.correlated import JOINT_SELECTIONS, correlated
from grm_plugin.workflows.refine import refine
from grm_plugin.workflows.solve import SELECTIONS, solve
from grm_plugin.workflows.solve_tree import TREE_SELECTIONS, solve_tree
from grm_validation.concepts import COARSE, JOINT

from . import json_answers
from .inputs import (
    BEHAVIOR_KEYS,
    DONE,
    FAILED,
    PLAN_KEYS,
    add_full_option,
    add_game_arguments,
    printed,
    read_input,
    read_profiles,
)

_VERSION = 1
_NOTHING_FOUND = {"profile": None, "regret": None, "converged": False}
_WHOLE_PLANS = (
    "The tree has imperfect recall, so whole plans are mixed. A plan's label gives its action at "
    "each information set."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--exact", action="store_true", help="exact fractions, where the answer is rational")
    add("--many", action="store_true", help="list the distinct equilibria from many starts")
    add("--starts", type=int, metavar="N", help="--many with this many starts")
    add("--all", action="store_true", help="list every equilibrium, by component")
    add("--pure", action="store_true", help="--all with the pure equilibria alone")
    add(
        "--select",
        choices=dict.fromkeys(SELECTIONS + TREE_SELECTIONS + JOINT_SELECTIONS),
        help="which equilibrium to find; with --all, which outcomes of a tree",
    )
    add("--near", metavar="JSON", help="find the equilibrium next to the profile in this file")
    add("--radius", type=float, default=RADIUS, help=f"how far --near looks (default {RADIUS:g})")
    add("--concept", choices=("nash", *JOINT), default="nash", help="default nash")
    add("--weights", metavar="A,B", help="of the players in a correlated equilibrium's welfare")
    add("--method", help=f"GRM and this one finish, or GRM alone: {', '.join(get_args(Method))}")
    add("--verbose", action="store_true", help="also print what ran, and why it ended")
    add("--tol", type=float, default=1e-9, help="largest relative regret (default 1e-9)")
    add("--seed", type=int, default=0, help="the same seed gives the same answer (default 0)")
    add("--timeout", type=float, default=TIMEOUT, help=f"seconds (default {TIMEOUT:g})")
    add_full_option(parser)
    add_game_arguments(parser)


def run(args: argparse.Namespace) -> int:
    args.many = args.many or args.starts is not None
    args.all = args.all or args.pure
    if args.near and (args.many or args.all or args.select or args.method or args.concept in JOINT):
        raise ValueError("--near says which equilibrium to find; leave out the other choices")
    if args.concept in JOINT:
        return _run_correlated(args)
    if args.weights or args.select == "max-gini":
        raise ValueError("--weights and --select max-gini need --concept correlated")
    is_list = args.many or args.all
    in_tree = args.select in TREE_SELECTIONS
    if args.many + args.all + bool(args.method or (args.select and not (args.all and in_tree))) > 1:
        raise ValueError(
            f"give only one of --many, --all and --select or --method; but --all takes --select "
            f"{' or '.join(TREE_SELECTIONS)}"
        )
    game, notes = read_input(args, args.file, args.second)
    options = {name: getattr(args, name) for name in ("tol", "seed", "timeout")}
    one = {name: getattr(args, name) for name in ("exact", "select", "method")}
    if (tree := played_tree(game)) is None and isinstance(game, Tree):
        notes += filter(None, [_WHOLE_PLANS, absent_mindedness(game)])
        # The notes say what this would warn of.
        game = game if in_tree else strategic_form(game)
    found: Sequence[Solution | TreeSolution]
    needs_table = args.exact and len(game.players) > 2
    if args.all and in_tree and needs_table:
        raise ValueError("outcomes come in fractions for up to two players; leave --exact out")
    if args.all:
        found = all_equilibria(game, pure=args.pure, select=args.select, **options)
        if args.exact and not all(map(is_exact, found)):
            answers = ExactAnswers(as_strategic(game), Options(Clock(args.timeout), args.tol))
            found = with_members(found, answers.or_floats)
            notes += [f"An equilibrium in decimals {IRRATIONAL}."] * (not all(map(is_exact, found)))
    elif args.near:
        near = {"radius": args.radius, "tol": args.tol, "timeout": args.timeout}
        found = [refine(game, _near(args.near, tree), exact=args.exact, **near)]
    elif args.many:
        found = equilibria(game, args.starts, exact=args.exact, **options)
    elif in_tree or (tree and not args.select and not needs_table):
        found = [solve_tree(tree_of(game, "for a table, use --select perfect"), **one, **options)]
    else:
        found = [solve(game, **one, **options)]
    print(_as_json(args, game, found, notes) if args.json else _as_text(args, tree, found, notes))
    if isinstance(found, Equilibria) and (found.complete or len(game.players) == 2):
        return DONE if found.complete else FAILED
    return DONE if found and (is_list or found[0].stopped == "converged") else FAILED


def _near(path: str, tree: Tree | None) -> Any:
    keys = BEHAVIOR_KEYS * bool(tree) + PLAN_KEYS
    if len(profiles := list_profiles(read_profiles(path, keys), tree)) != 1:
        raise ValueError(f"{path} holds {len(profiles)} profiles; give --near a file with one")
    return profiles[0]


def _run_correlated(args: argparse.Namespace) -> int:
    if args.many or args.all or args.method:
        raise ValueError("--many, --all and --method are for Nash equilibria; leave them out")
    game, notes = read_input(args, args.file, args.second)
    options = {name: getattr(args, name) for name in ("exact", "tol", "timeout")}
    weights = args.weights and args.weights.split(",")
    found = correlated(game, args.select or "welfare", args.concept == COARSE, weights, **options)
    if args.json:
        print(json.dumps({"version": _VERSION, **json_answers.joint_data(found), "notes": notes}))
    else:
        print(printed(found, notes, args.full))
    return DONE if found.converged else FAILED


def _as_json(
    args: argparse.Namespace, game: StrategicGame | Tree, found: Sequence[Any], notes: list[str]
) -> str:
    """A tree's answers come as behaviours and, if its table fits, as mixtures of plans too."""
    entries = list(map(json_answers.solution_data, found))
    about: dict[str, Any] = {"title": game.title, "players": game.players}
    if isinstance(game, Tree):
        plans = Plans(game) if not isinstance(found, Outcomes) and game.fits_a_table() else None
        about["strategies"] = plans and plans.names()
        about["information_sets"] = [[each._asdict() for each in own] for own in game.infosets]
        for entry, each in zip(entries, found, strict=True):
            entry |= json_answers.tree_data(each, plans)
    else:
        about["strategies"] = game.strategies
    document: dict[str, Any] = {"version": _VERSION, **_NOTHING_FOUND}
    document |= entries[0] if entries else {}
    document |= {"equilibria": entries} if args.many or args.all else {}
    document |= json_answers.listing_data(found) if isinstance(found, Equilibria) else {}
    undone = any(isinstance(each, Solution) and each.rounding_undone for each in found)
    return json.dumps(document | about | {"notes": notes + [ROUNDING_UNDONE] * undone})


def _as_text(
    args: argparse.Namespace, tree: Tree | None, found: Sequence[Any], notes: list[str]
) -> str:
    """Show what `print` would, but every equilibrium asked for, and a tree's as behaviour."""
    if isinstance(found, Outcomes):
        return printed(found, notes, args.full)
    plans = Plans(tree) if tree and (args.many or args.all) else None

    def table_of(each: Solution) -> list[Section]:
        trace: list[Section] = trace_sections(each) * args.verbose
        if not tree:
            return strategy_table(each, args.full) + trace
        play = plans.behavior(each.profile) if plans else each.behavior or ()
        reached = infosets_reached(tree, play)
        table = behavior_table(tree.players, tree.infosets, play, reached, each.payoffs, args.full)
        return table + trace

    if args.many or args.all:
        sections = listing_sections(found, table_of, len(found))
    elif isinstance(found[0], Solution):
        sections = solution_sections(found[0], table_of(found[0]))
    else:
        sections = found[0]._sections(args.full) + trace_sections(found[0]) * args.verbose
    return as_text([*notes, *(sections if args.full else clipped(sections))])
