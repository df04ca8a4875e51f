"""Attaching the entry points to their libraries, for those who want them there."""

from grm_adapters.libraries.gambit.installed import import_gambit, is_installed

from .gambit_style import grm_solve
from .nashpy_style import geometrical_regret_matching


def register() -> None:
    """Attach ``nashpy.Game.geometrical_regret_matching`` and ``pygambit.nash.grm_solve``.

    The second is left out when pygambit is not installed.
    """
    import nashpy

    nashpy.Game.geometrical_regret_matching = geometrical_regret_matching
    if is_installed():
        import_gambit().nash.grm_solve = grm_solve
