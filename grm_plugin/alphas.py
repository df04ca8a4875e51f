"""Common `alpha` functions for the generalised update. These stay on the compiled path."""

from .dynamics.alphas import _Compiled as _Compiled
from .dynamics.alphas import capped, power, tanh

__all__ = ["capped", "power", "tanh"]

# Pickles name it here.
_Compiled.__module__ = __name__
