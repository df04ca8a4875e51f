"""pygambit is optional, so it is imported here, and only when it is needed."""

from importlib.util import find_spec
from typing import Any

MISSING_GAMBIT = (
    'this needs pygambit: run pip install "pygambit>=17.0.0b2", which has wheels, or '
    'pip install ".[gambit]" in the grm-plugin folder (on Linux it compiles for some minutes)'
)


def is_installed() -> bool:
    return find_spec("pygambit") is not None


def import_gambit() -> Any:
    try:
        import pygambit
    except ImportError as error:
        raise ImportError(MISSING_GAMBIT) from error
    return pygambit
