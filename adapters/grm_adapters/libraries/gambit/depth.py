"""Gambit recurses once for each move of a play, and crashes the interpreter if the stack ends."""

import contextlib
import ctypes
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

from grm_adapters.forms.nodes import depths_of
from grm_adapters.forms.tree import Tree
from grm_adapters.support.limits import GameTooLargeError

# A move takes 613 bytes to read in pygambit 16.7, and 674 in 17. Using the game takes no more.
_BYTES_PER_MOVE = 700
# For the calls that are under way already.
_RESERVE = 2**16
# Windows's, which is the least of the systems that do not tell theirs.
_ASSUMED_STACK = 2_000_000
# Writing takes twice as much as reading. Only the part that is used takes memory.
_WRITING_STACK = 2**28
_lock = threading.Lock()


class _Thread(threading.local):
    @cached_property
    def most_moves(self) -> int:
        # The main thread's stack varies a little from run to run.
        return (round(_stack_bytes() / _RESERVE) - 1) * _RESERVE // _BYTES_PER_MOVE


_this_thread = _Thread()


def require_stack(tree: Tree) -> None:
    most = _this_thread.most_moves
    if len(tree.nodes) > most and (longest := max(depths_of(tree.nodes))) > most:
        raise GameTooLargeError(
            f"a play of this tree has {longest:,} moves, and Gambit can follow only "
            f"{most:,} on this thread's stack; use grm.solve_tree, which takes "
            f"any depth, or enlarge the stack with `ulimit -s` or threading.stack_size"
        )


def efg_of(game: Any) -> str:
    """Write a pygambit tree in a thread that has room for it, if one can be started."""
    with ThreadPoolExecutor(1) as pool, _lock:
        before = threading.stack_size()
        try:
            threading.stack_size(_WRITING_STACK)
            write = pool.submit(game.to_efg).result
        except (RuntimeError, ValueError):
            write = game.to_efg
        finally:
            threading.stack_size(before)
    return str(write())


def _stack_bytes() -> int:
    """Ask Linux or macOS. Python knows only the size of the threads that it will start next."""
    thread, size = ctypes.c_void_p(threading.get_ident()), ctypes.c_size_t()
    with contextlib.suppress(AttributeError, OSError, TypeError):
        system, attributes = ctypes.CDLL(None), ctypes.create_string_buffer(256)
        if hasattr(system, "pthread_get_stacksize_np"):
            return int(system.pthread_get_stacksize_np(thread))
        if system.pthread_getattr_np(thread, attributes) == 0:
            system.pthread_attr_getstacksize(attributes, ctypes.byref(size))
            system.pthread_attr_destroy(attributes)
    return size.value or _ASSUMED_STACK
