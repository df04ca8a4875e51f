"""Find a checked equilibrium of a game."""

import argparse
import json
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

from grm_adapters import Behavior, Profile, StrategicGame, Tree, as_game
from grm_adapters.convert import GivenGame, tree_of
from grm_adapters.forms.behaviors import infosets_reached
from grm_adapters.forms.showing.sections import Section, as_text, clipped
from grm_adapters.forms.showing.strategy_tables import behavior_table
from grm_adapters.forms.strategic_form import absent_mindedness
from grm_adapters.libraries.gambit.plans import ReducedStrategies
from grm_adapters.libraries.gambit.reading import has_table
from grm_plugin.enumeration.complete import all_equilibria
from grm_plugin.enumeration.listing import DistinctEquilibria, Equilibria, listing_sections
from grm_plugin.enumeration.many_starts import equilibria
from grm_plugin.runtime.clock import TIMEOUT
from grm_plugin.search.solution import ROUNDING_UNDONE, Solution, solution_sections, strategy_table
from grm_plugin.tables.exact import require_two_players
from grm_plugin.trees.solution import TreeSolution
from grm_plugin.workflows.solve import SELECTIONS, solve
from grm_plugin.workflows.solve_tree import SEQUENTIAL, solve_tree

from . import json_answers
from .inputs import DONE, FAILED, add_full_option, add_game_arguments, printed, read_input

_VERSION = 1
_NOTHING_FOUND = {"profile": None, "regret": None, "converged": False}
_WHOLE_PLANS = (
    "The tree has imperfect recall, so whole plans are mixed. A plan's label gives its action at "
    "each information set."
)


class _Outcome(NamedTuple):
    """What was found. A tree's answers come as behaviours and, with a table, as profiles too."""

    found: Sequence[Solution | TreeSolution]
    # The tree, if the answers have behaviours, and otherwise the table.
    game: StrategicGame | Tree
    behaviors: Sequence[Behavior]
    table: StrategicGame | None
    profiles: Sequence[Profile | None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--exact", action="store_true", help="exact fractions (two players)")
    add("--many", action="store_true", help="list the distinct equilibria from many starts")
    add("--starts", type=int, metavar="N", help="--many with this many starts")
    add("--all", action="store_true", help="list every equilibrium, by component")
    add("--select", choices=(*SELECTIONS, SEQUENTIAL), help="which equilibrium to find")
    add("--tol", type=float, default=1e-9, help="largest relative regret (default 1e-9)")
    add("--seed", type=int, default=0, help="the same seed gives the same answer (default 0)")
    add("--timeout", type=float, default=TIMEOUT, help=f"seconds (default {TIMEOUT:g})")
    add_full_option(parser)
    add_game_arguments(parser)


def run(args: argparse.Namespace) -> int:
    args.many = args.many or args.starts is not None
    asked = sum(map(bool, (args.many, args.all, args.select)))
    if asked > 1:
        raise ValueError("give only one of --many, --all and --select")
    game, notes = read_input(args, args.file, args.second)
    options = {name: getattr(args, name) for name in ("tol", "seed", "timeout")}
    given = GivenGame(game)
    # Of imperfect recall, a mixed strategy may have no behaviour that plays as it does.
    tree = given.tree if given.tree and given.tree.has_perfect_recall else None
    if given.tree and not tree:
        notes += filter(None, [_WHOLE_PLANS, absent_mindedness(given.tree)])
    # The notes say what this would warn of.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if args.select == SEQUENTIAL:
            form: StrategicGame | Tree = tree_of(game, "for a table, use --select perfect")
        else:
            form = given.strategic() if asked else given.form_to_solve()
    if isinstance(form, Tree):
        outcome = _solve_tree(args, form, options)
    else:
        outcome = _solve_strategic(args, form, tree, options)
    print((_as_json if args.json else _as_text)(args, outcome, notes))
    found = outcome.found
    if isinstance(found, Equilibria) and len(game.players) == 2:
        return DONE if found.complete else FAILED
    return DONE if found and found[0].converged and not (args.exact and found[0].regret) else FAILED


def _solve_tree(args: argparse.Namespace, tree: Tree, options: dict[str, Any]) -> _Outcome:
    found = solve_tree(tree, exact=args.exact, select=args.select, **options)
    table = as_game(tree) if args.json and has_table(tree) else None
    profile = ReducedStrategies(tree).mixed(found.behavior, args.exact) if table else None
    return _Outcome([found], tree, [found.behavior], table, [profile])


def _solve_strategic(
    args: argparse.Namespace, table: StrategicGame, tree: Tree | None, options: dict[str, Any]
) -> _Outcome:
    found: Sequence[Solution]
    if args.all:
        if args.exact:
            require_two_players(table)
        found = all_equilibria(table, **options)
    elif args.many:
        found = equilibria(table, args.starts, exact=args.exact, **options)
    else:
        found = [solve(table, exact=args.exact, select=args.select, **options)]
    profiles = [each.profile for each in found]
    behaviors = list(map(ReducedStrategies(tree).behavior, profiles)) if tree else []
    return _Outcome(found, tree or table, behaviors, table, profiles)


def _as_json(args: argparse.Namespace, outcome: _Outcome, notes: list[str]) -> str:
    found, game, behaviors, table, profiles = outcome
    exact = args.exact or (args.all and len(game.players) == 2)
    entries = [json_answers.solution_data(each, profiles[i], exact) for i, each in enumerate(found)]
    about: dict[str, Any] = {"title": game.title, "players": game.players}
    about["strategies"] = table and table.strategies
    if isinstance(game, Tree):
        for entry, behavior in zip(entries, behaviors, strict=True):
            entry |= json_answers.behavior_data(behavior, exact)
        about["information_sets"] = [[each._asdict() for each in own] for own in game.infosets]
    document: dict[str, Any] = {"version": _VERSION, **_NOTHING_FOUND}
    document |= entries[0] if entries else {}
    document |= {"equilibria": entries} if args.many or args.all else {}
    document |= json_answers.listing_data(found) if isinstance(found, Equilibria) else {}
    undone = any(isinstance(each, Solution) and each.rounding_undone for each in found)
    return json.dumps(document | about | {"notes": notes + [ROUNDING_UNDONE] * undone})


def _as_text(args: argparse.Namespace, outcome: _Outcome, notes: list[str]) -> str:
    """Show what `print` would, but every equilibrium asked for, and a tree's as behaviour."""
    found, game = outcome.found, outcome.game
    behaviors = dict(zip(found, outcome.behaviors, strict=False))

    def table_of(each: Solution) -> list[Section]:
        if not isinstance(game, Tree):
            return strategy_table(each, args.full)
        play, reached = behaviors[each], infosets_reached(game, behaviors[each])
        return behavior_table(game.players, game.infosets, play, reached, each.payoffs, args.full)

    if isinstance(found, Equilibria | DistinctEquilibria):
        sections = listing_sections(found, table_of, len(found))
    elif isinstance(found[0], Solution):
        sections = solution_sections(found[0], table_of(found[0]))
    else:
        return printed(found[0], notes, args.full)
    return as_text([*notes, *(sections if args.full else clipped(sections))])
