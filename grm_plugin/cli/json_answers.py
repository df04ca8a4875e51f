"""Answers as plain data for JSON."""

import sys
from collections.abc import Callable
from typing import Any

from grm_adapters.forms.plans import Plans
from grm_adapters.forms.showing.numbers import exact_text
from grm_adapters.support.arguments import is_list
from grm_plugin.analysis.correlated.solution import CorrelatedSolution
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.search.solution import Solution, is_exact
from grm_plugin.trees.solution import TreeSolution


def solution_data(found: Solution | TreeSolution) -> dict[str, Any]:
    data = numbers_data("profile", getattr(found, "profile", None), is_exact(found))
    data |= _figures(found)
    return data | {
        "trace": [each._asdict() for each in found.trace],
        "in_continuum": getattr(found, "in_continuum", False),
        "index": getattr(found, "index", None),
        "distance": found.distance,
    }


def joint_data(found: CorrelatedSolution) -> dict[str, Any]:
    data = {"concept": found.concept} | numbers_data("joint", found.joint, is_exact(found))
    labels = {"title": found.title, "players": found.players, "strategies": found.strategies}
    return data | _figures(found) | labels


def _figures(found: Solution | TreeSolution | CorrelatedSolution) -> dict[str, Any]:
    return numbers_data("payoffs", found.payoffs, is_exact(found)) | {
        "regret": found.regret,
        "gain": min(found.gain, sys.float_info.max),
        "converged": found.converged,
        "method": found.method,
        "stopped": found.stopped,
    }


def tree_data(found: Any, plans: Plans | None) -> dict[str, Any]:
    exact = is_exact(found)
    behavior = found.behavior or (plans.behavior(found.profile) if plans else ())
    data = numbers_data("behavior", behavior, exact)
    if isinstance(found, TreeSolution):
        data |= numbers_data("profile", plans.mixed(behavior, exact) if plans else None, exact)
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


def numbers_data(key: str, numbers: Any, exact: bool) -> dict[str, Any]:
    """Give nested numbers as floats, and exact ones as text too."""
    kinds: dict[str, Any] = {key: float} | ({f"exact_{key}": exact_text} if exact else {})
    return {key: None if numbers is None else _nested(numbers, kind) for key, kind in kinds.items()}


def _nested(numbers: Any, kind: Callable[[Any], Any] = float) -> Any:
    return [_nested(each, kind) for each in numbers] if is_list(numbers) else kind(numbers)


def listing_data(found: Equilibria) -> dict[str, Any]:
    groups = {"components": found.components, "convex_sets": found.convex_sets}
    places = {each: place for place, each in enumerate(found)}
    numbered = {
        key: [[places[each] for each in own] for own in sets] for key, sets in groups.items()
    }
    return {"complete": found.complete, "bounds": _nested(found.bounds)} | numbered
