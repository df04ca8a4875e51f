"""A worked solution as plain data for JSON."""

from typing import Any

import numpy as np

from grm_adapters.forms.game import best_responses
from grm_plugin.analysis.dominance.result import Dominance
from grm_plugin.analysis.explaining.induction import WorkedInduction
from grm_plugin.analysis.explaining.table import WorkedTable
from grm_plugin.search.solution import Solution, is_exact
from grm_plugin.trees.solution import TreeSolution
from grm_plugin.workflows.explain import Explanation

from .json_answers import numbers_data, solution_data, tree_data

_VERSION = 1


def explanation_data(found: Explanation, full: bool) -> dict[str, Any]:
    game, alone = found.game, found.alone
    data = {"version": _VERSION, "title": game.title, "players": game.players, "notes": found.notes}
    data |= {"backward_induction": _induction(found.induction)} if found.induction else {}
    data |= _table(found.table, full) if found.table else {}
    return data | ({"equilibria": [_answer(alone)], "complete": False} if alone else {})


def _answer(found: Solution | TreeSolution) -> dict[str, Any]:
    return solution_data(found) | (
        tree_data(found, None) if isinstance(found, TreeSolution) else {}
    )


def _table(worked: WorkedTable, full: bool) -> dict[str, Any]:
    game, security = worked.game, worked.security
    players, cells = range(len(game.shape)), (slice(None),) * len(game.shape)
    data: dict[str, Any] = {"strategies": game.strategies}
    if full or worked.is_small:
        data |= numbers_data("payoffs", game.exact_payoffs, True)
        data["best_responses"] = [best_responses(game, own, cells).tolist() for own in players]
    entries = []
    for place, each in enumerate(worked.equilibria):
        entry = {"pure": place < len(worked.pure), "beaten_by": worked.beaten_by[place]}
        if full or worked.is_small:
            earnings = [np.dot(*worked.prospects(each.profile, player)) for player in players]
            entry |= numbers_data("earnings", earnings, is_exact(each))
        entries.append(solution_data(each) | entry)
    levels = numbers_data("values", security.values, True)
    levels |= numbers_data("profile", security.profile, True)
    return data | {
        "dominance": _dominance(worked.dominance),
        "equilibria": entries,
        "continua": worked.continua,
        "complete": worked.complete,
        "security": levels
        | {"converged": security.converged, "exact": security.exact, "methods": security.methods},
    }


def _dominance(found: Dominance) -> dict[str, Any]:
    steps = []
    for step in found.steps:
        rivals, weights = zip(*step._weights, strict=True)
        where = {"round": step.round, "player": step.player, "strategy": step.strategy}
        steps.append(where | {"by": rivals} | numbers_data("weights", weights, True))
    return {"steps": steps, "kept": found.kept, "complete": found.complete}


def _induction(worked: WorkedInduction) -> dict[str, Any]:
    moves = []
    for number in worked.moves:
        mover, below = worked.tree.nodes[number].mover, worked.children[number]
        move: dict[str, Any] = {
            "node": number,
            "player": None if mover < 0 else mover,
            "children": below,
        }
        move |= {"actions": [worked.names[child] for child in below]}
        move |= numbers_data("payoffs", [worked.values[child] for child in below], True)
        moves.append(move | {"chosen": worked.chosen(number), "ties": worked.ties(number)})
    return _answer(worked.solution) | {"moves": moves}
