"""Answers as plain data for JSON."""

import sys
from numbers import Rational
from typing import Any

from grm_adapters import Profile
from grm_adapters.forms.plans import Plans
from grm_adapters.support.arguments import is_list
from grm_plugin.analysis.correlated.solution import CorrelatedSolution
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.search.solution import Solution
from grm_plugin.trees.solution import TreeSolution


def is_exact(found: Solution | TreeSolution | CorrelatedSolution) -> bool:
    return isinstance(found.payoffs[0], Rational)


def solution_data(found: Solution | TreeSolution) -> dict[str, Any]:
    data = _profile_data(getattr(found, "profile", None), is_exact(found)) | _figures(found)
    return data | {
        "trace": [each._asdict() for each in found.trace],
        "in_continuum": getattr(found, "in_continuum", False),
        "index": getattr(found, "index", None),
    }


def joint_data(found: CorrelatedSolution) -> dict[str, Any]:
    data = {"concept": found.concept, "joint": _nested(found.joint)}
    data |= {"exact_joint": _nested(found.joint, str)} if is_exact(found) else {}
    labels = {"title": found.title, "players": found.players, "strategies": found.strategies}
    return data | _figures(found) | labels


def _figures(found: Solution | TreeSolution | CorrelatedSolution) -> dict[str, Any]:
    data = {
        "payoffs": list(map(float, found.payoffs)),
        "regret": found.regret,
        "gain": min(found.gain, sys.float_info.max),
        "converged": found.converged,
        "method": found.method,
        "stopped": found.stopped,
    }
    return data | ({"exact_payoffs": list(map(str, found.payoffs))} if is_exact(found) else {})


def tree_data(found: Any, plans: Plans | None) -> dict[str, Any]:
    exact = is_exact(found)
    behavior = found.behavior or (plans.behavior(found.profile) if plans else ())
    data: dict[str, Any] = {"behavior": _nested(behavior)}
    data |= {"exact_behavior": _nested(behavior, str)} if exact else {}
    if isinstance(found, TreeSolution):
        data |= _profile_data(plans.mixed(behavior, exact) if plans else None, exact)
        if found.trembles and found.beliefs:
            data["trembles"], data["beliefs"] = _nested(found.trembles), _nested(found.beliefs)
            data["sequential_regret"] = found.sequential_regret
        data |= {"signalling": found.signalling} if found.signalling else {}
        if found.belief_ranges is not None:
            data["belief_ranges"] = [
                {"player": player, "information_set": number, "ranges": _nested(ranges)}
                for (player, number), ranges in found.belief_ranges.items()
            ]
    return data


def _profile_data(profile: Profile | None, exact: bool) -> dict[str, Any]:
    kinds: dict[str, Any] = {"profile": float} | ({"exact_profile": str} if exact else {})
    return {key: profile and _nested(profile, kind) for key, kind in kinds.items()}


def _nested(numbers: Any, kind: type = float) -> Any:
    return [_nested(each, kind) for each in numbers] if is_list(numbers) else kind(numbers)


def listing_data(found: Equilibria) -> dict[str, Any]:
    groups = {"components": found.components, "convex_sets": found.convex_sets}
    places = {each: place for place, each in enumerate(found)}
    numbered = {
        key: [[places[each] for each in own] for own in sets] for key, sets in groups.items()
    }
    return {"complete": found.complete, "bounds": _nested(found.bounds)} | numbered
