"""The formats that pygambit reads for us: .efg, .agg, .bagg and .gbt."""

import re
from typing import cast

from grm_adapters.files.efg import read_efg
from grm_adapters.forms.game import Game
from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.strategic_form import strategic_form
from grm_adapters.support.limits import check_players, check_shape, get_limits, how_to_raise
from grm_adapters.support.worker import WorkerCrashError, stream

from .games import GambitRefusal, read_with_gambit
from .installed import MISSING_GAMBIT, is_installed

_REFUSED = "Gambit refuses this file"


def read_gambit_file(text: str, format: str, notes: list[str]) -> Game:
    if format in ("agg", "bagg"):
        _check_graph_header(text, format)
    if format == "efg" and not is_installed():
        return strategic_form(read_efg(text))
    try:
        return _in_worker(text, format)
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
    return strategic_form(tree)


def _in_worker(text: str, format: str) -> Game:
    if not is_installed():
        raise ImportError(MISSING_GAMBIT)
    seconds = get_limits().max_gambit_seconds
    try:
        (game,) = stream(read_with_gambit, text, format, seconds=seconds, preload=["pygambit"])
    except WorkerCrashError as error:
        raise ValueError(
            f"Gambit crashed on this file ({error}); it is damaged, or too large or deep for Gambit"
        ) from None
    except TimeoutError:
        raise ValueError(
            f"Gambit did not read this file within {seconds} s; allow more "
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
