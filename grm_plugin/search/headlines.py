"""The words above an answer's table: what it is, and which stage produced it."""

import re
from typing import Protocol

_START = '"start" means that the first guess was already an equilibrium, so GRM took no step.'


class Found(Protocol):
    @property
    def regret(self) -> float: ...
    @property
    def converged(self) -> bool: ...
    @property
    def method(self) -> str: ...


def headline(found: Found, number: int | None = None) -> str:
    kind = "Equilibrium" if found.converged else "NOT CONVERGED, best profile so far"
    kind += "" if number is None else f" {number}"
    line = f"{kind}: regret {found.regret:.2g}, found by {found.method}"
    in_continuum = getattr(found, "in_continuum", False)
    return f"{line}; it lies in a continuum of equilibria" if in_continuum else line


def stage_notes(*found: Found) -> list[str]:
    """Explain the one stage whose name is not that of a method."""
    from_start = (each.converged and "start" in re.split("[+, ]", each.method) for each in found)
    return [_START] if any(from_start) else []
