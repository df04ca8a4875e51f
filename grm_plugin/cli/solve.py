"""Find a checked equilibrium of a game."""

import argparse
import json
from fractions import Fraction
from typing import Any

from grm_adapters import Game
from grm_plugin.enumeration.many_starts import equilibria
from grm_plugin.solving.solution import Solution
from grm_plugin.solving.solve import TIMEOUT, solve
from grm_validation.tables import Section, as_text

from .inputs import DONE, FAILED, add_game_arguments, read_game

_VERSION = 1
# Beyond this many strategies, a player's unused ones are not listed.
_LIST_ALL_UP_TO = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--exact", action="store_true", help="exact fractions (two players)")
    add("--many", action="store_true", help="list the distinct equilibria from many starts")
    add("--starts", type=int, metavar="N", help="--many with this many starts")
    add("--tol", type=float, default=1e-9, help="largest relative regret (default 1e-9)")
    add("--seed", type=int, default=0, help="the same seed gives the same answer (default 0)")
    add("--timeout", type=float, default=TIMEOUT, help=f"seconds (default {TIMEOUT:g})")
    add_game_arguments(parser)


def run(args: argparse.Namespace) -> int:
    game, notes = read_game(args, args.file, args.second)
    options = {name: getattr(args, name) for name in ("tol", "seed", "timeout", "exact")}
    many = args.many or args.starts is not None
    if many:
        found = equilibria(game, args.starts, **options)
    else:
        found = [solve(game, progress=True, **options)]

    if args.json:
        document = {"version": _VERSION, "profile": None, "regret": None, "converged": False}
        document |= _as_dict(found[0], args.exact) if found else {}
        about = {"title": game.title, "players": game.players, "strategies": game.strategies}
        listed = {"equilibria": [_as_dict(each, args.exact) for each in found]} if many else {}
        print(json.dumps(document | listed | about | {"notes": notes}))
    else:
        sections: list[Section] = [*filter(None, [game.title]), *notes]
        if many:
            sections.append(f"Distinct equilibria found: {len(found)}. There may be others.")
        for each in found:
            sections += _as_sections(game, each)
        print(as_text(sections))
    return DONE if found and found[0].converged and not (args.exact and found[0].regret) else FAILED


def _as_dict(found: Solution, exact: bool) -> dict[str, Any]:
    document = {
        "profile": [list(map(float, own)) for own in found.profile],
        "payoffs": list(map(float, found.payoffs)),
        "regret": found.regret,
        "converged": found.converged,
        "method": found.method,
    }
    if exact:
        document["exact_profile"] = [list(map(str, own)) for own in found.profile]
        document["exact_payoffs"] = list(map(str, found.payoffs))
    return document


def _as_sections(game: Game, found: Solution) -> list[Section]:
    rows = [["player", "payoff", "strategy", "probability"]]
    for player, weights in enumerate(found.profile):
        lead = [game.players[player], _number(found.payoffs[player])]
        for label, weight in zip(game.strategies[player], weights, strict=True):
            if weight or len(weights) <= _LIST_ALL_UP_TO:
                rows.append([*lead, label, _number(weight)])
                lead = ["", ""]
    kind = "Equilibrium" if found.converged else "NOT CONVERGED, best profile so far"
    return [f"{kind}: regret {found.regret:.2g}, found by {found.method}", rows]


def _number(value: Any) -> str:
    return str(value) if isinstance(value, Fraction) else f"{value:.10g}"
