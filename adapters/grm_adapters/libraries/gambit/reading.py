"""The formats that pygambit reads for us: .efg, .agg, .bagg and .gbt."""

import re
from collections.abc import Callable
from typing import cast

from grm_adapters.files.efg import read_efg
from grm_adapters.forms.game import Game
from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.tree import Tree
from grm_adapters.support.limits import check_players, check_shape, get_limits, how_to_raise
from grm_adapters.support.worker import WorkerCrashError, stream

from .depth import fits_the_stack
from .games import GambitRefusal, read_with_gambit, strategic_form
from .installed import MISSING_GAMBIT, is_installed

_REFUSED = "Gambit refuses this file"


def read_gambit_file(text: str, format: str, notes: list[str]) -> Game:
    if format in ("agg", "bagg"):
        _check_graph_header(text, format)
    try:
        return _in_worker(read_with_gambit, text, format)
    except GambitRefusal as refusal:
        advice = f"{_REFUSED} ({refusal}); correct it there"
        if format != "efg":
            raise ValueError(advice) from None
        # Our own reader is the more lenient.
        try:
            tree = read_efg(text)
        except ValueError as error:
            raise ValueError(f"{error}; {advice}") from None
        notes.append(Doubt(f"{_REFUSED} ({refusal}), so it was read without Gambit."))
    return table_of_tree(tree)


def has_table(tree: Tree) -> bool:
    """Tell whether the strategic form can be made here."""
    return tree.fits_a_table() and is_installed() and fits_the_stack(tree)


def table_of_tree(tree: Tree) -> Game:
    tree.require_room_for_table()
    return _in_worker(strategic_form, tree)


def _in_worker(read: Callable[..., Game], *given: object) -> Game:
    if not is_installed():
        raise ImportError(MISSING_GAMBIT)
    limits = get_limits()
    try:
        (game,) = stream(read, *given, seconds=limits.max_gambit_seconds, preload=["pygambit"])
    except WorkerCrashError as error:
        raise ValueError(
            f"Gambit crashed on this file ({error}); it is damaged, or too large or deep for Gambit"
        ) from None
    except TimeoutError:
        raise ValueError(
            f"Gambit did not read this file within {limits.max_gambit_seconds} s; allow more "
            f"with {how_to_raise('max_gambit_seconds')}"
        ) from None
    except (IndexError, MemoryError, OverflowError, RuntimeError) as error:
        raise ValueError(f"Gambit cannot make a table of this file ({error!r})") from None
    return cast(Game, game)


def _check_graph_header(text: str, format: str) -> None:
    """Gambit allocates what the header claims before it reads on."""
    words = re.sub(r"#.*", "", text).split()
    if len(words) < 3 or not all(word.isdecimal() and len(word) < 100 for word in words[:3]):
        raise ValueError("expected the numbers of players, action nodes and function nodes")
    players, action_nodes, function_nodes = map(int, words[:3])
    check_players(players)
    if action_nodes + function_nodes > len(words):
        raise ValueError("the header claims more nodes than the file can hold; check its counts")
    sizes = words[3 : 3 + players]
    if format == "agg" and all(size.isdecimal() and len(size) < 100 for size in sizes):
        check_shape([int(size) for size in sizes])
