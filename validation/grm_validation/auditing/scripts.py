"""A script that reproduces a failure. For a table, it does without this package."""

import base64
import platform
import textwrap
import zlib
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters import Game, Tree
from grm_adapters.files.efg_writing import efg_text
from grm_adapters.forms.labels import printable
from grm_adapters.support.functions import can_import_afresh, packed
from grm_adapters.support.source import Source, Unwritable
from grm_validation.references import MODULES

from . import script_parts as parts
from .laws import Breach
from .trials import STAND_IN

_BUILDERS = {
    STAND_IN: parts.stand_in_game,
    "game": parts.own_game,
    "nashpy": parts.nashpy_game,
    "gambit": parts.gambit_game,
    "quantecon": parts.quantecon_game,
    "arrays": parts.float_arrays,
}
TREE_BUILDERS: dict[str, Callable[..., Any]] = {"game": parts.own_tree, "gambit": parts.gambit_tree}
_INDENT = " " * 4


def script(
    solver: Callable[..., Any],
    wrappers: list[Callable[..., Any]],
    takes: str,
    game: Game | Tree,
    breach: Breach,
    comments: list[str],
) -> str:
    """`wrappers` are the parts that the solver is passed through, in order."""
    if isinstance(game, Tree):
        builder, written = TREE_BUILDERS[takes], f"'''\n{efg_text(game)}'''"
    else:
        builder, written = _BUILDERS[takes], str(_plain(game))
    source = Source()
    for part in (*wrappers, builder, breach.check):
        source.define(part.__name__, part, copied_module=parts.__name__)
    try:
        source.define("solver", solver)
    except Unwritable:
        source.add(_unpacking(solver))
    called = "solver"
    for wrapper in wrappers:
        called = f"{wrapper.__name__}({called})"
    named = (f"{name}={_plain(value)}" for name, value in breach.arguments.items())
    arguments = [called, builder.__name__, written, *named]
    call = f"{breach.check.__name__}(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
    heading = "".join(f"# {printable(line)}\n" for line in [*comments, _versions(takes)])
    return f'{heading}{source}\n\n\nif __name__ == "__main__":\n{textwrap.indent(call, _INDENT)}\n'


def _unpacking(solver: Callable[..., Any]) -> str:
    text = base64.b64encode(zlib.compress(packed(solver, can_import_afresh))).decode()
    return (
        "# The solver's source is not at hand, so it is pickled. That needs cloudpickle and the\n"
        "# same Python. Put the source in its place before you pass this on.\n"
        "import base64, pickle, zlib\n\n"
        f"solver = pickle.loads(zlib.decompress(base64.b64decode({text!r})))"
    )


def _versions(takes: str) -> str:
    from importlib import metadata

    packages = ["numpy", *([MODULES[takes]] if takes in MODULES else [])]
    listed = "".join(f", {name} {metadata.version(name)}" for name in packages)
    return f"Seen with Python {platform.python_version()}{listed}."


def _plain(value: Any) -> Any:
    """Return what prints as Python: whole numbers, floats, lists and dicts."""
    if isinstance(value, bool):
        return value
    if isinstance(value, Game):
        return _plain(value.payoffs)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(_plain, value))
    return int(value) if Fraction(value).denominator == 1 else float(value)
