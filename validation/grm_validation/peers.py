"""Calls to nashpy's, Gambit's and QuantEcon's solvers. These run inside a worker process.

Only a peer's own work is on its clock, and each call is described so that it can be repeated.
"""

import _thread
import gc
import math
import signal
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import (
    Game,
    Objects,
    StrategicGame,
    Tree,
    as_game,
    to_gambit,
    to_nashpy,
    to_quantecon,
)
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.game import payoff_bounds
from grm_adapters.forms.payoffs import to_fraction
from grm_adapters.libraries.answers import listed_equilibria, unwrap_behavior
from grm_adapters.libraries.gambit.games import from_gambit_profile, tree_to_gambit
from grm_adapters.libraries.gambit.installed import import_gambit
from grm_adapters.libraries.gambit.versions import dialect
from grm_adapters.support.arguments import is_list
from grm_adapters.support.worker import Allowance

# ("profile", probabilities), ("warning" | "hang" | "crash", what happened), ("call", a Call), or
# ("timed", whether the peer is at work from now on).
Event = tuple[str, Any]

# For converting the game and the answers.
OUR_SECONDS = 300.0
_ALL_PATHS_UP_TO = 24
_GRACE = 5.0


class Request(NamedTuple):
    name: str
    game: StrategicGame | Tree
    tol: float
    seconds: float
    rational: bool = False


class Call(NamedTuple):
    text: str
    chose_floats: bool = False
    # Its tolerance is a share of a range that outliers have stretched.
    loose: bool = False


def run_peer(request: Request) -> Iterator[Event]:
    library, method = request.name.split(".")
    events = {"nashpy": _nashpy, "gambit": _gambit, "quantecon": _quantecon}[library](
        method, request
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield from events
    for message in dict.fromkeys(" ".join(str(each.message).split()) for each in caught):
        yield "warning", message


def _timed(events: Iterator[Any], seconds: float) -> Iterator[Any]:
    yield "timed", True
    yield Allowance(seconds)
    try:
        yield from events
    except Exception as error:
        yield "crash", _describe(error)
    yield Allowance(OUR_SECONDS)
    yield "timed", False


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"


def _nashpy(method: str, request: Request) -> Iterator[Event]:
    peer = to_nashpy(request.game)

    def listed() -> Iterator[Event]:
        yield from (("profile", found) for found in getattr(peer, method)())

    if method == "lemke_howson":
        # It stops its own labels in time; the margin is for one that cannot be interrupted.
        yield from _timed(_every_label(peer, request.seconds), request.seconds + _GRACE + 2)
    else:
        yield "call", Call(f"{method}()")
        yield from _timed(listed(), request.seconds)


def _quantecon(method: str, request: Request) -> Iterator[Event]:
    from quantecon import game_theory

    solve, peer = getattr(game_theory, method), to_quantecon(request.game)
    # It compiles on its first call.
    solve(game_theory.PolymatrixGame({(0, 1): np.eye(2), (1, 0): np.eye(2)}))

    def solved() -> Iterator[Event]:
        yield "profile", solve(peer)

    yield "call", Call(f"{method}(game)")
    yield from _timed(solved(), request.seconds)


def _every_label(peer: Any, seconds: float) -> Iterator[Event]:
    """Give each label an equal share of the time, then what is left to those that need more."""
    count, end = sum(peer.payoff_matrices[0].shape), time.monotonic() + seconds
    waiting, had = list(range(count)), dict[int, float]()
    for last_round in (False, True):
        for place, label in enumerate(pending := list(waiting)):
            left = end - time.monotonic()
            # A few long tries tell a hang from a slow path; many short ones would not.
            share = left / min(len(pending) - place, 3 if last_round else count)
            if last_round and share < max(2 * had[label], seconds / 20):
                break
            if left < -_GRACE:
                break
            # A busy machine may have used the time up; each label still gets a moment.
            had[label] = share = min(share, seconds / 4) if last_round else max(share / 2, 0.002)
            try:
                with _interrupted_after(share):
                    event: Event = "profile", peer.lemke_howson(label)
            except TimeoutError:
                continue
            except Exception as error:
                event = "crash", f"label {label}: {_describe(error)}"
            waiting.remove(label)
            yield event
        tried = f"{len(had)} of {count} labels tried, {count - len(waiting)} ended"
        yield "call", Call(f"lemke_howson(label): {tried}")
        if len(had) < count:
            break
    for label in sorted(had.keys() & waiting, key=lambda label: -had[label]):
        if had[label] >= seconds / 10:
            yield "hang", f"label {label} gave no answer within {had[label]:.2g} s"


@contextmanager
def _interrupted_after(seconds: float) -> Iterator[None]:
    """Raise TimeoutError in the main thread."""
    armed = True

    def expire(*_: object) -> None:
        if armed:
            raise TimeoutError

    # What is raised in a collection's callbacks or finalizers is printed, and stops nothing.
    gc.disable()
    # A thread can wait seconds for its turn beside NumPy's small calls, so only Windows uses one.
    # The timer counts processor time, as the worker's own alarm has taken the other.
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGPROF, expire)
        try:
            signal.setitimer(signal.ITIMER_PROF, seconds)
            yield
        finally:
            armed = False
            signal.setitimer(signal.ITIMER_PROF, 0)
            gc.enable()
        return
    signal.signal(signal.SIGABRT, expire)
    timer = threading.Timer(seconds, _thread.interrupt_main, [signal.SIGABRT])
    try:
        timer.start()
        yield
    finally:
        armed = False
        timer.cancel()
        timer.join()
        gc.enable()


