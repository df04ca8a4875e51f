"""Answers as plain data for JSON."""

import sys
from typing import Any

from grm_adapters import Behavior, Profile
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.search.solution import Solution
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
    if isinstance(found, TreeSolution) and found.trembles and found.beliefs:
        data["trembles"], data["beliefs"] = _nested(found.trembles), _nested(found.beliefs)
        data["sequential_regret"] = found.sequential_regret
    return data


def behavior_data(behavior: Behavior, exact: bool) -> dict[str, Any]:
    kinds: dict[str, Any] = {"behavior": float} | ({"exact_behavior": str} if exact else {})
    return {key: _nested(behavior, kind) for key, kind in kinds.items()}


def _nested(behavior: Behavior, kind: type = float) -> list[list[list[Any]]]:
    return [[list(map(kind, mixed)) for mixed in own] for own in behavior]


def listing_data(found: Equilibria) -> dict[str, Any]:
    groups = {"components": found.components, "convex_sets": found.convex_sets}
    places = {each: place for place, each in enumerate(found)}
    numbered = {
        key: [[places[each] for each in own] for own in sets] for key, sets in groups.items()
    }
    return {"complete": found.complete} | numbered
