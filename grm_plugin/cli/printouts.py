"""Answers as tables for the terminal, and as plain data for JSON."""

import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Behavior, Profile, StrategicGame, SymmetricGame, Tree
from grm_adapters.forms.showing.brief import MOST_LISTED
from grm_adapters.forms.showing.sections import Section
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.solving.solution import Solution
from grm_plugin.trees.solution import TreeSolution


def solution_data(
    found: Solution | TreeSolution, profile: Profile | None, exact: bool
) -> dict[str, Any]:
    data = {
        "profile": profile and [list(map(float, own)) for own in profile],
        "payoffs": list(map(float, found.payoffs)),
        "regret": found.regret,
        "gain": min(found.gain, sys.float_info.max),
        "converged": found.converged,
        "method": found.method,
        "in_continuum": getattr(found, "in_continuum", False),
    }
    if exact:
        data["exact_profile"] = profile and [list(map(str, own)) for own in profile]
        data["exact_payoffs"] = list(map(str, found.payoffs))
    return data


def behavior_data(behavior: Behavior, exact: bool) -> dict[str, Any]:
    kinds: dict[str, Any] = {"behavior": float} | ({"exact_behavior": str} if exact else {})
    return {
        key: [[list(map(kind, mixed)) for mixed in own] for own in behavior]
        for key, kind in kinds.items()
    }


def listing_data(found: Equilibria) -> dict[str, Any]:
    groups = {"components": found.components, "convex_sets": found.convex_sets}
    places = {each: place for place, each in enumerate(found)}
    numbered = {
        key: [[places[each] for each in own] for own in sets] for key, sets in groups.items()
    }
    return {"complete": found.complete} | numbered


def headline(found: Solution | TreeSolution, number: int | None = None) -> str:
    kind = "Equilibrium" if found.converged else "NOT CONVERGED, best profile so far"
    kind += "" if number is None else f" {number}"
    line = f"{kind}: regret {found.regret:.2g}, found by {found.method}"
    in_continuum = getattr(found, "in_continuum", False)
    return f"{line}; it lies in a continuum of equilibria" if in_continuum else line


def profile_table(game: StrategicGame, profile: Profile, payoffs: Sequence[Any]) -> Section:
    """Among many strategies or players, the unused strategies are not listed."""
    rows, names = [["player", "payoff", "strategy", "probability"]], game.players
    if isinstance(game, SymmetricGame) and (np.array(profile) == profile[0]).all():
        names = (f"each of {len(names):,}",)
    for player, (name, weights) in enumerate(zip(names, profile, strict=False)):
        lead = [name, _number(payoffs[player])]
        for label, weight in zip(game.strategies[player], weights, strict=True):
            if weight or max(len(weights), len(names)) <= MOST_LISTED:
                rows.append([*lead, label, _number(weight)])
                lead = ["", ""]
    return rows


def behavior_table(tree: Tree, behavior: Behavior, payoffs: Sequence[Any]) -> Section:
    rows = [["player", "payoff", "information set", "action", "probability"]]
    for player, own in enumerate(behavior):
        lead = [tree.players[player], _number(payoffs[player])]
        rows += [] if own else [[*lead, "", "", ""]]
        for number, (infoset, mixed) in enumerate(zip(tree.infosets[player], own, strict=True), 1):
            lead.append(f"{number}: {infoset.label}" if infoset.label else str(number))
            for place, (action, weight) in enumerate(zip(infoset.actions, mixed, strict=True), 1):
                rows.append([*lead, action or str(place), _number(weight)])
                lead = ["", "", ""]
            lead = ["", ""]
    return rows


def listing_sections(found: Equilibria, tables: Sequence[Section]) -> list[Section]:
    """`tables` holds each equilibrium's own table."""
    count = f"{len(found)}, in {len(found.components)} component(s)"
    sections: list[Section] = [
        f"Extreme equilibria: {count}. The list is complete."
        if found.complete
        else f"Equilibria found: {count}. There may be others."
    ]
    numbers = {each: number for number, each in enumerate(found, 1)}
    for place, component in enumerate(found.components, 1):
        spreads = any(each.in_continuum for each in component)
        sections.append(f"Component {place}: a continuum" if spreads else f"Component {place}")
        for convex in found.convex_sets if len(component) > 1 else ():
            if convex[0] in component:
                members = ", ".join(str(numbers[each]) for each in convex)
                sections.append(f"Every mixture of {members} is an equilibrium.")
        for each in component:
            sections += [headline(each, numbers[each]), tables[numbers[each] - 1]]
    return sections


def _number(value: Any) -> str:
    return str(value) if isinstance(value, Fraction) else f"{value:.10g}"
