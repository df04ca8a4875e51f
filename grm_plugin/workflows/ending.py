"""Why a search ended, and what a caller who got less than they asked for can do about it."""

from dataclasses import replace
from typing import TypeVar

from grm_plugin.search.base import Options
from grm_plugin.search.solution import Solution
from grm_plugin.trees.solution import TreeSolution

Found = TypeVar("Found", Solution, TreeSolution)


def ended(found: Found, exact: bool, options: Options) -> Found:
    if found.converged and not (exact and found.regret):
        return found
    return replace(found, _stopped="exhausted" if options.clock.running() else "timeout")


def shortfall(found: Solution | TreeSolution, options: Options, kind: str, best: str) -> str:
    """`kind` is the equilibrium that was sought, and `best` says what was found."""
    if found.stopped == "timeout":
        cause, remedy = f"within {options.clock.seconds:g} s", "raise timeout or tol"
    elif options.method:
        cause = f"by method={options.method!r}, which has nothing left to try"
        remedy = "raise lead or tol, or leave method out"
    else:
        cause, remedy = "that floats can hold", "raise tol, or pass exact=True"
    kind = "exact equilibrium" if found.converged else kind
    return f"no {kind} {cause}: {best} (tol is {options.tol:g}); {remedy}"