def _gambit(method: str, request: Request) -> Iterator[Event]:
    dialect()
    given = game = request.game if isinstance(request.game, Tree) else as_game(request.game)
    options = _options(method, game, request)
    is_tree, exact = isinstance(game, Tree), options.get("rational", False) or method == "enumpure"
    text = f"{method}_solve({', '.join(f'{key}={value!r}' for key, value in options.items())})"
    largest = max(np.abs(payoff_bounds(each)).max() for each in _tables(game))
    # Even in rational mode, Gambit's pivoting fails on whole numbers that overflow 32 bits.
    if not exact or (method != "enumpure" and largest > 1e9):
        game = _on_one_scale(game, exact)
        text += ", each player's payoffs shifted and scaled to 0..1"
    loose = "rational" not in options and not exact and _has_outliers(given)
    text += ", where floats cannot resolve the ordinary ones" if loose else ""
    peer = tree_to_gambit(game) if isinstance(game, Tree) else to_gambit(game)
    solve, found = getattr(import_gambit().nash, f"{method}_solve"), []

    def solved() -> Iterator[Event]:
        found.extend(listed_equilibria(solve(peer, **options)))
        yield from ()

    yield "call", Call(text, options.get("rational") is False, loose)
    yield from _timed(solved(), request.seconds)
    for each in found:
        yield "profile", _plain(unwrap_behavior(each) if is_tree else from_gambit_profile(each))


def _plain(weights: Any) -> Any:
    """To unpickle Gambit's own kind of Fraction, the caller would have to import Gambit too."""
    if is_list(weights):
        return list(map(_plain, weights))
    return to_fraction(weights) if isinstance(weights, Fraction) else weights


def _options(method: str, game: Game | Tree, request: Request) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if method in ("enumpoly", "logit"):
        # Gambit's share is of the widest range, which is then at most twice any player's.
        options["maxregret"] = request.tol / 4
    elif method in ("lcp", "lp", "enummixed") and isinstance(game, Tree):
        options["rational"] = request.rational or len(game.nodes) <= 200 or _has_outliers(game)
    elif method in ("lcp", "enummixed") and isinstance(game, Game):
        small = sum(game.shape) <= _ALL_PATHS_UP_TO
        # Rational arithmetic settles ties, but crawls on payoffs of 17 digits.
        short = small and all(
            v.denominator <= 10**6 for own in game.exact_payoffs for v in own.flat
        )
        options["rational"] = request.rational or short or _has_outliers(game)
        if method == "lcp" and not small:
            options["stop_after"] = 1
    return options


def _tables(game: Game | Tree) -> Sequence[Game]:
    return game.leaf_payoffs if isinstance(game, Tree) else [game]


def _has_outliers(game: Game | Tree) -> bool:
    return any(conditioned(each).has_outliers for each in _tables(game))


def _on_one_scale(game: Game | Tree, exact: bool) -> Game | Tree:
    """Gambit's float solvers have absolute thresholds. A power of two keeps ties as they are."""
    if isinstance(game, Game) and exact:
        return Game(*map(_unit, game.exact_payoffs))
    if isinstance(game, Game):
        table, bounds = conditioned(game)[:2]
        return Game(
            *(
                np.ldexp(own / 2 - low / 2, -math.frexp(high / 2 - low / 2)[1])
                for own, (low, high) in zip(table, bounds, strict=True)
            )
        )
    scaled = zip(*(_unit(own.exact_payoffs[0]) for own in game.leaf_payoffs), strict=True)
    nodes = (node._replace(payoffs=next(scaled)) if node.payoffs else node for node in game.nodes)
    return Tree(game.players, game.infosets, tuple(nodes))


def _unit(payoffs: Objects) -> Objects:
    scaled: Objects = (payoffs - payoffs.min()) / (np.ptp(payoffs) or 1)
    return scaled
