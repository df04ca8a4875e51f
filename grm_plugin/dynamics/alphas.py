"""The `alpha` functions that kernels know."""

from __future__ import annotations

import math
from dataclasses import dataclass

from grm_adapters.support.arguments import positive


@dataclass(frozen=True, repr=False)
class _Compiled:
    kind: str
    parameter: float

    def __call__(self, regret: float) -> float:
        if self.kind == "power":
            return math.pow(regret, self.parameter)
        if self.kind == "capped":
            return min(regret, self.parameter)
        return self.parameter * math.tanh(regret / self.parameter)

    def __repr__(self) -> str:
        return f"{self.kind}({self.parameter:g})"


def power(exponent: float) -> _Compiled:
    """Return alpha(x) = x ** exponent."""
    return _Compiled("power", positive(exponent, "exponent"))


def capped(limit: float) -> _Compiled:
    """Return alpha(x) = min(x, limit)."""
    return _Compiled("capped", positive(limit, "limit"))


def tanh(limit: float) -> _Compiled:
    """Return alpha(x) = limit * tanh(x / limit), a smooth cap."""
    return _Compiled("tanh", positive(limit, "limit"))
