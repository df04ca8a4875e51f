"""Attaching the entry points to their libraries, for those who want them there."""

from importlib.util import find_spec

from grm_adapters.libraries.gambit.installed import import_gambit

from .gambit_style import grm_solve
from .nashpy_style import geometrical_regret_matching


def register() -> None:
    """Attach ``nashpy.Game.geometrical_regret_matching`` and ``pygambit.nash.grm_solve``.

    The second is left out when pygambit is not installed.
    """
    import nashpy

    nashpy.Game.geometrical_regret_matching = geometrical_regret_matching
    if find_spec("pygambit") is not None:
        import_gambit().nash.grm_solve = grm_solve
