"""Which search a tree and a concept call for, and what stands in where it falls short."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import chain

from grm_adapters import Behavior, Tree
from grm_adapters.forms.behaviors import as_behavior
from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom
from grm_plugin.runtime.clock import Clock, OutOfTime
from grm_plugin.search.base import Options

from ..induction import Induction
from ..sequential.induction import SequentialInduction, with_beliefs
from ..solution import TreeSolution
from .finds import Finds, Search
from .induction import OutcomeInduction
from .listing import Outcomes
from .room import Room
from .signalling_answers import SignallingOutcomes
from .signalling_game import signalling_game

# Sequential searches that set out from no known outcome, and their share of the time.
_SEEDS, _SEEDS_SHARE = 10, 0.1
_NOT_SIGNALLING = "only in a signalling game is the list of sequential outcomes proved complete"


def tree_outcomes(
    tree: Tree, sequential: bool, pure: bool, options: Options, executor: Executor | None
) -> Outcomes:
    finds = (_sequential if sequential else _subgame_perfect)(tree, pure, options, executor)
    if not (pure or finds.solutions):
        kind = SequentialInduction if sequential else Induction
        finds.add(kind(tree, len(tree.players) <= 2, options, None).run())
    return finds.listing("pure " * pure + ("sequential" if sequential else "subgame perfect"))


def _subgame_perfect(tree: Tree, pure: bool, options: Options, executor: Executor | None) -> Finds:
    game = signalling_game(tree)

    def searched(pure: bool, room: Room) -> list[Search]:
        with _until_cut_short(room):
            # In a table, the replies to all messages would multiply.
            if game and any(len(message.sent_by) > 1 for message in game.messages):
                return [SignallingOutcomes(game, pure, False, room)]
            return [OutcomeInduction(tree, pure, room, options, executor)]
        return []

    finds = Finds(tree, room := Room(options.clock), options.tol)
    searches = searched(pure, room)
    if not pure and (room.obstacle or not finds.has_room_for(searches[0].count)):
        # A list that is cut short has the pure outcomes first.
        searches = searched(True, Room(options.clock)) + searches
    for search in searches:
        with _until_cut_short(room):
            finds.take(search)
    return finds


def _sequential(tree: Tree, pure: bool, options: Options, executor: Executor | None) -> Finds:
    finds = Finds(tree, room := Room(options.clock), options.tol)
    with _until_cut_short(room):
        if game := signalling_game(tree):
            finds.take(SignallingOutcomes(game, pure, True, room))
        else:
            room.fall_short(_NOT_SIGNALLING)
            for found in _sequential_sample(tree, pure, options, executor):
                if not pure or all(max(mixed) == 1 for mixed in chain(*found.behavior)):
                    finds.add(found)
    return finds


def _sequential_sample(
    tree: Tree, pure: bool, options: Options, executor: Executor | None
) -> Iterator[TreeSolution]:
    """Each subgame perfect outcome is tried as it stands, and then as the start of a search."""
    clock = options.clock

    def searched(start: Behavior | None, seed: int) -> TreeSolution:
        asked = options._replace(seed=options.seed + seed)
        return SequentialInduction(tree, len(tree.players) <= 2, asked, start).run()

    half = options._replace(clock=Clock(clock.seconds_left / 2, clock.shows_progress))
    starts = []
    for found in _subgame_perfect(tree, pure, half, executor).solutions:
        yield (believed := with_beliefs(found, tree, {}, options.tol))
        starts += [] if believed.converged else [as_behavior(tree, found.behavior)]
    for start in starts:
        clock.check()
        yield searched(start, 0)
    began = clock.elapsed
    for seed in range(_SEEDS):
        clock.check()
        if clock.elapsed - began <= _SEEDS_SHARE * clock.seconds:
            yield searched(None, seed)


@contextlib.contextmanager
def _until_cut_short(room: Room) -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        room.time_out()
    except OutOfRoom:
        room.overflow()
