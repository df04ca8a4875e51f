"""Calls to nashpy's and Gambit's solvers. These run inside a worker process."""

import signal
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from grm_adapters import Game, to_gambit, to_nashpy
from grm_adapters.gambit_games import from_gambit_profile, import_gambit

# ("profile", probabilities), or ("warning" | "hang" | "crash", what happened)
Event = tuple[str, Any]

_ALL_PATHS_UP_TO = 24
# Gambit's defaults are looser than the tolerance that its answers are judged by.
_MAXREGRET = 1e-10


def run_peer(name: str, game: Game, seconds: float) -> Iterator[Event]:
    library, method = name.split(".")
    events = _nashpy(method, game, seconds) if library == "nashpy" else _gambit(method, game)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield from events
        except Exception as error:
            yield "crash", _describe(error)
    for message in dict.fromkeys(" ".join(str(each.message).split()) for each in caught):
        yield "warning", message


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"


def _nashpy(method: str, game: Game, seconds: float) -> Iterator[Event]:
    peer = to_nashpy(game)
    if method != "lemke_howson":
        yield from (("profile", found) for found in getattr(peer, method)())
        return
    for label in range(sum(game.shape)):
        event: Event
        try:
            # One label that cycles must not cost the answers of the others.
            with _processor_limit(seconds / 4):
                event = "profile", peer.lemke_howson(label)
        except TimeoutError:
            event = "hang", f"label {label} gave no answer within {seconds / 4:g} s"
        except Exception as error:
            event = "crash", f"label {label}: {_describe(error)}"
        yield event


@contextmanager
def _processor_limit(seconds: float) -> Iterator[None]:
    def expire(*_: object) -> None:
        raise TimeoutError

    if not hasattr(signal, "setitimer"):
        yield
        return
    signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _gambit(method: str, game: Game) -> Iterator[Event]:
    options: dict[str, Any] = {}
    small = sum(game.shape) <= _ALL_PATHS_UP_TO
    if method in ("lcp", "enummixed"):
        # Rational arithmetic settles ties, but crawls on payoffs of 17 digits.
        options["rational"] = small and all(
            value.denominator <= 10**6 for own in game.exact_payoffs for value in own.flat
        )
    if method == "lcp" and not small:
        options["stop_after"] = 1
    if method in ("enumpoly", "logit"):
        options["maxregret"] = _MAXREGRET
    solve = getattr(import_gambit().nash, f"{method}_solve")
    for found in solve(to_gambit(game), **options).equilibria:
        yield "profile", from_gambit_profile(found)
